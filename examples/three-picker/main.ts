// Uses one picker to hover, and to select with a box or a lasso, in a three.js scene that moves.
import { createPicker } from 'clipspace/three';
import { PerspectiveCamera, WebGLRenderer } from 'three';
import { animate, everything, paint, scene, type Selectable } from './scene.ts';

const UNSELECTED_COLOUR = '#7d8ba1';
const SELECTED_COLOUR = '#ffa657';
const HOVER_COLOUR = '#5fe0b0';

const canvas = document.querySelector('canvas')!;
const outline = document.querySelector('polygon')!;
const wholeCheckbox = document.querySelector('input')!;
const [hoverOutput, countOutput] = document.querySelectorAll('output');

const viewport = { width: canvas.width, height: canvas.height };
export const renderer = new WebGLRenderer({ canvas, antialias: true });
export const camera = new PerspectiveCamera(40, viewport.width / viewport.height, 0.1, 100);
camera.position.set(0, 2, 7.5);
camera.lookAt(0, 0, 0);

const picker = createPicker(scene);
let cursor: { x: number; y: number } | undefined;
let region: number[] | undefined;
let isLasso = false;
let selected: Selectable[] = [];

// The scene moves even when the cursor does not, so the picker is asked in every frame.
export async function frame(time: number): Promise<void> {
  animate(time / 1000);
  renderer.render(scene, camera);
  const hit = cursor ? await picker.pick(camera, viewport, cursor) : null;
  if (region) selected = await picker.select(camera, viewport, region, { whole: wholeCheckbox.checked });

  paint(everything, UNSELECTED_COLOUR);
  paint(selected, SELECTED_COLOUR);
  countOutput.value = `${selected.length} selected.`;
  if (hit) {
    paint([hit], HOVER_COLOUR);
    const name = `${hit.object.name} ${hit.instanceId ?? ''}`.trim();
    hoverOutput.value = `Under the cursor: ${name}, ${hit.distance.toFixed(2)} away.`;
  } else {
    hoverOutput.value = 'Nothing is under the cursor.';
  }
}
renderer.setAnimationLoop(frame);

canvas.onpointerdown = ({ pointerId, shiftKey, offsetX: x, offsetY: y }) => {
  canvas.setPointerCapture(pointerId);
  region = [x, y, x, y];
  isLasso = shiftKey;
};
canvas.onpointermove = ({ offsetX: x, offsetY: y }) => {
  cursor = { x, y };
  if (!region) return;
  if (isLasso) {
    region = [...region, x, y];
    outline.setAttribute('points', String(region));
  } else {
    // A region of two points is the rectangle between them.
    const [startX, startY] = region;
    region = [startX, startY, x, y];
    outline.setAttribute('points', `${startX},${startY} ${x},${startY} ${x},${y} ${startX},${y}`);
  }
};
canvas.onpointerup = async () => {
  if (!region) return;
  const finalRegion = region;
  region = undefined;
  outline.removeAttribute('points');
  selected = await picker.select(camera, viewport, finalRegion, { whole: wholeCheckbox.checked });
};
canvas.onpointerleave = () => {
  cursor = undefined;
};
