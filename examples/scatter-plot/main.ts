// Shows a scatter plot of two million points. One job, with one index, answers the hover and the lasso.
import { createEngine } from 'clipspace';
import { canvas, followSize } from '../frame/canvas.ts';
import { requestAdapter, requestDevice } from '../frame/device.ts';
import { createLasso, drawOutline, findPoint } from '../frame/outline.ts';
import { findInput, show } from '../frame/panel.ts';
import { buildView, findPixelSize, pan, zoomTo } from './camera.ts';
import { createGalaxy } from './galaxy.ts';
import { createPlot } from './plot.ts';

const POINT_COUNT = 2_000_000;
/** A hover finds the nearest point within this many pixels. */
const HOVER_RADIUS = 12;
/** Points that are closer together are drawn fainter. Each spreads this much ink, as an area of the data's plane. */
const POINT_AREA = 0.6e-6;
const LEAST_OPACITY = 0.04;

const ring = document.querySelector('circle')!;
const zoomSlider = findInput('zoom');

const engine = await createEngine({ device: await requestDevice(await requestAdapter()) });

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

let cursor = findPoint(-0.3, -0.2);
/** This is set while a lasso is being drawn. */
let lasso: number[] | undefined;

function redraw(): Promise<void> {
  const pixelArea = (findPixelSize() / devicePixelRatio) ** 2;
  const opacity = Math.min(Math.max(POINT_AREA / pixelArea, LEAST_OPACITY), 1);
  return drawPlot(buildView(), opacity, job.buffers.selected);
}

async function showNearest(): Promise<void> {
  const view = { ...buildView(), cursor: { ...cursor, radius: HOVER_RADIUS } };
  const { nearest } = await job.run(view, { outputs: ['nearest'] });
  ring.setAttribute('visibility', nearest ? 'visible' : 'hidden');
  if (!nearest) {
    for (const id of ['nearest', 'x', 'y']) show(id, '–');
    return;
  }
  const [x, y] = xy.subarray(2 * nearest.vertex);
  show('nearest', nearest.vertex);
  show('x', x.toFixed(3));
  show('y', y.toFixed(3));
  ring.setAttribute('transform', `translate(${nearest.window[0]} ${nearest.window[1]})`);
}

async function select(region: number[]): Promise<void> {
  const { selected } = await job.run({ ...buildView(), region }, { outputs: ['selected'] });
  show('selected', selected.length);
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

/** Follows a pan, a zoom or a resize. The selection stays, but its outline would no longer fit. */
function showNewView(): void {
  drawOutline();
  schedule(redraw, showNearest);
}

canvas.onpointerdown = ({ pointerId, shiftKey, offsetX: x, offsetY: y }) => {
  canvas.setPointerCapture(pointerId);
  cursor = { x, y };
  lasso = shiftKey || findInput('lasso').checked ? [x, y, x, y] : undefined;
  schedule(showNearest);
};
canvas.onpointermove = ({ buttons, offsetX: x, offsetY: y }) => {
  const previous = cursor;
  cursor = { x, y };
  if (lasso) {
    lasso.push(x, y);
    drawOutline(lasso);
  } else if (buttons) {
    pan(x - previous.x, y - previous.y);
    showNewView();
  } else {
    schedule(showNearest);
  }
};
canvas.onlostpointercapture = () => {
  if (!lasso) return;
  const region = lasso;
  lasso = undefined;
  schedule(() => select(region).then(redraw));
};
canvas.onwheel = (event) => {
  event.preventDefault();
  // The slider keeps the zoom within its limits.
  zoomSlider.valueAsNumber -= event.deltaY / 400;
  zoomTo(zoomSlider.valueAsNumber, { x: event.offsetX, y: event.offsetY });
  showNewView();
};
zoomSlider.oninput = () => {
  zoomTo(zoomSlider.valueAsNumber, findPoint(0, 0));
  showNewView();
};

const firstLasso = createLasso(0.35, 0.15, 0.3);
schedule(() => select(firstLasso));
followSize(({ width, height }) => {
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  showNewView();
});
drawOutline(firstLasso);
