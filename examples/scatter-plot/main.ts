// Shows a scatter plot of two million points. One job, with one index, answers the hover and the lasso.
import { createEngine, orthographic, type View } from 'clipspace';
import { createGalaxy } from './galaxy.ts';
import { createPlot } from './plot.ts';

const POINT_COUNT = 2_000_000;
/** A hover finds the nearest point within this many pixels. */
const HOVER_RADIUS = 12;
const MIN_PIXEL_SIZE = 1e-6;
const MAX_PIXEL_SIZE = 0.02;

const canvas = document.querySelector('canvas')!;
const outline = document.querySelector('polygon')!;
const ring = document.querySelector('circle')!;
const [hoverOutput, countOutput] = document.querySelectorAll('output');

const engine = await createEngine().catch((error: Error) => {
  hoverOutput.value = error.message;
  throw error;
});

// The plot and the job share one buffer of points.
export const xy = createGalaxy(POINT_COUNT);
const usage = GPUBufferUsage.VERTEX | GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_DST;
const data = engine.device.createBuffer({ size: xy.byteLength, usage });
engine.device.queue.writeBuffer(data, 0, xy);
const drawPlot = createPlot(canvas, engine.device, data);
const job = await engine.prepare(
  { positions: { data, format: 'float32x2', count: POINT_COUNT } },
  { outputs: ['nearest', 'selected'], spatialIndex: true },
);

// The plot's top left corner and the size of a pixel are in the units of the data.
let left = -1.8;
let top = 1.125;
let pixelSize = 0.0045;

let cursor: View['cursor'];
let lasso: number[] | undefined;
let hasSelection = false;

function currentView(): View {
  const { width, height } = canvas;
  const right = left + pixelSize * width;
  const bottom = top - pixelSize * height;
  const projection = orthographic({ left, right, bottom, top, near: -1, far: 1 });
  return { projection, viewport: { width, height } };
}

function redraw(): Promise<void> {
  return drawPlot(currentView(), hasSelection ? job.buffers.selected : undefined);
}

async function showNearest(): Promise<void> {
  const { nearest } = await job.run({ ...currentView(), cursor }, { outputs: ['nearest'] });
  ring.setAttribute('visibility', nearest ? 'visible' : 'hidden');
  if (!nearest) {
    hoverOutput.value = 'No point is near the cursor.';
    return;
  }
  const [x, y] = xy.subarray(2 * nearest.vertex);
  hoverOutput.value = `Point ${nearest.vertex} is at (${x.toFixed(5)}, ${y.toFixed(5)}).`;
  ring.setAttribute('transform', `translate(${nearest.window[0]} ${nearest.window[1]})`);
}

async function select(region: number[]): Promise<void> {
  const { selected } = await job.run({ ...currentView(), region }, { outputs: ['selected'] });
  hasSelection = true;
  countOutput.value = `${selected.length.toLocaleString('en')} are selected.`;
  await redraw();
}

const pendingTasks = new Set<() => Promise<void>>();

/** Runs tasks one at a time. Events come faster than frames, so a task that is already waiting is not added again. */
async function schedule(...tasks: (() => Promise<void>)[]): Promise<void> {
  for (const task of tasks) pendingTasks.add(task);
  if (document.body.ariaBusy === 'true') return;
  document.body.ariaBusy = 'true';
  // This loop also reaches the tasks that are added while it waits.
  for (const task of pendingTasks) {
    pendingTasks.delete(task);
    await task();
  }
  document.body.ariaBusy = 'false';
}

canvas.onpointerdown = ({ pointerId, shiftKey, offsetX: x, offsetY: y }) => {
  canvas.setPointerCapture(pointerId);
  cursor = { x, y, radius: HOVER_RADIUS };
  lasso = shiftKey ? [x, y] : undefined;
};
canvas.onpointermove = ({ buttons, offsetX: x, offsetY: y }) => {
  const previous = cursor ?? { x, y };
  cursor = { x, y, radius: HOVER_RADIUS };
  if (lasso) {
    lasso.push(x, y);
    outline.setAttribute('points', String(lasso));
  } else if (buttons) {
    left -= pixelSize * (x - previous.x);
    top += pixelSize * (y - previous.y);
    schedule(redraw, showNearest);
  } else {
    schedule(showNearest);
  }
};
canvas.onpointerup = () => {
  if (!lasso) return;
  const region = lasso;
  lasso = undefined;
  outline.removeAttribute('points');
  schedule(() => select(region));
};
canvas.onwheel = (event) => {
  event.preventDefault();
  const wantedSize = pixelSize * 2 ** (event.deltaY / 400);
  const newSize = Math.min(Math.max(wantedSize, MIN_PIXEL_SIZE), MAX_PIXEL_SIZE);
  // Move the corner so that the point under the cursor stays there.
  left += (pixelSize - newSize) * event.offsetX;
  top -= (pixelSize - newSize) * event.offsetY;
  pixelSize = newSize;
  schedule(redraw, showNearest);
};

await schedule(redraw, showNearest);
