// Maps from one box or rectangle onto another.
import { checkFinite, checkNumbers, checkObject } from '../math/check.ts';
import { fail } from '../math/error.ts';
import { fromRowMajor } from '../math/matrix.ts';
import type { Box, Mat4 } from '../math/types.ts';

/** A rectangle of a plane whose second axis points up. */
export interface Rectangle {
  left: number;
  right: number;
  bottom: number;
  top: number;
}

export function checkAscending(low: number, high: number, lowName: string, highName: string): void {
  if (low < high) return;
  fail(
    'invalid-volume',
    `${lowName} is ${low} and ${highName} is ${high}, so the volume is empty or inverted. Make ${lowName} less than ${highName}.`,
  );
}

/** Checks a rectangle whose sides are called `prefix` + 'left', and so on. */
export function checkRectangle({ left, right, bottom, top }: Rectangle, prefix: string): void {
  for (const [side, value] of Object.entries({ left, right, bottom, top })) checkFinite(value, prefix + side);
  checkAscending(left, right, `${prefix}left`, `${prefix}right`);
  checkAscending(bottom, top, `${prefix}bottom`, `${prefix}top`);
}

function checkBoxCorners(box: Box, name: string): Box {
  checkNumbers(checkObject(box, name).min, 3, `${name}.min`);
  checkNumbers(box.max, 3, `${name}.max`);
  return box;
}

export function checkBox(box: Box, name: string): Box {
  const { min, max } = checkBoxCorners(box, name);
  for (let i = 0; i < 3; i++) {
    if (min[i] >= max[i]) checkAscending(min[i], max[i], `${name}.min[${i}]`, `${name}.max[${i}]`);
  }
  return box;
}

/** The a and b of the map c ↦ a c + b that takes `from0` to `to0` and `from1` to `to1`. */
export function intervalMap(from0: number, from1: number, to0: number, to1: number): [a: number, b: number] {
  return [(to1 - to0) / (from1 - from0), (to0 * from1 - to1 * from0) / (from1 - from0)];
}

/** The window-to-viewport map: scales and moves `window` onto `viewport`. Swap a viewport's ends to flip an axis. */
export function windowToViewport(window: Box, viewport: Box): Mat4 {
  checkBox(window, 'window');
  checkBoxCorners(viewport, 'viewport');
  const [x, y, z] = [0, 1, 2].map((i) =>
    intervalMap(window.min[i], window.max[i], viewport.min[i], viewport.max[i]),
  );
  return fromRowMajor([x[0], 0, 0, x[1], 0, y[0], 0, y[1], 0, 0, z[0], z[1], 0, 0, 0, 1]);
}
