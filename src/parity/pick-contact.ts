// Finds the area of a line or a triangle in which rounding could put a hit. Outlines here are measured from the cursor,
// in pixels.
import { isCulled } from '../cpu/stages.ts';
import type { Cursor } from '../viewing/cursor.ts';
import type { ExpectedVertex } from './expected-vertex.ts';
import { type InsideParts, type PartCorner, screenError, type ScreenParts } from './inside-parts.ts';
import { clampToUnit, distanceToOutline, erode, type ScreenOutline, twiceSignedArea } from './outline.ts';
import { clipToHalfSpaces } from './polygon.ts';

export interface Interval {
  min: number;
  max: number;
}

/** Where a primitive meets the cursor. */
export interface Contact {
  /** The corners of the area in which a path may put the hit. */
  points: ScreenOutline;
  /** The end of a line's inside part at which every path puts the hit, if there is one: 0 or 1. */
  end?: number;
  distance: Interval;
  isAtEdge: boolean;
  /** Whether the cursor is certain to hit the inner part, if a path keeps the primitive. */
  mustHit: boolean;
  mayBeCulled: boolean;
}

/** The part of a line that may hold the hit. */
type Stretch = Pick<Contact, 'points' | 'end'>;

/**
 * A point here has more numbers after its `screenPoint`, which are all linear on the screen: the intervals of its
 * nearness and its z, min first, and its three weights in the primitive, each divided by its clip w.
 */
export const NEARNESS_AT = 3;
export const Z_AT = 5;
export const WEIGHTS_AT = 7;

/** Every path takes a line of fewer pixels than this to be seen end on. It is half of the paths' own limit. */
const END_ON_PIXELS = 5e-7;

/** The cursor, as a `screenPoint`. */
const CURSOR = [1, 0, 0];
/** The half-spaces x ≥ 0, y ≥ 0, x ≤ 0 and y ≤ 0. With a margin below 0, they enclose a square round the cursor. */
const AROUND_CURSOR = [
  [0, 1, 0],
  [0, 0, 1],
  [0, -1, 0],
  [0, 0, -1],
];

export function intervalOf(values: number[]): Interval {
  return { min: Math.min(...values), max: Math.max(...values) };
}

/** Returns the smallest interval that holds the one at `at` in every point. */
export function enclosingInterval(points: ScreenOutline, at: number): Interval {
  return intervalOf(points.flatMap((point) => [point[at], point[at + 1]]));
}

/** Whether every path sees a line end on. `corners` are the two ends of `line`. */
function isEndOn({ lens, exactInput }: ExpectedVertex, line: ScreenOutline, corners: PartCorner[]): boolean {
  if (!exactInput || line.length < 2) return false;
  // Two vertices that differ only in z are rounded alike, however far they are from the origin.
  const [start, end] = corners;
  const isUncut = start.weights[0] === 1 && end.weights[1] === 1;
  if (isUncut && [0, 1, 3].every((axis) => start.clip[axis] === end.clip[axis])) return true;

  const [startError, endError] = corners.map(({ clip, rankingError }) =>
    screenError(lens, clip, rankingError),
  );
  return distanceToOutline([line[0]], line[1]) + startError + endError < END_ON_PIXELS;
}

/** A line that is seen end on is hit at its nearer end, or at either if rounding cannot tell which that is. */
function findNearerEnd(line: ScreenOutline): Stretch {
  const [first, second] = line.map((point) => enclosingInterval([point], NEARNESS_AT));
  if (first.min > second.max) return { points: [line[0]], end: 0 };
  if (second.min > first.max) return { points: [line[1]], end: 1 };
  return { points: line };
}

/** Returns the stretch of a line that rounding could make the closest to the cursor. */
function findClosestStretch(line: ScreenOutline, tolerance: number): Stretch {
  const [start, end = start] = line;
  const dx = end[1] - start[1];
  const dy = end[2] - start[2];
  const length = Math.hypot(dx, dy);
  if (!(length > 4 * tolerance)) return { points: line };

  // Moving the ends slides the closest point along. It also turns the line, which counts for more the further
  // off it is.
  const closest = -(start[1] * dx + start[2] * dy) / length ** 2;
  const leverage = 1 + (2 * distanceToOutline(line, CURSOR)) / length;
  const error = (2 * tolerance * leverage) / length;
  const from = clampToUnit(closest - error);
  const to = clampToUnit(closest + error);
  if (to === 0) return { points: [start], end: 0 };
  if (from === 1) return { points: [end], end: 1 };
  const pointAt = (t: number): number[] => start.map((value, i) => (1 - t) * value + t * end[i]);
  return { points: [pointAt(from), pointAt(to)] };
}

/** A line or a point is hit where it comes closest to the cursor, if that is within the radius. */
export function findLineContact(
  expected: ExpectedVertex,
  { radius }: Cursor,
  { inner, outer, tolerance }: ScreenParts,
  parts: InsideParts,
): Contact | undefined {
  const distance = { min: distanceToOutline(outer, CURSOR), max: distanceToOutline(inner, CURSOR) };
  if (!(distance.min <= radius + tolerance)) return undefined;

  const findStretch = (line: ScreenOutline, corners: PartCorner[]): Stretch =>
    isEndOn(expected, line, corners) ? findNearerEnd(line) : findClosestStretch(line, tolerance);
  const onOuter = findStretch(outer, parts.outer);
  const onInner = inner.length > 0 ? findStretch(inner, parts.inner) : { points: outer };
  return {
    points: [...onOuter.points, ...onInner.points],
    end: onOuter.end === onInner.end ? onOuter.end : undefined,
    distance,
    isAtEdge: false,
    mustHit: distance.max <= radius - tolerance,
    mayBeCulled: false,
  };
}

/** Whether a triangle is so much thinner than the error of wide arithmetic that no path may hit it. */
function isDegenerate({ lens }: ExpectedVertex, outline: ScreenOutline, corners: PartCorner[]): boolean {
  const [, firstX, firstY] = outline[0];
  const length = Math.max(...outline.map(([, x, y]) => Math.hypot(x - firstX, y - firstY)));
  const width = Math.abs(twiceSignedArea(outline)) / length;
  const errors = corners.map(({ clip, rankingError }) => screenError(lens, clip, rankingError));
  return !(width > Math.min(...errors) / 64);
}

/** A triangle is hit where it covers the cursor, unless it is culled. */
export function findTriangleContact(
  expected: ExpectedVertex,
  { inner, outer, tolerance }: ScreenParts,
  outerCorners: PartCorner[],
): Contact | undefined {
  const { lens, cull } = expected;
  const points = clipToHalfSpaces(outer, 3, AROUND_CURSOR, -tolerance);
  if (points.length === 0) return undefined;
  if (expected.exactInput && isDegenerate(expected, outer, outerCorners)) return undefined;

  // A sliver may face either way. For any other, the sign of the viewport's y scale gives the winding in NPC.
  const mayBeCulled = !!cull && erode(outer, tolerance).length === 0;
  if (cull && !mayBeCulled && isCulled(cull, twiceSignedArea(outer) * lens.scale[1])) return undefined;

  const isAtEdge = distanceToOutline(erode(inner, tolerance), CURSOR) > 0;
  return { points, distance: { min: 0, max: 0 }, isAtEdge, mustHit: !isAtEdge, mayBeCulled };
}
