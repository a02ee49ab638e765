// Works out what a correct pick may say of one primitive: whether it may or must be hit, and intervals for the
// place, weights and nearness of the hit. The primitive's inner and outer parts are projected to the screen, and cut
// down to the place where rounding could put the hit. Outlines here are measured from the cursor, in pixels.
import { clamp } from '../math/clamp.ts';
import {
  checkCursor,
  type Cursor,
  cursorExtent,
  extentInNpc,
  hasCursor,
  pickCursor,
} from '../viewing/cursor.ts';
import type { Extent } from '../viewing/extent.ts';
import { buildRanking, nearnessPlane, pointNearness, type Ranking } from '../viewing/nearness.ts';
import { matrixRow } from '../viewing/planes.ts';
import { ULP, UNCHECKED_PIXELS } from './error-bounds.ts';
import type { ExpectedVertex } from './expected-vertex.ts';
import { findInsideParts, type InsideParts, largestScreenError, type PartCorner } from './inside-parts.ts';
import { type ScreenOutline, screenPoint } from './outline.ts';
import {
  type Contact,
  enclosingInterval,
  findLineContact,
  findTriangleContact,
  type Interval,
  intervalOf,
  NEARNESS_AT,
  WEIGHTS_AT,
  Z_AT,
} from './pick-contact.ts';
import { interpolate } from './polygon.ts';
import type { Verification } from './verification.ts';
import { decideInView, mayMissFocus, mustMissFocus } from './visibility.ts';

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
  /** Whether the cursor is at an edge of a triangle, which a neighbour may share. */
  isAtEdge: boolean;
  /** Whether rounding could move the hit so far on the primitive that a wrong place would pass. */
  isPlaceOpen: boolean;
  /** The hit's x and y, in pixels from the cursor. */
  offset: Interval[];
  /** The hit's weight for each of the three corners. */
  weights: Interval[];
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

/** The last steps to a nearness or a depth cost this many ULPs. */
const RESULT_ULPS = 16;

/**
 * A hit's place is open if it can slide along the line of sight by this share of the primitive's own depth. That
 * length is kept between these two numbers of pixels, each as wide as a pixel is at the hit.
 */
const OPEN_SHARE = 0.1;
const MIN_OPEN_PIXELS = 1;
const MAX_OPEN_PIXELS = 10;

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
function boundCornerNearness(
  ranking: Ranking,
  { clip, weights, rankingError }: PartCorner,
  modelWs: number[],
): { value: number; error: number } {
  const value = pointNearness(ranking, clip, interpolate(modelWs, weights));
  const fromZ = Math.abs(ranking.z) * rankingError[2];
  const fromW = 2 * Math.abs(value - ranking.w) * rankingError[3];
  return { value, error: (fromZ + fromW) / clip[3] };
}

/** Returns a corner's `screenPoint`, followed by the numbers that pick-contact.ts lists. */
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
  const { value: nearness, error: propagated } = boundCornerNearness(ranking, corner, modelWs);
  const nearnessError = propagated + RESULT_ULPS * ULP * Math.abs(nearness);
  const nearnessInterval = [nearness - nearnessError, nearness + nearnessError];
  const weightsOverW = [0, 1, 2].map((k) => (corner.weights[k] ?? 0) / clip[3]);
  return [...screenPoint(x, y), ...nearnessInterval, z - zError, z + zError, ...weightsOverW];
}

/** Returns the interval of each weight over some points. */
function boundWeights(points: ScreenOutline): Interval[] {
  const weightsOfPoints = points.map((point) => {
    const weightsOverW = point.slice(WEIGHTS_AT);
    const total = weightsOverW.reduce((sum, weight) => sum + weight);
    return weightsOverW.map((weight) => weight / total);
  });
  return [0, 1, 2].map((k) => intervalOf(weightsOfPoints.map((weights) => weights[k])));
}

/** Returns how much nearness changes along the line of sight over the width of one pixel, at a point this near. */
export function nearnessPerPixel({ expected: { lens }, ranking }: PickSetup, nearness: number): number {
  const numerator = nearnessPlane(ranking, lens);
  const wRow = matrixRow(lens.composite, 3);
  const gradient = [0, 1, 2].map((i) => numerator[i] - nearness * wRow[i]);
  const pixelGradients = [0, 1].map((axis) => {
    const row = matrixRow(lens.composite, axis);
    return Math.abs(lens.scale[axis]) * Math.hypot(row[0], row[1], row[2]);
  });
  return Math.hypot(...gradient) / Math.min(...pixelGradients);
}

/** Returns the range of some points' nearnesses, without their errors. */
function nearnessRange(points: ScreenOutline): Interval {
  return intervalOf(points.map((point) => (point[NEARNESS_AT] + point[NEARNESS_AT + 1]) / 2));
}

/** Whether a hit can slide far along the line of sight, as on a primitive that is seen almost edge on or end on. */
function canSlideInDepth(setup: PickSetup, { points }: Contact, outer: ScreenOutline): boolean {
  const hit = nearnessRange(points);
  const whole = nearnessRange(outer);
  const pixel = nearnessPerPixel(setup, hit.min);
  const limit = clamp(OPEN_SHARE * (whole.max - whole.min), MIN_OPEN_PIXELS * pixel, MAX_OPEN_PIXELS * pixel);
  return hit.max - hit.min > limit;
}

/**
 * Two hits tie if they are at the same vertex. With exact input they also tie if they are level at the same nearness,
 * or if the vertices that they lie between have the same clip coordinates.
 */
function findTieKey(
  { expected, ranking }: PickSetup,
  vertices: number[],
  { inner, outer }: InsideParts,
  { end }: Contact,
  modelWs: number[],
): string | undefined {
  const corners = end === undefined ? outer : [outer[end], inner[end]];
  const hitVertex = vertices.find((_, k) => corners.every(({ weights }) => weights[k] === 1));
  if (!expected.exactInput) return hitVertex?.toString();

  const nearnesses = corners.map((corner) => boundCornerNearness(ranking, corner, modelWs));
  const level = nearnesses[0].value;
  const maxError = 2 ** -32 * (Math.abs(level) + Math.abs(ranking.w));
  const isLevel = nearnesses.every(({ value, error }) => value === level && error <= maxError);
  if (isLevel) return String(level);

  const clips = (hitVertex === undefined ? vertices : [hitVertex]).map((vertex) => {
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
    isPlaceOpen: true,
    offset: [anything, anything],
    weights: [anything, anything, anything],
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
      : findLineContact(expected, cursor, { inner, outer, tolerance }, parts);
  if (!contact) return undefined;

  const offset = [1, 2].map((at) => intervalOf(contact.points.map((point) => point[at])));
  const canSlideOnScreen = offset.some(({ min, max }) => max - min > 2 * UNCHECKED_PIXELS);
  const mustBeKept =
    inView === true && inner.length > 0 && !contact.mayBeCulled && !mayMissFocus(expected, vertices, focus);
  return {
    primitive,
    vertices,
    tolerance,
    certainOutline: mustBeKept ? inner : [],
    isCertain: mustBeKept && contact.mustHit,
    isAtEdge: contact.isAtEdge,
    isPlaceOpen:
      !(tolerance < UNCHECKED_PIXELS) || canSlideOnScreen || canSlideInDepth(setup, contact, outer),
    offset,
    weights: boundWeights(contact.points),
    distance: contact.distance,
    nearness: enclosingInterval(contact.points, NEARNESS_AT),
    z: enclosingInterval(contact.points, Z_AT),
    tieKey: findTieKey(setup, vertices, parts, contact, modelWs),
  };
}
