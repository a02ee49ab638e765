// Vectors of three numbers, and the orthonormal frames that are built from them.
import { checkFinite, checkNumbers, checkOperand, NEGLIGIBLE } from './check.ts';
import { refuse } from './error.ts';
import type { Vector, VectorLike } from './types.ts';

/** The vector with these components. */
export function vector(x: number, y: number, z: number): Vector {
  // Adding 0 turns -0 into 0, so that equal values print and compare alike.
  return [checkFinite(x, 'x') + 0, checkFinite(y, 'y') + 0, checkFinite(z, 'z') + 0];
}

function checkPair(u: VectorLike, v: VectorLike): void {
  checkNumbers(u, 3, 'u');
  checkNumbers(v, 3, 'v');
}

/** u + v. */
export function add(u: VectorLike, v: VectorLike): Vector {
  checkPair(u, v);
  return vector(u[0] + v[0], u[1] + v[1], u[2] + v[2]);
}

/** u - v. For the difference of two points, see `displacement`. */
export function subtract(u: VectorLike, v: VectorLike): Vector {
  return add(u, scale(v, -1));
}

/** `v` times a number. */
export function scale(v: VectorLike, factor: number): Vector {
  checkNumbers(v, 3, 'v');
  checkFinite(factor, 'factor');
  return vector(v[0] * factor, v[1] * factor, v[2] * factor);
}

/** The dot product, |u| |v| cos θ. */
export function dot(u: VectorLike, v: VectorLike): number {
  checkPair(u, v);
  return u[0] * v[0] + u[1] * v[1] + u[2] * v[2];
}

/** The right-handed cross product. */
export function cross(u: VectorLike, v: VectorLike): Vector {
  checkPair(u, v);
  return vector(u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]);
}

/** The length of `v`, free of overflow and underflow at any scale. */
export function magnitude(v: VectorLike): number {
  checkNumbers(v, 3, 'v');
  return Math.hypot(v[0], v[1], v[2]);
}

/** Does the work of `normalize`, with errors that call the vector `name`. */
export function unit(v: VectorLike, name: string): Vector {
  const length = magnitude(checkNumbers(v, 3, name));
  if (length === 0) refuse(name, v, 'a vector that is not zero', 'degenerate');
  return vector(v[0] / length, v[1] / length, v[2] / length);
}

/** The unit vector along `v`, which must not be zero. */
export function normalize(v: VectorLike): Vector {
  return unit(v, 'v');
}

/** The angle between two vectors, from 0 to π, accurate at both ends. */
export function angleBetween(u: VectorLike, v: VectorLike): number {
  const a = unit(u, 'u');
  const b = unit(v, 'v');
  return 2 * Math.atan2(magnitude(subtract(a, b)), magnitude(add(a, b)));
}

/** Whether two vectors lie along one line: the sine of their angle is at most `tolerance`. */
export function isParallel(u: VectorLike, v: VectorLike, tolerance: number = NEGLIGIBLE): boolean {
  checkOperand(tolerance, 'tolerance');
  return magnitude(cross(unit(u, 'u'), unit(v, 'v'))) <= tolerance;
}

/** Splits `v` into a part along `direction`, (v·d) d for the unit d, and the rest. */
export function decomposeVector(
  v: VectorLike,
  direction: VectorLike,
): { parallel: Vector; perpendicular: Vector } {
  const d = unit(direction, 'direction');
  const parallel = scale(d, dot(v, d));
  return { parallel, perpendicular: subtract(v, parallel) };
}

/** Some unit vector perpendicular to `v`; always the same one. */
export function arbitraryNormal(v: VectorLike): Vector {
  const [x, y, z] = unit(v, 'v');
  return normalize(Math.abs(x) > Math.abs(z) ? [-y, x, 0] : [0, -z, y]);
}

/** A right-handed orthonormal frame: u × v = n. */
export interface Frame {
  u: Vector;
  v: Vector;
  n: Vector;
}

/**
 * Builds the frame about the unit vector `n` whose v points towards `up`. Errors call the two `axisName` and `upName`.
 */
export function frameAbout(n: Vector, up: VectorLike, axisName: string, upName: string): Frame {
  const side = cross(unit(up, upName), n);
  if (magnitude(side) <= NEGLIGIBLE) {
    refuse(upName, up, `a vector that is not along ${axisName}`, 'degenerate');
  }
  // When up is close to n, the first cross product is perpendicular only roughly. Two more make it exact.
  const v = normalize(cross(n, side));
  return { u: cross(v, n), v, n };
}

/** The frame with n along `normal` and v along the part of `up` across it. Without `up`, any v will do. */
export function orthonormalFrame(normal: VectorLike, up?: VectorLike): Frame {
  const n = unit(normal, 'normal');
  return frameAbout(n, up ?? arbitraryNormal(n), 'normal', 'up');
}
