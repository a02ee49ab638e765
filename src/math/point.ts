// Points, and the operations on them that make sense without an origin.
import { checkFinite, checkNumbers, checkOperand, NEGLIGIBLE } from './check.ts';
import { fail, refuse } from './error.ts';
import type { Point, PointLike, Vector, VectorLike } from './types.ts';
import { add, decomposeVector, dot, magnitude, scale, unit, vector } from './vector.ts';

export const ORIGIN: Point = [0, 0, 0];

/**
 * Makes a position, which the compiler will not take for a `Vector`.
 *
 * @param x - The first coordinate. All three must be finite.
 * @param y - The second coordinate.
 * @param z - The third coordinate.
 */
export function point(x: number, y: number, z: number): Point {
  return vector(x, y, z) as readonly [number, number, number];
}

/** Gives the vector from the origin to `p`, with errors that call the point `name`. */
export function fromOrigin(p: PointLike, name: string): Vector {
  checkNumbers(p, 3, name);
  return vector(p[0], p[1], p[2]);
}

/**
 * Point minus point: the vector that leads from one to the other.
 *
 * @param from - The point at its tail.
 * @param to - The point at its tip.
 */
export function displacement(from: PointLike, to: PointLike): Vector {
  return add(fromOrigin(to, 'to'), scale(fromOrigin(from, 'from'), -1));
}

/**
 * Point plus vector: the point that a step leads to.
 *
 * @param p - Where the step starts.
 * @param offset - The direction and the length of the step.
 */
export function displace(p: PointLike, offset: VectorLike): Point {
  const [x, y, z] = add(fromOrigin(p, 'p'), checkNumbers(offset, 3, 'offset'));
  return point(x, y, z);
}

/**
 * Measures the straight line between two points, in their own units.
 *
 * @param from - One end of the line.
 * @param to - The other end.
 */
export function distance(from: PointLike, to: PointLike): number {
  return magnitude(displacement(from, to));
}

/** Measures how far the farthest of these points is from the origin. Their rounding error follows that distance. */
export function maxDistanceFromOrigin(...points: PointLike[]): number {
  return Math.max(...points.map((p) => distance(ORIGIN, p)));
}

/**
 * Whether two points are the same, to within a tolerance.
 *
 * @param p - One point.
 * @param q - The point to compare it with.
 * @param tolerance - How far apart they may be, as a fraction of the farther one's distance from the origin; by default
 *   1e-12.
 */
export function isCoincident(p: PointLike, q: PointLike, tolerance: number = NEGLIGIBLE): boolean {
  checkOperand(tolerance, 'tolerance');
  return distance(p, q) <= tolerance * maxDistanceFromOrigin(p, q);
}

function checkPoints(points: readonly PointLike[]): void {
  if (!Array.isArray(points) || points.length === 0) {
    refuse('points', points, 'an array of at least one point');
  }
  points.forEach((p, i) => checkNumbers(p, 3, `points[${i}]`));
}

/** Sums wᵢ (Pᵢ - P₀), which does not depend on where the origin is. The weights must sum to `total`. */
function weightedOffset(points: readonly PointLike[], weights: ArrayLike<number>, total: number): Vector {
  checkPoints(points);
  const list = Array.from(checkNumbers(weights, points.length, 'weights'));
  const sum = list.reduce((a, b) => a + b);
  const sizeOfTerms = list.reduce((a, b) => a + Math.abs(b), 0);
  const tolerance = sizeOfTerms * (NEGLIGIBLE + list.length * Number.EPSILON);
  if (Math.abs(sum - total) > tolerance) {
    const kind = total === 1 ? 'point' : 'vector';
    refuse('The sum of weights', sum, `weights that sum to ${total}, or the result is no ${kind}`);
  }

  let offset = vector(0, 0, 0);
  for (let i = 0; i < list.length; i++) {
    offset = add(offset, scale(displacement(points[0], points[i]), list[i]));
  }
  return offset;
}

/**
 * Blends points into the point Σ wᵢ Pᵢ.
 *
 * @param points - The Pᵢ, of which there must be at least one.
 * @param weights - A wᵢ for each point. They must sum to 1, and may be negative.
 */
export function affineCombination(points: readonly PointLike[], weights: ArrayLike<number>): Point {
  const offset = weightedOffset(points, weights, 1);
  return displace(points[0], offset);
}

/**
 * Combines points into the vector Σ wᵢ Pᵢ.
 *
 * @param points - The Pᵢ, of which there must be at least one.
 * @param weights - A wᵢ for each point. They must sum to 0.
 */
export function vectorCombination(points: readonly PointLike[], weights: ArrayLike<number>): Vector {
  return weightedOffset(points, weights, 0);
}

/**
 * Finds the mean of some points.
 *
 * @param points - At least one point. They all weigh the same.
 */
export function centroid(points: readonly PointLike[]): Point {
  checkPoints(points);
  return affineCombination(points, new Float64Array(points.length).fill(1 / points.length));
}

/**
 * For three collinear points, finds the r with b - a = r (c - b). Affine maps preserve it.
 *
 * @param a - One end of a segment.
 * @param b - The point that divides the segment, from inside or outside. One that is off its line throws
 *   `'degenerate'`.
 * @param c - The other end, which must differ from `b`.
 */
export function collinearRatio(a: PointLike, b: PointLike, c: PointLike): number {
  const ab = displacement(a, b);
  const bc = displacement(b, c);
  const along = unit(bc, 'c - b');
  // The longer vector gives the line's direction more exactly, so the shorter is measured against it.
  const { perpendicular } = magnitude(ab) < magnitude(bc) ? decomposeVector(ab, bc) : decomposeVector(bc, ab);
  if (magnitude(perpendicular) > NEGLIGIBLE * maxDistanceFromOrigin(a, b, c)) {
    fail('degenerate', 'a, b and c are not collinear. Pass three points of one line.');
  }
  return checkFinite(dot(ab, along) / magnitude(bc), 'The ratio');
}

/**
 * Finds the point that lies farthest in a direction. Of several as far, it takes the first.
 *
 * @param points - The candidates, of which there must be at least one.
 * @param direction - The way to look, of any length but 0.
 * @param from - The point that `offset` is measured from; by default the origin.
 * @returns A copy of the `point`, its `index` in the list, and its `offset`: the signed distance beyond `from`, along
 *   `direction`.
 */
export function farthestPoint(
  points: readonly PointLike[],
  direction: VectorLike,
  from: PointLike = ORIGIN,
): { point: Point; index: number; offset: number } {
  checkPoints(points);
  const d = unit(direction, 'direction');
  const offsets = points.map((p) => dot(displacement(from, p), d));
  const index = offsets.reduce((best, offset, i) => (offset > offsets[best] ? i : best), 0);
  return { point: displace(points[index], [0, 0, 0]), index, offset: offsets[index] };
}
