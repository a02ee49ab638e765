// Converts points to and from spherical, cylindrical and homogeneous coordinates.
import { checkFinite, checkNumbers, checkObject, checkOperand, NEGLIGIBLE } from './check.ts';
import { refuse } from './error.ts';
import { fromOrigin, point } from './point.ts';
import type { Homogeneous, Point, PointLike, VectorLike } from './types.ts';
import { unit } from './vector.ts';

/** A point in cylindrical coordinates about the z axis. */
export interface Cylindrical {
  /** The distance from the z axis. */
  radius: number;
  /** The angle about the z axis, in radians from +x towards +y. */
  theta: number;
  /** The height above the xy plane. */
  z: number;
}

/** A point in spherical coordinates, with the pole at +z. */
export interface Spherical {
  /** The distance from the origin. */
  radius: number;
  /** The azimuth, in radians from +x towards +y. */
  theta: number;
  /** The polar angle, in radians from +z. */
  phi: number;
}

/**
 * Converts cylindrical coordinates to x, y and z.
 *
 * @param coordinates - The radius, the angle in radians and the height. Each may be any finite number.
 */
export function fromCylindrical(coordinates: Cylindrical): Point {
  const { radius, theta, z } = checkObject(coordinates, 'coordinates');
  checkFinite(radius, 'radius');
  checkFinite(theta, 'theta');
  return point(radius * Math.cos(theta), radius * Math.sin(theta), z);
}

/**
 * Converts a point to cylindrical coordinates.
 *
 * @param p - The point, as x, y and z.
 * @returns Its coordinates, with `theta` from -π to π.
 */
export function toCylindrical(p: PointLike): Cylindrical {
  const [x, y, z] = fromOrigin(p, 'p');
  return { radius: Math.hypot(x, y), theta: Math.atan2(y, x), z };
}

/**
 * Converts spherical coordinates to x, y and z.
 *
 * @param coordinates - The radius, and the two angles in radians. Each may be any finite number.
 */
export function fromSpherical(coordinates: Spherical): Point {
  const { radius, theta, phi } = checkObject(coordinates, 'coordinates');
  checkFinite(radius, 'radius');
  checkFinite(phi, 'phi');
  return fromCylindrical({ radius: radius * Math.sin(phi), theta, z: radius * Math.cos(phi) });
}

/**
 * Converts a point to spherical coordinates.
 *
 * @param p - The point, as x, y and z.
 * @returns Its coordinates, with `theta` from -π to π and `phi` from 0 to π.
 */
export function toSpherical(p: PointLike): Spherical {
  const { radius, theta, z } = toCylindrical(p);
  return { radius: Math.hypot(radius, z), theta, phi: Math.atan2(radius, z) };
}

/**
 * Gives a point the homogeneous coordinates (wx, wy, wz, w).
 *
 * @param p - The point, as x, y and z.
 * @param w - The fourth coordinate, which may be any number but 0; by default 1.
 */
export function toHomogeneous(p: PointLike, w: number = 1): Homogeneous {
  const [x, y, z] = fromOrigin(p, 'p');
  checkFinite(w, 'w');
  if (w === 0) refuse('w', w, 'any other number, or call pointAtInfinity', 'degenerate');
  // Adding 0 turns -0 into 0.
  return [x * w + 0, y * w + 0, z * w + 0, w];
}

/**
 * Divides by w, to give the point (x/w, y/w, z/w).
 *
 * @param h - The four numbers x, y, z and w. A w of 0 throws `'degenerate'`.
 */
export function fromHomogeneous(h: ArrayLike<number>): Point {
  if (isAtInfinity(h)) {
    refuse('The homogeneous point', h, 'one that is not at infinity (w = 0)', 'degenerate');
  }
  return point(h[0] / h[3], h[1] / h[3], h[2] / h[3]);
}

/**
 * Finds the point where a family of parallel lines meet.
 *
 * @param direction - The direction of the lines, of any length but 0.
 * @returns The unit vector along `direction`, and then a w of 0.
 */
export function pointAtInfinity(direction: VectorLike): Homogeneous {
  const [x, y, z] = unit(direction, 'direction');
  return [x, y, z, 0];
}

/**
 * Whether w is 0. There is no tolerance, since any other w names a finite point in some unit.
 *
 * @param h - The four numbers x, y, z and w.
 */
export function isAtInfinity(h: ArrayLike<number>): boolean {
  return checkNumbers(h, 4, 'h')[3] === 0;
}

/** Checks a homogeneous point, and scales its four numbers to unit length. */
function unitHomogeneous(h: ArrayLike<number>, name: string): number[] {
  const values = Array.from(checkNumbers(h, 4, name));
  const length = Math.hypot(...values);
  if (length === 0) refuse(name, h, 'a point, not four zeros', 'degenerate');
  return values.map((value) => value / length);
}

/**
 * Measures the size that errors in `h[i]` are compared with. Lengths and w have different units, so each has its own.
 */
function yardstick(h: number[], i: number): number {
  return i === 3 ? Math.abs(h[3]) : Math.hypot(h[0], h[1], h[2]);
}

/**
 * Whether `a` is a multiple of `b`, so that both name one projective point.
 *
 * @param a - The x, y, z and w of one point. They must not all be 0.
 * @param b - Those of the other. The multiple may be negative.
 * @param tolerance - The relative error that is allowed; by default 1e-12.
 */
export function isProjectivelyEqual(
  a: ArrayLike<number>,
  b: ArrayLike<number>,
  tolerance: number = NEGLIGIBLE,
): boolean {
  checkOperand(tolerance, 'tolerance');
  const p = unitHomogeneous(a, 'a');
  const q = unitHomogeneous(b, 'b');
  // Every 2 by 2 minor must vanish.
  for (let i = 0; i < 4; i++) {
    for (let j = 0; j < 4; j++) {
      const minor = p[i] * q[j] - p[j] * q[i];
      const vanishes = Math.abs(minor) <= tolerance * yardstick(p, i) * yardstick(q, j);
      if (!vanishes) return false;
    }
  }
  return true;
}
