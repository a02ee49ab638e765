// A scatter plot of two million points. One job, with one index, answers the hover and the lasso.
import { createEngine, orthographic, type View } from 'clipspace';
import { plotOn } from './plot.ts';

const [canvas, outline, ring] = [
  document.querySelector('canvas')!,
  document.querySelector('polygon')!,
  document.querySelector('circle')!,
];
const [hover, count] = document.querySelectorAll('output');
const engine = await createEngine().catch((error: Error) => {
  hover.value = error.message;
  throw error;
});

// Three spiral arms, the same on every visit.
let seed = 1;
const random = (): number => (seed = (48271 * seed) % 2147483647) / 2147483647;
export const xy = new Float32Array(4_000_000);
for (let i = 0; i < xy.length; i += 2) {
  const [along, off, turn] = [random(), Math.sqrt(-2 * Math.log(random())), 2 * Math.PI * random()];
  const [angle, spread] = [5 * along + (2 * Math.PI * (i % 3)) / 3, 0.02 + 0.06 * along];
  xy[i] = 1.5 * along * Math.cos(angle) + spread * off * Math.cos(turn);
  xy[i + 1] = 0.9 * along * Math.sin(angle) + spread * off * Math.sin(turn);
}
const usage = GPUBufferUsage.VERTEX | GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_DST;
const data = engine.device.createBuffer({ size: xy.byteLength, usage });
engine.device.queue.writeBuffer(data, 0, xy);
const draw = plotOn(canvas, engine.device, data);
const job = await engine.prepare(
  { positions: { data, format: 'float32x2', count: xy.length / 2 } },
  { outputs: ['nearest', 'selected'], spatialIndex: true },
);

/** The top left corner of the plot, and the size of a pixel, in the units of the data. */
let [left, top, pixel] = [-1.8, 1.125, 0.0045];
let [cursor, lasso, hasSelection]: [View['cursor'], number[] | undefined, boolean] = [
  undefined,
  undefined,
  false,
];

function view(): View {
  const { width, height } = canvas;
  const sides = { left, top, right: left + pixel * width, bottom: top - pixel * height };
  return { projection: orthographic({ ...sides, near: -1, far: 1 }), viewport: { width, height } };
}

/** Events come faster than frames, so each kind of work is noted, and done once. */
const pending = new Set<() => Promise<void>>();
async function request(...tasks: (() => Promise<void>)[]): Promise<void> {
  for (const task of tasks) pending.add(task);
  if (document.body.ariaBusy === 'true') return;
  document.body.ariaBusy = 'true';
  for (const task of pending) {
    pending.delete(task);
    await task();
  }
  document.body.ariaBusy = 'false';
}

function redraw(): Promise<void> {
  return draw(view(), hasSelection ? job.buffers.selected : undefined);
}

async function findNearest(): Promise<void> {
  const { nearest } = await job.run({ ...view(), cursor }, { outputs: ['nearest'] });
  ring.setAttribute('visibility', nearest ? 'visible' : 'hidden');
  if (!nearest) return void (hover.value = 'No point is near the cursor.');
  const [x, y] = xy.subarray(2 * nearest.vertex);
  hover.value = `Point ${nearest.vertex} is at (${x.toFixed(5)}, ${y.toFixed(5)}).`;
  ring.setAttribute('transform', `translate(${nearest.window[0]} ${nearest.window[1]})`);
}

async function select(region: number[]): Promise<void> {
  const { selected } = await job.run({ ...view(), region }, { outputs: ['selected'] });
  hasSelection = true;
  count.value = `${selected.length.toLocaleString('en')} are selected.`;
  await redraw();
}

canvas.onpointerdown = ({ pointerId, shiftKey, offsetX, offsetY }) => {
  canvas.setPointerCapture(pointerId);
  cursor = { x: offsetX, y: offsetY, radius: 12 };
  lasso = shiftKey ? [offsetX, offsetY] : undefined;
};
canvas.onpointermove = ({ buttons, offsetX: x, offsetY: y }) => {
  const from = cursor ?? { x, y };
  cursor = { x, y, radius: 12 };
  if (lasso) return void (lasso.push(x, y), outline.setAttribute('points', String(lasso)));
  if (!buttons) return request(findNearest);
  [left, top] = [left - pixel * (x - from.x), top + pixel * (y - from.y)];
  return request(redraw, findNearest);
};
canvas.onpointerup = () => {
  const region = lasso;
  lasso = undefined;
  outline.removeAttribute('points');
  return region && request(() => select(region));
};
canvas.onwheel = (event) => {
  event.preventDefault();
  const next = Math.min(Math.max(pixel * 2 ** (event.deltaY / 400), 1e-6), 0.02);
  [left, top, pixel] = [left + (pixel - next) * event.offsetX, top - (pixel - next) * event.offsetY, next];
  return request(redraw, findNearest);
};
await request(redraw, findNearest);
