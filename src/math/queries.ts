// Distances, incidence and surface normals. A tolerance is a fraction of the points' distance from the origin.
import { checkNumbers, checkObject, checkOperand, NEGLIGIBLE } from './check.ts';
import { refuse } from './error.ts';
import { centroid, displace, displacement, distance, fromOrigin, maxDistanceFromOrigin } from './point.ts';
import type { Line, Plane, PlaneLike, Point, PointLike, Vector, VectorLike } from './types.ts';
import { decomposeVector, dot, magnitude, normalize, scale, subtract, unit } from './vector.ts';

/**
 * Builds a plane from a point and a normal.
 *
 * @param p - A point of the plane.
 * @param normal - A vector that points to the plane's inside, of any length but 0.
 * @returns The plane, with (a, b, c) of unit length.
 * @example
 * ```ts
 * // Keeps what has x >= 2.
 * const cutView = { ...view, clipPlanes: [planeThrough([2, 0, 0], [1, 0, 0])] };
 * ```
 */
export function planeThrough(p: PointLike, normal: VectorLike): Plane {
  const n = unit(normal, 'normal');
  // Unlike negation, subtraction from 0 never gives -0.
  return [n[0], n[1], n[2], 0 - dot(n, fromOrigin(p, 'p'))];
}

function readPlaneNormal(plane: PlaneLike): Vector {
  checkNumbers(plane, 4, 'plane');
  return [plane[0], plane[1], plane[2]];
}

/**
 * Measures the distance from a point to a plane. It is above 0 on the side that the normal points to.
 *
 * @param p - The point to measure from.
 * @param plane - Its a, b, c and d. The normal (a, b, c) may have any length but 0.
 */
export function signedDistanceToPlane(p: PointLike, plane: PlaneLike): number {
  const normal = readPlaneNormal(plane);
  return dot(unit(normal, "The plane's normal"), fromOrigin(p, 'p')) + plane[3] / magnitude(normal);
}

/**
 * Whether a point lies on a plane.
 *
 * @param p - The point to test.
 * @param plane - Its a, b, c and d. The normal (a, b, c) may have any length but 0.
 * @param tolerance - How far off `p` may be, as a fraction of its distance from the origin; by default 1e-12.
 */
export function isOnPlane(p: PointLike, plane: PlaneLike, tolerance: number = NEGLIGIBLE): boolean {
  checkOperand(tolerance, 'tolerance');
  return Math.abs(signedDistanceToPlane(p, plane)) <= tolerance * maxDistanceFromOrigin(p);
}

/** Finds the vector from the nearest point of a line to `p`. */
function offsetFromLine(p: PointLike, line: Line): Vector {
  const { origin, direction } = checkObject(line, 'line');
  checkNumbers(origin, 3, 'origin');
  checkNumbers(p, 3, 'p');
  return decomposeVector(displacement(origin, p), direction).perpendicular;
}

/**
 * Measures the distance from a point to the nearest point of a line.
 *
 * @param p - The point to measure from.
 * @param line - The line, which runs without end both ways.
 */
export function distanceToLine(p: PointLike, line: Line): number {
  return magnitude(offsetFromLine(p, line));
}

/**
 * Whether a point lies on a line.
 *
 * @param p - The point to test.
 * @param line - The line, which runs without end both ways.
 * @param tolerance - How far off `p` may be, as a fraction of the distance from (0, 0, 0) to `p` or to `line.origin`,
 *   whichever is greater; by default 1e-12.
 */
export function isOnLine(p: PointLike, line: Line, tolerance: number = NEGLIGIBLE): boolean {
  checkOperand(tolerance, 'tolerance');
  return distanceToLine(p, line) <= tolerance * maxDistanceFromOrigin(p, line.origin);
}

/** How a line meets a plane. */
export type Intersection =
  | {
      /** The line meets the plane at one point. */
      kind: 'crossing';
      /** Where it crosses, which is `origin + t * direction`. */
      point: Point;
      /** How far along the line it crosses, in lengths of `direction`. It is negative behind `origin`. */
      t: number;
    }
  | {
      /** The line runs beside the plane, and never meets it. */
      kind: 'parallel';
    }
  | {
      /** The line lies in the plane. */
      kind: 'contained';
    };

/**
 * Finds where a line crosses a plane, or else whether it runs beside the plane or in it.
 *
 * @param line - The line, which runs without end both ways. The result of `pickRay` will do.
 * @param plane - Its a, b, c and d, in the same coordinates as the line.
 * @param tolerance - The greatest sine of their angle that counts as parallel; by default 1e-12. It is also passed to
 *   `isOnPlane`, to tell whether a parallel line is contained.
 */
export function intersectLinePlane(
  line: Line,
  plane: PlaneLike,
  tolerance: number = NEGLIGIBLE,
): Intersection {
  checkOperand(tolerance, 'tolerance');
  const { origin, direction } = checkObject(line, 'line');
  const height = signedDistanceToPlane(checkNumbers(origin, 3, 'origin'), plane);
  const slope = dot(normalize(readPlaneNormal(plane)), unit(direction, 'direction'));
  if (Math.abs(slope) <= tolerance) {
    return { kind: isOnPlane(origin, plane, tolerance) ? 'contained' : 'parallel' };
  }
  const t = 0 - height / slope / magnitude(direction);
  return { kind: 'crossing', point: displace(origin, scale(direction, t)), t };
}

/**
 * Finds a sphere about the centroid that holds every point.
 *
 * @param points - The points to enclose, of which there must be at least one.
 * @returns The sphere's `center`, and its `radius`, which is at most twice the least possible.
 */
export function containingSphere(points: readonly PointLike[]): { center: Point; radius: number } {
  const center = centroid(points);
  return { center, radius: points.reduce((radius, p) => Math.max(radius, distance(center, p)), 0) };
}

/**
 * Finds the outward unit normal of a cylinder.
 *
 * @param p - A point of the surface, which fixes the radius. It must be off the axis.
 * @param axis - The line down the middle of the cylinder.
 */
export function cylinderNormal(p: PointLike, axis: Line): Vector {
  if (isOnLine(p, axis)) refuse('p', p, 'a point off the axis, where there is a normal', 'degenerate');
  return normalize(offsetFromLine(p, axis));
}

/**
 * Finds the outward unit normal of a cone.
 *
 * @param p - A point of the surface, on either nappe, which fixes the cone's angle. It must be off the axis.
 * @param axis - The line down the middle of the cone. Its `origin` is the apex.
 */
export function coneNormal(p: PointLike, axis: Line): Vector {
  const outward = cylinderNormal(p, axis);
  const w = normalize(axis.direction);
  const ruling = normalize(displacement(axis.origin, p));
  const cosine = dot(ruling, w);
  const sine = dot(ruling, outward);
  // The normal is the ruling, turned a right angle away from the axis.
  return subtract(scale(outward, Math.abs(cosine)), scale(w, cosine < 0 ? -sine : sine));
}
