// Interpolates between the corners of a primitive, for the point that a pick reports.
import type { Point } from '../math/types.ts';

/** Divides a coordinate by w. A coordinate of 0 stays 0 even at infinity, where the quotient would be NaN. */
function divideByW(value: number, w: number): number {
  return value === 0 ? 0 : value / w;
}

/** Finds the point that is a weighted sum of homogeneous ones. A point at infinity is infinite along its direction. */
export function blendedPoint(corners: ArrayLike<number>[], weights: ArrayLike<number>): Point {
  const blend = (axis: number): number =>
    corners.reduce((sum, corner, k) => sum + weights[k] * corner[axis], 0);
  const w = blend(3);
  return [divideByW(blend(0), w), divideByW(blend(1), w), divideByW(blend(2), w)];
}
