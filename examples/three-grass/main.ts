// Follows the pointer, and colours the blades that it picks and lassoes. ask.ts is the part that uses clipspace.
import { canvas, measureCanvas } from '../frame/canvas.ts';
import { startLoop } from '../frame/loop.ts';
import { createLasso, drawOutline, findPoint } from '../frame/outline.ts';
import { show } from '../frame/panel.ts';
import { ask } from './ask.ts';
import { colours, render, seconds } from './grass.ts';

let cursor = findPoint(-0.45, 0.1);
let lasso = createLasso(0.35, 0.1, 0.42);
let isDragging = false;

export async function frame(time: number): Promise<void> {
  seconds.value = time;
  render();
  drawOutline(lasso);
  const { picked, touched } = await ask({ viewport: measureCanvas(), cursor, region: lasso });

  // Blades are green, or orange in the lasso, or white under the cursor.
  for (let blade = 0; blade < colours.count; blade++) colours.setXYZ(blade, 0.1, 0.45, 0.12);
  for (const blade of touched) colours.setXYZ(blade, 1, 0.38, 0.1);
  if (picked) colours.setXYZ(picked.primitive, 9, 9, 9);
  colours.needsUpdate = true;

  show('picked', picked?.primitive ?? 'none');
  show('touched', touched.length);
}
startLoop(frame);

canvas.onpointerdown = ({ pointerId, offsetX: x, offsetY: y }) => {
  canvas.setPointerCapture(pointerId);
  cursor = { x, y };
  lasso = [x, y, x, y, x, y];
  isDragging = true;
};
canvas.onpointermove = ({ offsetX: x, offsetY: y }) => {
  cursor = { x, y };
  if (isDragging) lasso = [...lasso, x, y];
};
canvas.onlostpointercapture = () => {
  isDragging = false;
};
