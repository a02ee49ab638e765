// Converts points to and from spherical, cylindrical and homogeneous coordinates.
import { checkFinite, checkNumbers, checkObject, checkOperand, NEGLIGIBLE } from './check.ts';
import { refuse } from './error.ts';
import { fromOrigin, point } from './point.ts';
import type { Homogeneous, Point, PointLike, VectorLike } from './types.ts';
import { unit } from './vector.ts';

/** A point by its distance from the z axis, its angle `theta` from +x towards +y, and its height. */
export interface Cylindrical {
  radius: number;
  theta: number;
  z: number;
}

/** A point by its distance from the origin, its angle `theta` from +x towards +y, and its angle `phi` from +z. */
export interface Spherical {
  radius: number;
  theta: number;
  phi: number;
}

/** The point at these cylindrical coordinates. */
export function fromCylindrical(coordinates: Cylindrical): Point {
  const { radius, theta, z } = checkObject(coordinates, 'coordinates');
  checkFinite(radius, 'radius');
  checkFinite(theta, 'theta');
  return point(radius * Math.cos(theta), radius * Math.sin(theta), z);
}

/** Cylindrical coordinates, with `theta` from -π to π. */
export function toCylindrical(p: PointLike): Cylindrical {
  const [x, y, z] = fromOrigin(p, 'p');
  return { radius: Math.hypot(x, y), theta: Math.atan2(y, x), z };
}

/** The point at these spherical coordinates. */
export function fromSpherical(coordinates: Spherical): Point {
  const { radius, theta, phi } = checkObject(coordinates, 'coordinates');
  checkFinite(radius, 'radius');
  checkFinite(phi, 'phi');
  return fromCylindrical({ radius: radius * Math.sin(phi), theta, z: radius * Math.cos(phi) });
}

/** Spherical coordinates, with `theta` from -π to π and `phi` from 0 to π. */
export function toSpherical(p: PointLike): Spherical {
  const { radius, theta, z } = toCylindrical(p);
  return { radius: Math.hypot(radius, z), theta, phi: Math.atan2(radius, z) };
}

/** The homogeneous point (wx, wy, wz, w), for any `w` but 0. */
export function toHomogeneous(p: PointLike, w: number = 1): Homogeneous {
  const [x, y, z] = fromOrigin(p, 'p');
  checkFinite(w, 'w');
  if (w === 0) refuse('w', w, 'any other number, or call pointAtInfinity', 'degenerate');
  // Adding 0 turns -0 into 0.
  return [x * w + 0, y * w + 0, z * w + 0, w];
}

/** The point (x/w, y/w, z/w). A point at infinity has none, and is an error. */
export function fromHomogeneous(h: ArrayLike<number>): Point {
  if (isAtInfinity(h)) {
    refuse('The homogeneous point', h, 'one that is not at infinity (w = 0)', 'degenerate');
  }
  return point(h[0] / h[3], h[1] / h[3], h[2] / h[3]);
}

/** The point where all lines along `direction` meet: its unit vector, then 0. */
export function pointAtInfinity(direction: VectorLike): Homogeneous {
  const [x, y, z] = unit(direction, 'direction');
  return [x, y, z, 0];
}

/** Whether w is 0. There is no tolerance, since any other w names a finite point in some unit. */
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

/** Whether `a` is a multiple of `b`, so that both name one projective point, to a relative `tolerance`. */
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
