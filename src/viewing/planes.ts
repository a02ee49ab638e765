// Arithmetic on planes, for numbers that have been checked already. A plane's normal may have any length, so a
// distance here is measured in units of that length.
import type { Box, Mat4, Plane, Point } from '../math/types.ts';

/** Reads one row of a matrix. As a plane, it gives that coordinate of a point's image. */
export function matrixRow(m: Mat4, row: number): Plane {
  return [m[row], m[row + 4], m[row + 8], m[row + 12]];
}

/** Measures how far inside a plane a point is. The result is below 0 outside. */
export function signedDistance(plane: ArrayLike<number>, p: Point): number {
  return plane[0] * p[0] + plane[1] * p[1] + plane[2] * p[2] + plane[3];
}

/** Finds the point that three planes share, by Cramer's rule. */
export function intersectPlanes(a: Plane, b: Plane, c: Plane): Point {
  const minor = (i: number, j: number, k: number): number =>
    a[i] * (b[j] * c[k] - b[k] * c[j]) +
    a[j] * (b[k] * c[i] - b[i] * c[k]) +
    a[k] * (b[i] * c[j] - b[j] * c[i]);
  const scale = -1 / minor(0, 1, 2);
  return [scale * minor(3, 1, 2), scale * minor(0, 3, 2), scale * minor(0, 1, 3)];
}

/** Multiplies a plane by the column of a matrix that starts at `m[at]`. */
function dotColumn(plane: ArrayLike<number>, m: ArrayLike<number>, at: number): number {
  return plane[0] * m[at] + plane[1] * m[at + 1] + plane[2] * m[at + 2] + plane[3] * m[at + 3];
}

/** Sets `out`, which may be `plane` itself, to the plane that a matrix takes to `plane`. */
export function pullBackInto(out: number[], m: ArrayLike<number>, plane: ArrayLike<number>): number[] {
  const a = dotColumn(plane, m, 0);
  const b = dotColumn(plane, m, 4);
  const c = dotColumn(plane, m, 8);
  const d = dotColumn(plane, m, 12);
  out[0] = a;
  out[1] = b;
  out[2] = c;
  out[3] = d;
  return out;
}

/**
 * Measures the greatest signed distance from a plane to a corner of a box, once the matrix that starts at `m[at]` has
 * placed the box. Where the result is below 0, the whole box is outside.
 */
export function farthestCornerDistance(
  plane: ArrayLike<number>,
  m: ArrayLike<number>,
  { min, max }: Box,
  at: number = 0,
): number {
  // Take the plane into the box's own coordinates.
  const a = dotColumn(plane, m, at);
  const b = dotColumn(plane, m, at + 4);
  const c = dotColumn(plane, m, at + 8);
  const d = dotColumn(plane, m, at + 12);

  // The farthest corner is the one that the normal points towards.
  const x = a > 0 ? max[0] : min[0];
  const y = b > 0 ? max[1] : min[1];
  const z = c > 0 ? max[2] : min[2];
  return a * x + b * y + c * z + d;
}
