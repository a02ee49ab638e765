// The pointer, and a colour for each answer.
import { ask } from './ask.ts';
import { canvas, colours, render, renderer, seconds } from './grass.ts';

const [outline, output] = [document.querySelector('polygon')!, document.querySelector('output')!];
const viewport = { width: canvas.width, height: canvas.height, origin: 'top-left' } as const;
const AWAY = { x: -1, y: -1 };
let [cursor, lasso, isDragging] = [AWAY, [-1, -1, -1, -1], false];

export async function frame(time: number): Promise<void> {
  seconds.value = time / 1000;
  render();
  const { picked, touched } = await ask({ viewport, cursor, region: lasso });
  for (let blade = 0; blade < colours.count; blade++) colours.setXYZ(blade, 0.1, 0.45, 0.12);
  for (const blade of touched) colours.setXYZ(blade, 1, 0.38, 0.1);
  if (picked) colours.setXYZ(picked.primitive, 9, 9, 9);
  colours.needsUpdate = true;
  output.value = `${picked ? `Blade ${picked.primitive}` : 'No blade'} is under the cursor. The lasso touches ${touched.length}.`;
}
let busy: Promise<void> | undefined;
renderer.setAnimationLoop((time) => (busy ??= frame(time).finally(() => (busy = undefined))));

canvas.onpointerdown = ({ pointerId, offsetX: x, offsetY: y }) => {
  canvas.setPointerCapture(pointerId);
  [lasso, isDragging] = [[x, y, x, y], true];
  outline.removeAttribute('points');
};
canvas.onpointermove = ({ offsetX: x, offsetY: y }) => {
  cursor = { x, y };
  if (isDragging) outline.setAttribute('points', String((lasso = [...lasso, x, y])));
};
canvas.onpointerup = () => (isDragging = false);
canvas.onpointerleave = () => (cursor = AWAY);
