// Uses one picker to hover, and to select with a box or a lasso, in a three.js scene that moves.
import { createPicker } from 'clipspace/three';
import { PerspectiveCamera, WebGLRenderer } from 'three';
import { canvas, measureCanvas } from '../frame/canvas.ts';
import { startLoop } from '../frame/loop.ts';
import { createLasso, drawOutline, findPoint } from '../frame/outline.ts';
import { findInput, show } from '../frame/panel.ts';
import { fillWindow } from '../frame/three.ts';
import { animate, everything, paint, scene } from './scene.ts';

const UNSELECTED_COLOUR = '#7d8ba1';
const SELECTED_COLOUR = '#ffa657';
const HOVER_COLOUR = '#5fe0b0';

const renderer = new WebGLRenderer({ canvas, antialias: true });
const camera = new PerspectiveCamera(48, 1, 0.1, 100);
camera.position.set(0, 2, 7.5);
camera.lookAt(0, -0.1, 0);
fillWindow(renderer, camera);

const picker = createPicker(scene);
let cursor = findPoint(0, 0.03);
let region = createLasso(0.3, 0.5, 0.22);
/** While the pointer is down, this says what it is drawing. */
let drag: 'box' | 'lasso' | undefined;

// The scene moves even when the pointer does not, so the picker is asked in every frame.
export async function frame(seconds: number): Promise<void> {
  animate(seconds);
  const viewport = measureCanvas();
  const hit = await picker.pick(camera, viewport, cursor);
  const selected = await picker.select(camera, viewport, region, { whole: findInput('whole').checked });

  paint(everything, UNSELECTED_COLOUR);
  paint(selected, SELECTED_COLOUR);
  if (hit) paint([hit], HOVER_COLOUR);
  renderer.render(scene, camera);

  drawOutline(region);
  show('picked', hit ? `${hit.object.name} ${hit.instanceId ?? ''}`.trim() : 'nothing');
  show('selected', selected.length);
}
startLoop(frame);

canvas.onpointerdown = ({ pointerId, shiftKey, offsetX: x, offsetY: y }) => {
  canvas.setPointerCapture(pointerId);
  cursor = { x, y };
  region = [x, y, x, y];
  drag = shiftKey || findInput('lasso').checked ? 'lasso' : 'box';
};
canvas.onpointermove = ({ offsetX: x, offsetY: y }) => {
  cursor = { x, y };
  if (drag === 'lasso') region = [...region, x, y];
  // A region of two points is the rectangle between them.
  if (drag === 'box') region = [region[0], region[1], x, y];
};
canvas.onlostpointercapture = () => {
  drag = undefined;
};
