// Convex parts of one primitive, in its own barycentric coordinates. There every triangle is the same triangle,
// whatever its size or shape on the screen. `corners` says what the primitive is: 1 for a point, 2 for a line and 3 for
// a triangle.
import { twiceArea } from '../cpu/clipper.ts';

/** The corners of a polygon in order, the two ends of a segment, or one point. Each is three weights. */
export type Polygon = number[][];

/** A half-space is where a linear function is 0 or more. It is given by that function's value at each corner. */
export type HalfSpace = number[];

export function wholePrimitive(corners: number): Polygon {
  const triangle = [
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
  ];
  return triangle.slice(0, corners);
}

/** Evaluates, at `weights`, the linear function that has these values at the primitive's corners. */
export function interpolate(values: number[], weights: number[]): number {
  return values.reduce((sum, value, k) => sum + value * weights[k], 0);
}

/** One step of Sutherland-Hodgman clipping. Any numbers that follow a point's weights are interpolated with them. */
export function clipToHalfSpace(polygon: Polygon, corners: number, halfSpace: HalfSpace): Polygon {
  const kept: Polygon = [];
  for (let i = 0; i < polygon.length; i++) {
    const from = polygon[i];
    // A line has no edge from its end back to its start.
    const to = corners === 3 ? polygon[(i + 1) % polygon.length] : (polygon[i + 1] ?? from);
    const fromValue = interpolate(halfSpace, from);
    const toValue = interpolate(halfSpace, to);
    const isFromInside = fromValue >= 0;
    const isToInside = toValue >= 0;

    if (isFromInside) kept.push(from);
    if (isFromInside !== isToInside) {
      kept.push(from.map((_, k) => (fromValue * to[k] - toValue * from[k]) / (fromValue - toValue)));
    }
  }
  return kept;
}

/** Returns the part of a polygon that is inside each half-space by `margin` or more. */
export function clipToHalfSpaces(
  polygon: Polygon,
  corners: number,
  halfSpaces: HalfSpace[],
  margin: number = 0,
): Polygon {
  let kept = polygon;
  for (const halfSpace of halfSpaces) {
    const moved = halfSpace.map((value) => value - margin);
    kept = clipToHalfSpace(kept, corners, moved);
  }
  return kept;
}

/** Returns the share of the primitive that a polygon covers, which is negative if it runs the other way. */
export function signedShare(polygon: Polygon, corners: number): number {
  if (polygon.length < corners) return 0;
  if (corners === 1) return 1;
  if (corners === 2) return polygon[1][1] - polygon[0][1];
  return twiceArea(polygon.map(([, u, v]) => [u, v]));
}

/** Returns the most that `signedShare` changes when each weight moves by a small amount, over that amount. */
export function shareSensitivity(polygon: Polygon, corners: number): number {
  if (corners === 1) return 0;
  if (corners === 2) return 2;
  let sum = 0;
  for (let i = 0; i < polygon.length; i++) {
    const [, u, v] = polygon[i];
    const [, nextU, nextV] = polygon[(i + 1) % polygon.length];
    sum += 2 * (Math.abs(nextU - u) + Math.abs(nextV - v));
  }
  return sum;
}

/** Returns the half-space where `constant + perU * u + perV * v` is 0 or more. u and v are the last two weights. */
export function halfSpaceFrom(constant: number, perU: number, perV: number): HalfSpace {
  return [constant, constant + perU, constant + perV];
}

/** Returns the half-spaces that enclose a segment or a triangle which runs the right way. */
function enclosingHalfSpaces(piece: Polygon, corners: number): HalfSpace[] {
  if (corners === 2) {
    const start = piece[0][1];
    const end = piece[1][1];
    return [halfSpaceFrom(-start, 1, 0), halfSpaceFrom(end, -1, 0)];
  }
  return piece.map(([, u, v], i) => {
    const [, nextU, nextV] = piece[(i + 1) % 3];
    return halfSpaceFrom(u * (nextV - v) - v * (nextU - u), v - nextV, nextU - u);
  });
}

/** Returns the share of the primitive that lies both in a polygon and in a piece. A flipped piece covers nothing. */
export function overlapShare(polygon: Polygon, piece: Polygon, corners: number): number {
  if (corners === 1) return signedShare(polygon, corners);
  if (!(signedShare(piece, corners) > 0)) return 0;
  const overlap = clipToHalfSpaces(polygon, corners, enclosingHalfSpaces(piece, corners));
  return signedShare(overlap, corners);
}
