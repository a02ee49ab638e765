// Large coordinates keep their digits if they are measured from a point near the part of them that is seen.
import type { Box, Mat4, Mat4Like, Plane, Point } from '../math/types.ts';
import type { Lens } from './lens.ts';

/** The six faces of the volume are boundaries 0 to 5: low x, high x, low y and so on. The clip planes follow. */
export const FACES = 6;

/** A boundary as a plane of MC. It is how far inside that boundary a point is, in the units of HNPC. */
export function boundaryPlane({ composite: m, low, high, planes }: Lens, boundary: number): Plane {
  if (boundary >= FACES) return planes[boundary - FACES];
  const axis = boundary >> 1;
  const [sign, limit] = boundary & 1 ? [-1, high[axis]] : [1, low[axis]];
  const entry = (i: number): number => sign * (m[i + axis] - limit * m[i + 3]);
  return [entry(0), entry(4), entry(8), entry(12)];
}

export function matrixRow(m: Mat4, row: number): Plane {
  return [m[row], m[row + 4], m[row + 8], m[row + 12]];
}

export function signedDistance(plane: ArrayLike<number>, p: Point): number {
  return plane[0] * p[0] + plane[1] * p[1] + plane[2] * p[2] + plane[3];
}

/** The point that three planes share, by Cramer's rule. */
function meet(a: Plane, b: Plane, c: Plane): Point {
  const minor = (i: number, j: number, k: number): number =>
    a[i] * (b[j] * c[k] - b[k] * c[j]) +
    a[j] * (b[k] * c[i] - b[i] * c[k]) +
    a[k] * (b[i] * c[j] - b[j] * c[i]);
  const scale = -1 / minor(0, 1, 2);
  return [scale * minor(3, 1, 2), scale * minor(0, 3, 2), scale * minor(0, 1, 3)];
}

export function isParallelProjection(m: Mat4Like): boolean {
  return m[3] === 0 && m[7] === 0 && m[11] === 0;
}

/** The eye in MC. For a parallel view, the point of its middle line that is as deep as `anchor`, within the volume. */
export function eyePoint(lens: Lens, anchor?: Point): Point {
  const { composite: m, low, high } = lens;
  if (!isParallelProjection(m)) return meet(matrixRow(m, 0), matrixRow(m, 1), matrixRow(m, 3));
  const [x, y, z] = [0, 1, 2].map((axis): Plane => {
    const row = matrixRow(m, axis);
    const wanted = axis === 2 && anchor ? signedDistance(row, anchor) / m[15] : (low[axis] + high[axis]) / 2;
    return [row[0], row[1], row[2], row[3] - m[15] * Math.min(Math.max(wanted, low[axis]), high[axis])];
  });
  return meet(x, y, z);
}

/** The point to measure from. Any would be right; a good one lets f32 do the rest. Each coordinate is two f32s. */
export function chooseCentre(lens: Lens, anchor?: Point): Point {
  const m = lens.composite;
  const middle = eyePoint(lens, anchor);
  const size = Math.max(...middle.map(Math.abs));
  if (!(size > 2 ** -40 && size < 2 ** 100)) return [0, 0, 0];
  const [x, y, z] = middle.map((value, i) => {
    // A coordinate that is small in the view's terms stays as it is, and a flat drawing at 0 stays exactly flat.
    const stretch = Math.abs(m[4 * i]) + Math.abs(m[4 * i + 1]) + Math.abs(m[4 * i + 2]);
    if (isParallelProjection(m) && Math.abs(value) * stretch <= Math.abs(m[15])) return 0;
    return Math.fround(value) + Math.fround(value - Math.fround(value));
  });
  return [x, y, z];
}

/** The least length in MC that matters to a view: the near distance, or half the width of a parallel one. */
export function viewScale(lens: Lens): number {
  const m = lens.composite;
  if (isParallelProjection(m)) return Math.abs(m[15]) / Math.hypot(m[0], m[4], m[8]);
  const near = boundaryPlane(lens, lens.lowZBit < lens.highZBit ? 4 : 5);
  return Math.abs(signedDistance(near, eyePoint(lens))) / Math.hypot(near[0], near[1], near[2]);
}

/** How far the corner of a box that is furthest inside a plane is inside it, when the matrix that starts at `at` has placed the box. */
export function farthestCornerDistance(
  plane: ArrayLike<number>,
  m: ArrayLike<number>,
  { min, max }: Box,
  at: number = 0,
): number {
  const along = (i: number): number =>
    plane[0] * m[i] + plane[1] * m[i + 1] + plane[2] * m[i + 2] + plane[3] * m[i + 3];
  // prettier-ignore
  const x = along(at), y = along(at + 4), z = along(at + 8);
  return (
    x * (x > 0 ? max : min)[0] + y * (y > 0 ? max : min)[1] + z * (z > 0 ? max : min)[2] + along(at + 12)
  );
}

export function boundaryPlanes(lens: Lens): Float64Array[] {
  return Array.from({ length: FACES + lens.planes.length }, (_, boundary) =>
    Float64Array.from(boundaryPlane(lens, boundary)),
  );
}
