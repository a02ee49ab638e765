// Applies a matrix to a point, a vector, a normal or a plane.
import { checkNumbers } from './check.ts';
import { fromHomogeneous, toHomogeneous } from './coordinates.ts';
import { checkedInverse, invert, linearPart, transpose } from './matrix.ts';
import type {
  Homogeneous,
  Mat3Like,
  Mat4Like,
  Plane,
  PlaneLike,
  Point,
  PointLike,
  Vector,
  VectorLike,
} from './types.ts';
import { dot, normalize, unit, vector } from './vector.ts';

/** Multiplies a vector by a 3 by 3 matrix. */
export function applyLinear(m: Mat3Like, v: VectorLike): Vector {
  const row = (i: number): number => dot([m[i], m[i + 3], m[i + 6]], v);
  return vector(row(0), row(1), row(2));
}

/**
 * Finds the product M h, with no divide.
 *
 * @param m - A 4 by 4 matrix, affine or projective.
 * @param h - The x, y, z and w of a point. It may be at infinity, and so may its image.
 */
export function transformHomogeneous(m: Mat4Like, h: ArrayLike<number>): Homogeneous {
  checkNumbers(m, 16, 'm');
  checkNumbers(h, 4, 'h');
  // Adding 0 turns -0 into 0.
  const row = (i: number): number => m[i] * h[0] + m[i + 4] * h[1] + m[i + 8] * h[2] + m[i + 12] * h[3] + 0;
  return [row(0), row(1), row(2), row(3)];
}

/**
 * Finds the image of a point, divided by its w.
 *
 * @param m - A 4 by 4 matrix, affine or projective.
 * @param p - The point, whose w is taken as 1. One that maps to infinity throws `'degenerate'`.
 */
export function transformPoint(m: Mat4Like, p: PointLike): Point {
  return fromHomogeneous(transformHomogeneous(m, toHomogeneous(p)));
}

/**
 * Finds the image of a vector, which no translation changes.
 *
 * @param m - A 4 by 4 matrix, of which only the linear part counts.
 * @param v - A direction or a displacement. For a normal, call `transformNormal`.
 */
export function transformVector(m: Mat4Like, v: VectorLike): Vector {
  return applyLinear(linearPart(m), v);
}

/**
 * Finds the unit normal of a surface after a transform. It uses the inverse transpose, so it is right under uneven
 * scales and mirrors.
 *
 * @param m - The 4 by 4 matrix that moves the surface's points. Its linear part must have an inverse.
 * @param n - The normal before the transform, of any length but 0.
 */
export function transformNormal(m: Mat4Like, n: VectorLike): Vector {
  const inverse = checkedInverse(linearPart(m), 'The linear part of m');
  return normalize(applyLinear(transpose(inverse), unit(n, 'n')));
}

/** Finds the plane whose points `m` takes into `plane`. It is `plane`, as a row, times `m`, and so needs no inverse. */
export function pullBackPlane(m: Mat4Like, plane: PlaneLike): Plane {
  return transformHomogeneous(transpose(m), plane);
}

/**
 * Finds the image of a plane: the row (a, b, c, d) times M⁻¹.
 *
 * @param m - The 4 by 4 matrix that moves the plane's points. It must have an inverse.
 * @param plane - Its a, b, c and d before the transform.
 * @returns The plane after it, whose inside is the image of the old inside. Its normal is not made unit length.
 */
export function transformPlane(m: Mat4Like, plane: PlaneLike): Plane {
  return pullBackPlane(invert(checkNumbers(m, 16, 'm')), checkNumbers(plane, 4, 'plane'));
}
