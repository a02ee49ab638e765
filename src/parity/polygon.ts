// Convex parts of one primitive, in its own barycentric coordinates. There every triangle is the same triangle,
// whatever its size or shape on the screen, and a half-space is three numbers: its value at each corner.

import { twiceArea } from '../cpu/clipper.ts';

/** The corners of a polygon in order, the two ends of a segment, or one point. Each is three weights. */
export type Polygon = number[][];

export function wholePrimitive(corners: number): Polygon {
  return Array.from({ length: corners }, (_, k) => [+(k === 0), +(k === 1), +(k === 2)]);
}

/** The value at `weights` of the linear function that has these values at the corners. */
export function valueAt(values: number[], weights: number[]): number {
  return values.reduce((sum, value, k) => sum + value * weights[k], 0);
}

/** The part of a polygon of a primitive with `corners` corners where a linear function is 0 or more. */
export function restrict(polygon: Polygon, corners: number, values: number[]): Polygon {
  return polygon.flatMap((p, i) => {
    const q = corners === 3 ? polygon[(i + 1) % polygon.length] : (polygon[i + 1] ?? p);
    const [a, b] = [valueAt(values, p), valueAt(values, q)];
    const kept = a >= 0 ? [p] : [];
    return a >= 0 === b >= 0 ? kept : [...kept, p.map((weight, k) => (a * q[k] - b * weight) / (a - b))];
  });
}

/** The part of a polygon where each of some linear functions is `margin` or more. */
export function within(polygon: Polygon, corners: number, sides: number[][], margin: number = 0): Polygon {
  const moved = sides.map((side) => side.map((value) => value - margin));
  return moved.reduce((part, side) => restrict(part, corners, side), polygon);
}

/** The share of the primitive that a polygon covers; negative if it runs the other way. */
export function measure(polygon: Polygon, corners: number): number {
  if (polygon.length < corners) return 0;
  if (corners < 3) return corners === 1 ? 1 : polygon[1][1] - polygon[0][1];

  return twiceArea(polygon.map(([, u, v]) => [u, v]));
}

/** The most that `measure` changes when each weight moves by a small amount, over that amount. */
export function sensitivity(polygon: Polygon, corners: number): number {
  if (corners < 3) return 2 * (corners - 1);
  return polygon.reduce((sum, [, u, v], i) => {
    const next = polygon[(i + 1) % polygon.length];
    return sum + 2 * (Math.abs(next[1] - u) + Math.abs(next[2] - v));
  }, 0);
}

/** The share of the primitive that lies both in a polygon and in a piece that runs the right way. */
export function overlap(polygon: Polygon, piece: Polygon, corners: number): number {
  if (corners === 1) return measure(polygon, corners);
  if (!(measure(piece, corners) > 0)) return 0;
  // Each side of the piece as a function a + b u + c v, where (u, v) are the second and third weights.
  const sides = piece.map(([, u, v], i) => {
    if (corners === 2) return i ? [u, -1, 0] : [-u, 1, 0];
    const [, nextU, nextV] = piece[(i + 1) % 3];
    return [u * (nextV - v) - v * (nextU - u), v - nextV, nextU - u];
  });
  const atCorners = sides.map(([a, b, c]) => [a, a + b, a + c]);
  return measure(within(polygon, corners, atCorners), corners);
}
