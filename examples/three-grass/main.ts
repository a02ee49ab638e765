// Follows the pointer, and colours the blades that it picks and lassoes. ask.ts is the part that uses clipspace.
import { ask } from './ask.ts';
import { canvas, colours, render, renderer, seconds } from './grass.ts';

const outline = document.querySelector('polygon')!;
const output = document.querySelector('output')!;

// The cursor and the lasso start off the screen, where they find nothing.
const OFF_SCREEN = { x: -1, y: -1 };
let cursor = OFF_SCREEN;
let lasso = [-1, -1, -1, -1];
let isDragging = false;

export async function frame(time: number): Promise<void> {
  seconds.value = time / 1000;
  render();
  const { picked, touched } = await ask({ cursor, region: lasso });

  // Blades are green, or orange in the lasso, or white under the cursor.
  for (let blade = 0; blade < colours.count; blade++) colours.setXYZ(blade, 0.1, 0.45, 0.12);
  for (const blade of touched) colours.setXYZ(blade, 1, 0.38, 0.1);
  if (picked) colours.setXYZ(picked.primitive, 9, 9, 9);
  colours.needsUpdate = true;

  const name = picked ? `Blade ${picked.primitive}` : 'No blade';
  output.value = `${name} is under the cursor. The lasso touches ${touched.length}.`;
}

// A frame is skipped while the last one is still waiting for its answer.
let isBusy = false;
renderer.setAnimationLoop(async (time) => {
  if (isBusy) return;
  isBusy = true;
  try {
    await frame(time);
  } finally {
    isBusy = false;
  }
});

canvas.onpointerdown = ({ pointerId, offsetX: x, offsetY: y }) => {
  canvas.setPointerCapture(pointerId);
  lasso = [x, y, x, y];
  isDragging = true;
  outline.removeAttribute('points');
};
canvas.onpointermove = ({ offsetX: x, offsetY: y }) => {
  cursor = { x, y };
  if (!isDragging) return;
  lasso = [...lasso, x, y];
  outline.setAttribute('points', String(lasso));
};
canvas.onpointerup = () => {
  isDragging = false;
};
canvas.onpointerleave = () => {
  cursor = OFF_SCREEN;
};
