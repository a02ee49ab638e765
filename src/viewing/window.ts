// Checks boxes and rectangles, and maps one onto another.
import { checkFinite, checkNumbers, checkObject } from '../math/check.ts';
import { fail } from '../math/error.ts';
import { fromRowMajor } from '../math/matrix.ts';
import type { Box, Mat4 } from '../math/types.ts';

/** A rectangle of a plane whose second axis points up. */
export interface Rectangle {
  /** The x of the left side. */
  left: number;
  /** The x of the right side. */
  right: number;
  /** The y of the lower side. */
  bottom: number;
  /** The y of the upper side. */
  top: number;
}

/** Checks that the two ends of a volume on one axis leave room between them. */
export function checkAscending(low: number, high: number, lowName: string, highName: string): void {
  if (low < high) return;
  fail(
    'invalid-volume',
    `${lowName} is ${low} and ${highName} is ${high}, so the volume is empty or inverted. Make ${lowName} less than ${highName}.`,
  );
}

/** Checks that the sides of a rectangle are finite. Messages call them `prefix` + 'left', and so on. */
export function checkSides({ left, right, bottom, top }: Rectangle, prefix: string): void {
  for (const [side, value] of Object.entries({ left, right, bottom, top })) checkFinite(value, prefix + side);
}

/** Checks that the sides of a rectangle are finite and in order. */
export function checkRectangle(rectangle: Rectangle, prefix: string): void {
  checkSides(rectangle, prefix);
  checkAscending(rectangle.left, rectangle.right, `${prefix}left`, `${prefix}right`);
  checkAscending(rectangle.bottom, rectangle.top, `${prefix}bottom`, `${prefix}top`);
}

/** Checks that the corners of a box are finite points. They may be in any order. */
function checkBoxCorners(box: Box, name: string): Box {
  checkObject(box, name);
  checkNumbers(box.min, 3, `${name}.min`);
  checkNumbers(box.max, 3, `${name}.max`);
  return box;
}

/** Checks that a box is finite, and has some size on every axis. */
export function checkBox(box: Box, name: string): Box {
  const { min, max } = checkBoxCorners(box, name);
  for (let i = 0; i < 3; i++) {
    // The names for the message are built only where they are needed.
    if (min[i] >= max[i]) checkAscending(min[i], max[i], `${name}.min[${i}]`, `${name}.max[${i}]`);
  }
  return box;
}

/** The map c ↦ slope × c + intercept. */
interface IntervalMap {
  slope: number;
  intercept: number;
}

/** Finds the map that takes `from0` to `to0`, and `from1` to `to1`. */
export function intervalMap(from0: number, from1: number, to0: number, to1: number): IntervalMap {
  const span = from1 - from0;
  return { slope: (to1 - to0) / span, intercept: (to0 * from1 - to1 * from0) / span };
}

/**
 * Builds the window-to-viewport map, which scales and moves one box onto another.
 *
 * @param window - The box to map from. Its `min` must be less than its `max` on every axis.
 * @param viewport - The box to map to. Swap its ends on an axis to flip that axis.
 */
export function windowToViewport(window: Box, viewport: Box): Mat4 {
  checkBox(window, 'window');
  checkBoxCorners(viewport, 'viewport');
  const mapAxis = (axis: number): IntervalMap =>
    intervalMap(window.min[axis], window.max[axis], viewport.min[axis], viewport.max[axis]);
  const x = mapAxis(0);
  const y = mapAxis(1);
  const z = mapAxis(2);
  // prettier-ignore
  return fromRowMajor([
    x.slope, 0,       0,       x.intercept,
    0,       y.slope, 0,       y.intercept,
    0,       0,       z.slope, z.intercept,
    0,       0,       0,       1,
  ]);
}
