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

/** Sets `out`, which may be `plane` itself, to the plane that a matrix takes to `plane`. */
export function pullBackInto(out: number[], m: ArrayLike<number>, plane: ArrayLike<number>): number[] {
  const a = plane[0];
  const b = plane[1];
  const c = plane[2];
  const d = plane[3];
  out[0] = a * m[0] + b * m[1] + c * m[2] + d * m[3];
  out[1] = a * m[4] + b * m[5] + c * m[6] + d * m[7];
  out[2] = a * m[8] + b * m[9] + c * m[10] + d * m[11];
  out[3] = a * m[12] + b * m[13] + c * m[14] + d * m[15];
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
  const a = plane[0];
  const b = plane[1];
  const c = plane[2];
  const d = plane[3];

  // Take the plane into the box's own coordinates.
  const alongX = a * m[at] + b * m[at + 1] + c * m[at + 2] + d * m[at + 3];
  const alongY = a * m[at + 4] + b * m[at + 5] + c * m[at + 6] + d * m[at + 7];
  const alongZ = a * m[at + 8] + b * m[at + 9] + c * m[at + 10] + d * m[at + 11];
  const atOrigin = a * m[at + 12] + b * m[at + 13] + c * m[at + 14] + d * m[at + 15];

  // The farthest corner is the one that the normal points towards.
  const x = alongX > 0 ? max[0] : min[0];
  const y = alongY > 0 ? max[1] : min[1];
  const z = alongZ > 0 ? max[2] : min[2];
  return alongX * x + alongY * y + alongZ * z + atOrigin;
}
