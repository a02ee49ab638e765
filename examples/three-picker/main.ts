// Hover, box and lasso over a three.js scene that moves, from one picker.
import { createPicker } from 'clipspace/three';
import { PerspectiveCamera, WebGLRenderer } from 'three';
import { animate, everything, paint, scene, type Thing } from './scene.ts';

const [canvas, outline, whole] = [
  document.querySelector('canvas')!,
  document.querySelector('polygon')!,
  document.querySelector('input')!,
];
const [hover, count] = document.querySelectorAll('output');
const viewport = { width: canvas.width, height: canvas.height };
export const renderer = new WebGLRenderer({ canvas, antialias: true });
export const camera = new PerspectiveCamera(40, viewport.width / viewport.height, 0.1, 100);
camera.position.set(0, 2, 7.5);
camera.lookAt(0, 0, 0);

const picker = createPicker(scene);
let cursor: { x: number; y: number } | undefined;
let region: number[] | undefined;
let selected: Thing[] = [];

// The scene moves under a cursor that does not, so it asks in every frame.
export async function frame(time: number): Promise<void> {
  animate(time / 1000);
  renderer.render(scene, camera);
  const hit = cursor && (await picker.pick(camera, viewport, cursor));
  if (region) selected = await picker.select(camera, viewport, region, { whole: whole.checked });

  paint(everything, '#7d8ba1');
  paint(selected, '#ffa657');
  paint(hit ? [hit] : [], '#5fe0b0');
  const name = hit && [hit.object.name, hit.instanceId].join(' ').trim();
  hover.value = hit
    ? `Under the cursor: ${name}, ${hit.distance.toFixed(2)} away.`
    : 'Nothing is under the cursor.';
  count.value = `${selected.length} selected.`;
}
renderer.setAnimationLoop(frame);

let isLasso = false;
canvas.onpointerdown = ({ pointerId, shiftKey, offsetX: x, offsetY: y }) => {
  canvas.setPointerCapture(pointerId);
  [region, isLasso] = [[x, y, x, y], shiftKey];
};
canvas.onpointermove = ({ offsetX: x, offsetY: y }) => {
  cursor = { x, y };
  if (!region) return;
  // Two points are a rectangle, and more are a lasso.
  const [x0, y0] = region;
  region = isLasso ? [...region, x, y] : [x0, y0, x, y];
  outline.setAttribute('points', String(isLasso ? region : [x0, y0, x, y0, x, y, x0, y]));
};
canvas.onpointerup = async () => {
  const last = region;
  region = undefined;
  outline.removeAttribute('points');
  if (last) selected = await picker.select(camera, viewport, last, { whole: whole.checked });
};
canvas.onpointerleave = () => (cursor = undefined);
