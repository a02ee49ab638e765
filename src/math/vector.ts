// Vectors of three numbers, and the orthonormal frames that are built from them.
import { checkFinite, checkNumbers, checkOperand, NEGLIGIBLE } from './check.ts';
import { refuse } from './error.ts';
import type { Vector, VectorLike } from './types.ts';

/**
 * Makes a direction with a length, which the compiler will not take for a `Point`.
 *
 * @param x - The component along the x axis. All three must be finite.
 * @param y - The component along the y axis.
 * @param z - The component along the z axis.
 */
export function vector(x: number, y: number, z: number): Vector {
  // Adding 0 turns -0 into 0, so that equal values print and compare alike.
  return [checkFinite(x, 'x') + 0, checkFinite(y, 'y') + 0, checkFinite(z, 'z') + 0];
}

function checkPair(u: VectorLike, v: VectorLike): void {
  checkNumbers(u, 3, 'u');
  checkNumbers(v, 3, 'v');
}

/**
 * Adds two vectors: u + v. To move a point, call `displace`.
 *
 * @param u - The first term.
 * @param v - The second term.
 */
export function add(u: VectorLike, v: VectorLike): Vector {
  checkPair(u, v);
  return vector(u[0] + v[0], u[1] + v[1], u[2] + v[2]);
}

/**
 * Subtracts one vector from another: u - v. For the difference of two points, call `displacement`.
 *
 * @param u - The vector to start from.
 * @param v - The vector to take away.
 */
export function subtract(u: VectorLike, v: VectorLike): Vector {
  return add(u, scale(v, -1));
}

/**
 * Multiplies a vector by a number. For a matrix that scales, call `scaling`.
 *
 * @param v - The vector to lengthen or shorten.
 * @param factor - What each component is multiplied by. A negative one reverses the vector.
 */
export function scale(v: VectorLike, factor: number): Vector {
  checkNumbers(v, 3, 'v');
  checkFinite(factor, 'factor');
  return vector(v[0] * factor, v[1] * factor, v[2] * factor);
}

/**
 * Finds the dot product, |u| |v| cos θ.
 *
 * @param u - One factor.
 * @param v - The other. Their order does not matter.
 */
export function dot(u: VectorLike, v: VectorLike): number {
  checkPair(u, v);
  return u[0] * v[0] + u[1] * v[1] + u[2] * v[2];
}

/**
 * Finds the right-handed cross product, u × v.
 *
 * @param u - The left factor.
 * @param v - The right factor. Swapping the two reverses the product.
 */
export function cross(u: VectorLike, v: VectorLike): Vector {
  checkPair(u, v);
  return vector(u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]);
}

/**
 * Measures the length of a vector.
 *
 * @param v - A vector of any scale. Its squares neither overflow nor underflow.
 */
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

/**
 * Finds the unit vector in the same direction.
 *
 * @param v - A vector that is not zero. A zero throws `'degenerate'`.
 */
export function normalize(v: VectorLike): Vector {
  return unit(v, 'v');
}

/**
 * Measures the angle between two vectors.
 *
 * @param u - One side of the angle, of any length but 0.
 * @param v - The other side, of any length but 0.
 * @returns The angle in radians, from 0 to π. It is accurate at both ends.
 */
export function angleBetween(u: VectorLike, v: VectorLike): number {
  const a = unit(u, 'u');
  const b = unit(v, 'v');
  return 2 * Math.atan2(magnitude(subtract(a, b)), magnitude(add(a, b)));
}

/**
 * Whether two vectors lie along one line, the same way or opposite ways.
 *
 * @param u - One direction, of any length but 0.
 * @param v - The other, of any length but 0.
 * @param tolerance - The greatest sine of their angle that counts as parallel; by default 1e-12.
 */
export function isParallel(u: VectorLike, v: VectorLike, tolerance: number = NEGLIGIBLE): boolean {
  checkOperand(tolerance, 'tolerance');
  return magnitude(cross(unit(u, 'u'), unit(v, 'v'))) <= tolerance;
}

/**
 * Splits a vector into a part along a direction, and the rest.
 *
 * @param v - The vector to split.
 * @param direction - The direction to project it onto, of any length but 0.
 * @returns The `parallel` part, which is (v·d) d for the unit direction d, and the `perpendicular` part. They sum to
 *   `v`.
 */
export function decomposeVector(
  v: VectorLike,
  direction: VectorLike,
): { parallel: Vector; perpendicular: Vector } {
  const d = unit(direction, 'direction');
  const parallel = scale(d, dot(v, d));
  return { parallel, perpendicular: subtract(v, parallel) };
}

/**
 * Chooses a unit vector perpendicular to `v`. The same `v` always gives the same one.
 *
 * @param v - A direction, of any length but 0.
 */
export function arbitraryNormal(v: VectorLike): Vector {
  const [x, y, z] = unit(v, 'v');
  return normalize(Math.abs(x) > Math.abs(z) ? [-y, x, 0] : [0, -z, y]);
}

/** A right-handed orthonormal frame: u × v = n. */
export interface Frame {
  /** The first unit axis. It points right, when n points at the viewer and v points up. */
  u: Vector;
  /** The second unit axis, which is the frame's up. */
  v: Vector;
  /** The third unit axis, which is normal to the plane of the other two. */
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

/**
 * Builds three unit axes at right angles, from one direction or two.
 *
 * @param normal - The direction of n, of any length but 0.
 * @param up - Its part across `normal` is the direction of v, so the two must not be parallel. By default it is
 *   `arbitraryNormal(normal)`.
 */
export function orthonormalFrame(normal: VectorLike, up?: VectorLike): Frame {
  const n = unit(normal, 'normal');
  return frameAbout(n, up ?? arbitraryNormal(n), 'normal', 'up');
}
