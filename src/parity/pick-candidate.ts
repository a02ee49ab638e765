// Works out what a correct pick may say of one primitive: whether it may or must be hit, and intervals for the
// distance, nearness and depth of the hit. The primitive's inner and outer parts are projected to the screen, and cut
// down to the place where rounding could put the hit. Outlines here are measured from the cursor, in pixels.
import { isCulled } from '../cpu/stages.ts';
import {
  checkCursor,
  type Cursor,
  cursorExtent,
  extentInNpc,
  hasCursor,
  pickCursor,
} from '../viewing/cursor.ts';
import type { Extent } from '../viewing/extent.ts';
import { buildRanking, pointNearness, type Ranking } from '../viewing/nearness.ts';
import { ULP } from './error-bounds.ts';
import type { ExpectedVertex } from './expected-vertex.ts';
import {
  findInsideParts,
  largestScreenError,
  type PartCorner,
  screenError,
  type ScreenParts,
} from './inside-parts.ts';
import {
  clampToUnit,
  distanceToOutline,
  erode,
  type ScreenOutline,
  screenPoint,
  twiceSignedArea,
} from './outline.ts';
import { clipToHalfSpaces, interpolate } from './polygon.ts';
import type { Verification } from './verification.ts';
import { decideInView, mayMissFocus, mustMissFocus } from './visibility.ts';

interface Interval {
  min: number;
  max: number;
}

/** A primitive that some correct path may find at the cursor. */
export interface PickCandidate {
  primitive: number;
  vertices: number[];
  /** How many pixels rounding could move it. */
  tolerance: number;
  /** The part that every path must keep. It is empty if rounding could drop the whole primitive. */
  certainOutline: ScreenOutline;
  /** Whether every path must find it at the cursor. */
  isCertain: boolean;
  /**
   * Whether the cursor is at an edge of the triangle, or closest to an end of the line, which a neighbour may share.
   */
  isAtEdge: boolean;
  /** How many pixels the hit is from the cursor. */
  distance: Interval;
  nearness: Interval;
  /** The hit's z in NPC. */
  z: Interval;
  /** Two candidates with the same key are equally near on every path. */
  tieKey?: string;
}

/** What is the same for every primitive of one pick. */
export interface PickSetup {
  expected: ExpectedVertex;
  cursor: Cursor;
  ranking: Ranking;
  focus: Extent;
  /** How many pixels the rounding of the cursor and the viewport can move one against the other. */
  cursorError: number;
}

/** Where a primitive meets the cursor. */
interface Contact {
  /** The corners of the area in which a path may put the hit. */
  points: ScreenOutline;
  distance: Interval;
  isAtEdge: boolean;
  /** Whether the cursor is certain to hit the inner part, if a path keeps the primitive. */
  mustHit: boolean;
  mayBeCulled: boolean;
}

/** A point here has four more numbers after its weights, which clipping interpolates: two intervals, min first. */
const NEARNESS_AT = 3;
const Z_AT = 5;

/** The last steps to a nearness or a depth cost this many ULPs. */
const RESULT_ULPS = 16;

/** The cursor, as a `screenPoint`. */
const CURSOR = [1, 0, 0];
/** The half-spaces x ≥ 0, y ≥ 0, x ≤ 0 and y ≤ 0. With a margin below 0, they enclose a square round the cursor. */
const AROUND_CURSOR = [
  [0, 1, 0],
  [0, 0, 1],
  [0, -1, 0],
  [0, 0, -1],
];

export function buildPickSetup({ mesh, view, expected }: Verification): PickSetup {
  const { lens } = expected;
  const cursor = pickCursor(checkCursor(view), lens, mesh.corners);
  const ranking = buildRanking(view, lens);
  const focus = extentInNpc(lens, cursorExtent(cursor, mesh.corners));
  const termsX = Math.abs(lens.scale[0]) + Math.abs(lens.offset[0]);
  const termsY = Math.abs(lens.scale[1]) + Math.abs(lens.offset[1]);
  const cursorError = 8 * ULP * (termsX + termsY + Math.abs(cursor.x) + Math.abs(cursor.y));
  return { expected, cursor, ranking, focus, cursorError };
}

/** `modelWs` holds the w in MC of each of the primitive's vertices. */
function boundNearness(
  ranking: Ranking,
  { clip, weights, rankingError }: PartCorner,
  modelWs: number[],
): { value: number; error: number } {
  const value = pointNearness(ranking, clip, interpolate(modelWs, weights));
  const fromZ = Math.abs(ranking.z) * rankingError[2];
  const fromW = 2 * Math.abs(value - ranking.w) * rankingError[3];
  return { value, error: (fromZ + fromW) / clip[3] };
}

/** Returns a corner's `screenPoint`, followed by the intervals of its nearness and its z. */
function projectCorner(
  { expected, cursor, ranking }: PickSetup,
  corner: PartCorner,
  modelWs: number[],
): number[] {
  const { scale, offset } = expected.lens;
  const { clip, error } = corner;
  const x = (clip[0] / clip[3]) * scale[0] + offset[0] - cursor.x;
  const y = (clip[1] / clip[3]) * scale[1] + offset[1] - cursor.y;
  const z = clip[2] / clip[3];
  const zError = (error[2] + Math.abs(z) * error[3]) / (clip[3] - error[3]) + RESULT_ULPS * ULP;
  const { value: nearness, error: propagated } = boundNearness(ranking, corner, modelWs);
  const nearnessError = propagated + RESULT_ULPS * ULP * Math.abs(nearness);
  return [...screenPoint(x, y), nearness - nearnessError, nearness + nearnessError, z - zError, z + zError];
}

/** Returns the smallest interval that holds the one at `at` in every point. */
function enclosingInterval(points: ScreenOutline, at: number): Interval {
  return {
    min: Math.min(...points.map((point) => point[at])),
    max: Math.max(...points.map((point) => point[at + 1])),
  };
}

/** Returns the stretch of a line that rounding could make the closest to the cursor. */
function findClosestStretch(
  line: ScreenOutline,
  tolerance: number,
): { points: ScreenOutline; isAtEnd: boolean } {
  const [start, end = start] = line;
  const dx = end[1] - start[1];
  const dy = end[2] - start[2];
  const length = Math.hypot(dx, dy);
  if (!(length > 4 * tolerance)) return { points: line, isAtEnd: line.length > 1 };

  // Moving the ends slides the closest point along. It also turns the line, which counts for more the further
  // off it is.
  const closest = -(start[1] * dx + start[2] * dy) / length ** 2;
  const leverage = 1 + (2 * distanceToOutline(line, CURSOR)) / length;
  const error = (2 * tolerance * leverage) / length;
  const from = clampToUnit(closest - error);
  const to = clampToUnit(closest + error);
  const pointAt = (t: number): number[] => start.map((value, i) => (1 - t) * value + t * end[i]);
  return { points: [pointAt(from), pointAt(to)], isAtEnd: from === 0 || to === 1 };
}

/** A line or a point is hit where it comes closest to the cursor, if that is within the radius. */
function findLineContact({ radius }: Cursor, { inner, outer, tolerance }: ScreenParts): Contact | undefined {
  const distance = { min: distanceToOutline(outer, CURSOR), max: distanceToOutline(inner, CURSOR) };
  if (!(distance.min <= radius + tolerance)) return undefined;

  const onOuter = findClosestStretch(outer, tolerance);
  const onInner = inner.length > 0 ? findClosestStretch(inner, tolerance).points : outer;
  return {
    points: [...onOuter.points, ...onInner],
    distance,
    isAtEdge: onOuter.isAtEnd,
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
function findTriangleContact(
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

/** Primitives tie if they are level at the same nearness, or if their vertices have the same clip coordinates. */
function findTieKey(
  { expected, ranking }: PickSetup,
  vertices: number[],
  corners: PartCorner[],
  modelWs: number[],
): string {
  const nearnesses = corners.map((corner) => boundNearness(ranking, corner, modelWs));
  const level = nearnesses[0].value;
  const maxError = 2 ** -32 * (Math.abs(level) + Math.abs(ranking.w));
  const isLevel = nearnesses.every(({ value, error }) => value === level && error <= maxError);
  if (isLevel) return String(level);

  const clips = vertices.map((vertex) => {
    expected.seek(vertex);
    return [...expected.clip];
  });
  return String(clips);
}

/** Returns the candidate for a primitive on which no bound holds. It may be hit anywhere, or not at all. */
function unboundedCandidate(primitive: number, vertices: number[], tolerance: number): PickCandidate {
  const anything = { min: -Infinity, max: Infinity };
  return {
    primitive,
    vertices,
    tolerance,
    certainOutline: [],
    isCertain: false,
    isAtEdge: false,
    distance: anything,
    nearness: anything,
    z: anything,
  };
}

/** Returns undefined for a primitive that no path may find at the cursor. */
export function findCandidate(
  setup: PickSetup,
  primitive: number,
  vertices: number[],
): PickCandidate | undefined {
  const { expected, cursor, focus, cursorError } = setup;
  if (!hasCursor(cursor) || mustMissFocus(expected, vertices, focus)) return undefined;
  const inView = decideInView(expected, vertices);
  if (inView === false) return undefined;

  const parts = findInsideParts(expected, vertices);
  const tolerance = parts ? largestScreenError(expected.lens, parts) + cursorError : Infinity;
  if (!parts || !(tolerance < Infinity)) return unboundedCandidate(primitive, vertices, tolerance);

  const modelWs = vertices.map((vertex) => {
    expected.seek(vertex);
    return expected.modelW;
  });
  const inner = parts.inner.map((corner) => projectCorner(setup, corner, modelWs));
  const outer = parts.outer.map((corner) => projectCorner(setup, corner, modelWs));
  const contact =
    vertices.length === 3
      ? findTriangleContact(expected, { inner, outer, tolerance }, parts.outer)
      : findLineContact(cursor, { inner, outer, tolerance });
  if (!contact) return undefined;

  const mustBeKept =
    inView === true && inner.length > 0 && !contact.mayBeCulled && !mayMissFocus(expected, vertices, focus);
  return {
    primitive,
    vertices,
    tolerance,
    certainOutline: mustBeKept ? inner : [],
    isCertain: mustBeKept && contact.mustHit,
    isAtEdge: contact.isAtEdge,
    distance: contact.distance,
    nearness: enclosingInterval(contact.points, NEARNESS_AT),
    z: enclosingInterval(contact.points, Z_AT),
    tieKey: expected.exactInput ? findTieKey(setup, vertices, parts.outer, modelWs) : undefined,
  };
}
