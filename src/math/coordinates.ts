// Spherical, cylindrical and homogeneous coordinates. θ turns from +x towards +y, and φ leans away from +z.
import { checkFinite, NEGLIGIBLE, checkNumbers, checkObject } from './check.ts';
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
  return point(
    checkFinite(radius, 'radius') * Math.cos(checkFinite(theta, 'theta')),
    radius * Math.sin(theta),
    z,
  );
}

/** Cylindrical coordinates, with `theta` from -π to π. */
export function toCylindrical(p: PointLike): Cylindrical {
  const [x, y, z] = fromOrigin(p, 'p');
  return { radius: Math.hypot(x, y), theta: Math.atan2(y, x), z };
}

/** The point at these spherical coordinates. */
export function fromSpherical(coordinates: Spherical): Point {
  const { radius, theta, phi } = checkObject(coordinates, 'coordinates');
  const z = checkFinite(radius, 'radius') * Math.cos(checkFinite(phi, 'phi'));
  return fromCylindrical({ radius: radius * Math.sin(phi), theta, z });
}

/** Spherical coordinates, with `theta` from -π to π and `phi` from 0 to π. */
export function toSpherical(p: PointLike): Spherical {
  const { radius, theta, z } = toCylindrical(p);
  return { radius: Math.hypot(radius, z), theta, phi: Math.atan2(radius, z) };
}

/** (wx, wy, wz, w), for any `w` but 0. */
export function toHomogeneous(p: PointLike, w: number = 1): Homogeneous {
  const [x, y, z] = fromOrigin(p, 'p');
  if (checkFinite(w, 'w') === 0) refuse('w', w, 'any other number, or call pointAtInfinity', 'degenerate');
  return [x * w + 0, y * w + 0, z * w + 0, w];
}

/** (x/w, y/w, z/w). A point at infinity has none, and is an error. */
export function fromHomogeneous(h: ArrayLike<number>): Point {
  if (isAtInfinity(h))
    refuse('The homogeneous point', h, 'one that is not at infinity (w = 0)', 'degenerate');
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

/** Whether `a` is a multiple of `b`, so that both name one projective point, to a relative `tolerance`. */
export function isProjectivelyEqual(
  a: ArrayLike<number>,
  b: ArrayLike<number>,
  tolerance: number = NEGLIGIBLE,
): boolean {
  const [p, q] = [a, b].map((h, i) => {
    const name = i ? 'b' : 'a';
    const list = Array.from(checkNumbers(h, 4, name));
    const size = Math.hypot(...list) || refuse(name, h, 'a point, not four zeros', 'degenerate');
    return list.map((value) => value / size);
  });
  // Every 2 by 2 minor must vanish. Lengths and w have different units, so each has its own yardstick.
  const size = (h: number[], i: number): number => (i === 3 ? Math.abs(h[3]) : Math.hypot(h[0], h[1], h[2]));
  return p.every((_, i) =>
    q.every((_, j) => Math.abs(p[i] * q[j] - p[j] * q[i]) <= tolerance * size(p, i) * size(q, j)),
  );
}
