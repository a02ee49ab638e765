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

/** The product M h, with no divide. It takes points at infinity, and may give one. */
export function transformHomogeneous(m: Mat4Like, h: ArrayLike<number>): Homogeneous {
  checkNumbers(m, 16, 'm');
  checkNumbers(h, 4, 'h');
  // Adding 0 turns -0 into 0.
  const row = (i: number): number => m[i] * h[0] + m[i + 4] * h[1] + m[i + 8] * h[2] + m[i + 12] * h[3] + 0;
  return [row(0), row(1), row(2), row(3)];
}

/** The image of a point, divided by its w. A point that maps to infinity is an error. */
export function transformPoint(m: Mat4Like, p: PointLike): Point {
  return fromHomogeneous(transformHomogeneous(m, toHomogeneous(p)));
}

/** The image of a vector under the linear part of `m`. */
export function transformVector(m: Mat4Like, v: VectorLike): Vector {
  return applyLinear(linearPart(m), v);
}

/** The unit normal of a surface after `m`: by the inverse transpose, so right under uneven scales and mirrors. */
export function transformNormal(m: Mat4Like, n: VectorLike): Vector {
  const inverse = checkedInverse(linearPart(m), 'The linear part of m');
  return normalize(applyLinear(transpose(inverse), unit(n, 'n')));
}

/** Finds the plane whose points `m` takes into `plane`. It is `plane`, as a row, times `m`, and so needs no inverse. */
export function pullBackPlane(m: Mat4Like, plane: PlaneLike): Plane {
  return transformHomogeneous(transpose(m), plane);
}

/** The image of a plane: the row (a, b, c, d) times M⁻¹. Its inside stays its inside. */
export function transformPlane(m: Mat4Like, plane: PlaneLike): Plane {
  return pullBackPlane(invert(checkNumbers(m, 16, 'm')), checkNumbers(plane, 4, 'plane'));
}
