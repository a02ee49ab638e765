// Distances, incidence and surface normals. A tolerance is a fraction of the points' distance from the origin.
import { checkNumbers, checkObject, checkOperand, NEGLIGIBLE } from './check.ts';
import { refuse } from './error.ts';
import { centroid, displace, displacement, distance, fromOrigin, maxDistanceFromOrigin } from './point.ts';
import type { Line, Plane, PlaneLike, Point, PointLike, Vector, VectorLike } from './types.ts';
import { decomposeVector, dot, magnitude, normalize, scale, subtract, unit } from './vector.ts';

/** The plane through a point, with its inside where `normal` points. (a, b, c) comes out unit length. */
export function planeThrough(p: PointLike, normal: VectorLike): Plane {
  const n = unit(normal, 'normal');
  // Unlike negation, subtraction from 0 never gives -0.
  return [n[0], n[1], n[2], 0 - dot(n, fromOrigin(p, 'p'))];
}

function readPlaneNormal(plane: PlaneLike): Vector {
  checkNumbers(plane, 4, 'plane');
  return [plane[0], plane[1], plane[2]];
}

/** The distance from `p` to a plane: above 0 on the side that its normal points to. */
export function signedDistanceToPlane(p: PointLike, plane: PlaneLike): number {
  const normal = readPlaneNormal(plane);
  return dot(unit(normal, "The plane's normal"), fromOrigin(p, 'p')) + plane[3] / magnitude(normal);
}

/** Whether `p` lies on a plane. */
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

/** The distance from `p` to a line. */
export function distanceToLine(p: PointLike, line: Line): number {
  return magnitude(offsetFromLine(p, line));
}

/** Whether `p` lies on a line. */
export function isOnLine(p: PointLike, line: Line, tolerance: number = NEGLIGIBLE): boolean {
  checkOperand(tolerance, 'tolerance');
  return distanceToLine(p, line) <= tolerance * maxDistanceFromOrigin(p, line.origin);
}

/** How a line meets a plane. Where it crosses, `point` is `origin + t * direction`. */
export type Intersection =
  { kind: 'crossing'; point: Point; t: number } | { kind: 'parallel' } | { kind: 'contained' };

/** Where a line crosses a plane, or else whether it runs beside the plane or in it. */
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

/** A sphere about the centroid that holds every point. Its radius is at most twice the least possible. */
export function containingSphere(points: readonly PointLike[]): { center: Point; radius: number } {
  const center = centroid(points);
  return { center, radius: points.reduce((radius, p) => Math.max(radius, distance(center, p)), 0) };
}

/** The outward unit normal at `p` of the cylinder about `axis` that passes through `p`. */
export function cylinderNormal(p: PointLike, axis: Line): Vector {
  if (isOnLine(p, axis)) refuse('p', p, 'a point off the axis, where there is a normal', 'degenerate');
  return normalize(offsetFromLine(p, axis));
}

/** The outward unit normal at `p` of the cone through `p` with its apex at `axis.origin`. Either nappe will do. */
export function coneNormal(p: PointLike, axis: Line): Vector {
  const outward = cylinderNormal(p, axis);
  const w = normalize(axis.direction);
  const ruling = normalize(displacement(axis.origin, p));
  const cosine = dot(ruling, w);
  const sine = dot(ruling, outward);
  // The normal is the ruling, turned a right angle away from the axis.
  return subtract(scale(outward, Math.abs(cosine)), scale(w, cosine < 0 ? -sine : sine));
}
