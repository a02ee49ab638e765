// Finds where the cursor hits one primitive, in f64. A primitive that crosses a boundary is clipped to a polygon, and
// that is tested. The GPU's hit.wgsl differs: it builds no polygon, and works in wide arithmetic.
import type { Mesh } from '../geometry/mesh.ts';
import type { Picked } from '../geometry/outputs.ts';
import { clamp } from '../math/clamp.ts';
import { ClipCode, F32_TINY } from '../viewing/clip-code.ts';
import { checkCursor, type Cursor, pickCursor } from '../viewing/cursor.ts';
import { buildRanking, pointNearness, type Ranking } from '../viewing/nearness.ts';
import { clipPolygon, clipToWindow } from './clipper.ts';
import type { RunContext } from './collector.ts';
import { type Corner, cornerWeights } from './corner.ts';
import {
  boundNearness,
  boundScreenError,
  boundVertex,
  F64_ERROR,
  measureTerms,
  type RoundedNearness,
  type RoundedPoint,
} from './rounding.ts';
import { isCulled, type Vec4 } from './stages.ts';
import type { Tracer } from './tracer.ts';

/** A triangle is seen edge on, and is not hit, unless its largest weight is this many times its worst error. */
const MIN_WEIGHT_TO_ERROR = 4;
/** A line is seen end on when the square of its length in DC is no more than this. */
const END_ON_SQUARED_LENGTH = 1e-12;
/** With this as its code, the clipper tests a corner against every boundary. */
const EVERY_BOUNDARY = -1;

export type Hit = Pick<Picked, 'window' | 'weights'> & RoundedNearness;

/** The point of a primitive that is hit. On a line, it comes with the result of `measureLineSlope`. */
type HitPoint = Corner & { slope?: number };

/** What a pick needs in order to test any primitive. */
export interface PickQuery {
  tracer: Tracer;
  cull: Mesh['cull'];
  cursor: Cursor;
  ranking: Ranking;
}

export function buildPickQuery({
  mesh,
  view,
  tracer,
}: Pick<RunContext, 'mesh' | 'view' | 'tracer'>): PickQuery {
  const cursor = pickCursor(checkCursor(view), tracer.lens, mesh.corners);
  const ranking = buildRanking(view, tracer.lens);
  return { tracer, cull: mesh.cull, cursor, ranking };
}

/** How far a point is from the cursor in DC, times its clip w, and a bound on the error of each coordinate. */
interface CursorOffset {
  x: number;
  y: number;
  error: number;
}

/** `termSizes` are the sizes of the terms that each clip coordinate is the sum of. */
function measureOffset({ tracer, cursor }: PickQuery, clip: Vec4, termSizes: Vec4 = clip): CursorOffset {
  const { scale, offset } = tracer.lens;
  const dx = offset[0] - cursor.x;
  const dy = offset[1] - cursor.y;
  const size =
    Math.abs(scale[0] * termSizes[0]) +
    Math.abs(scale[1] * termSizes[1]) +
    Math.sqrt(dx * dx + dy * dy) * Math.abs(termSizes[3]);
  return {
    x: scale[0] * clip[0] + dx * clip[3],
    y: scale[1] * clip[1] + dy * clip[3],
    error: F64_ERROR * size,
  };
}

/**
 * Finds the weights of the point where the two planes through the cursor meet a triangle, up to a factor whose sign is
 * the triangle's winding in DC. Returns undefined where that point is outside the triangle.
 */
function findWeights(corners: CursorOffset[]): number[] | undefined {
  const weights = [0, 0, 0];
  let worstError = 0;
  for (let k = 0; k < 3; k++) {
    // A corner's weight is the area that the cursor makes with the other two.
    const a = corners[(k + 1) % 3];
    const b = corners[(k + 2) % 3];
    const area = a.x * b.y - a.y * b.x;
    const error =
      a.error * (Math.abs(b.x) + Math.abs(b.y) + b.error) + b.error * (Math.abs(a.x) + Math.abs(a.y));
    worstError = Math.max(worstError, error);
    // A weight that is lost in rounding counts as 0, so that both triangles on an edge are hit.
    weights[k] = Math.abs(area) > error ? area : 0;
  }

  const min = Math.min(weights[0], weights[1], weights[2]);
  const max = Math.max(weights[0], weights[1], weights[2]);
  const haveOneSign = min >= 0 || max <= 0;
  const hasArea = Math.max(max, -min) > MIN_WEIGHT_TO_ERROR * worstError;
  return haveOneSign && hasArea ? weights : undefined;
}

/** The weighted mean of some corners. The shares need not add up to 1. */
function blendCorners(corners: Corner[], shares: number[]): Corner {
  const total = shares.reduce((sum, share) => sum + share);
  const clip = [0, 0, 0, 0];
  const weights = [0, 0, 0];
  for (let k = 0; k < corners.length; k++) {
    const share = shares[k] / total;
    for (let i = 0; i < 4; i++) clip[i] += share * corners[k].clip[i];
    for (let i = 0; i < 3; i++) weights[i] += share * corners[k].weights[i];
  }
  return { clip, weights };
}

/** Bounds the errors of a point of the primitive that has these vertices. */
function boundPoint(vertices: RoundedPoint[], { clip, weights }: Corner): RoundedPoint {
  const clipError = [0, 0, 0, 0];
  let modelW = 0;
  for (let k = 0; k < vertices.length; k++) {
    for (let i = 0; i < 4; i++) clipError[i] += Math.abs(weights[k]) * vertices[k].clipError[i];
    modelW += weights[k] * vertices[k].modelW;
  }
  return { clip, clipError, modelW };
}

/** How much nearer `b` is than `a`. Both are points of the primitive that has these vertices. */
function measureRise({ tracer, ranking }: PickQuery, vertices: number[], a: Corner, b: Corner): number {
  let modelWOfA = 0;
  let modelWOfB = 0;
  for (let k = 0; k < vertices.length; k++) {
    tracer.fetch(vertices[k]);
    const { modelW } = tracer;
    modelWOfA += a.weights[k] * modelW;
    modelWOfB += b.weights[k] * modelW;
  }
  return pointNearness(ranking, b.clip, modelWOfB) - pointNearness(ranking, a.clip, modelWOfA);
}

/** The most that nearness changes in a unit of DC, on a triangle that has this `nearness` at the cursor. */
function measureTriangleSlope(query: PickQuery, corners: RoundedPoint[], nearness: number): number {
  const { z, w, modelW } = query.ranking;
  // A corner's rise is its nearness less the cursor's, times its clip w. It is linear in the corner's offset.
  const rises = corners.map(
    (corner) => z * corner.clip[2] + (w - nearness) * corner.clip[3] + modelW * corner.modelW,
  );
  const offsets = corners.map(({ clip }) => measureOffset(query, clip));

  // Any two corners give the gradient, times the area that they make with the cursor. That may be 0, so all are added.
  let scaledSlope = 0;
  let area = 0;
  for (let k = 0; k < 3; k++) {
    const next = (k + 1) % 3;
    const a = offsets[k];
    const b = offsets[next];
    scaledSlope +=
      Math.abs(rises[k] * b.y - rises[next] * a.y) + Math.abs(rises[next] * a.x - rises[k] * b.x);
    area += Math.abs(a.x * b.y - a.y * b.x);
  }
  return scaledSlope / area;
}

/** The most that the nearness of a line's hit changes, when the line's ends move by a unit of DC. */
function measureLineSlope(rise: number, length: number, distanceFromCursor: number): number {
  // Moving the ends also turns the line, which slides the hit in proportion to its distance from the cursor.
  return (Math.abs(rise) / length) * (1 + (2 * distanceFromCursor) / length);
}

/** Finds the point at the cursor in what the clipper leaves of a triangle, which it tests as a fan. */
function findPointOnClippedTriangle(query: PickQuery, vertices: number[]): Corner | undefined {
  const polygon = clipPolygon(query.tracer, vertices, [EVERY_BOUNDARY, EVERY_BOUNDARY, EVERY_BOUNDARY]);
  for (let i = 2; i < polygon.length; i++) {
    const piece = [polygon[0], polygon[i - 1], polygon[i]];
    const weights = findWeights(piece.map(({ clip }) => measureOffset(query, clip)));
    if (weights) return blendCorners(piece, weights);
  }
  return undefined;
}

function findPointOnTriangle(query: PickQuery, vertices: number[]): Corner | undefined {
  const { tracer, cull } = query;
  const { lens, clip } = tracer;
  const corners: Corner[] = [];
  const offsets: CursorOffset[] = [];
  let isWhole = true;
  for (let k = 0; k < 3; k++) {
    tracer.seek(vertices[k]);
    if (tracer.code & ClipCode.INVALID) return undefined;
    const termSizes = measureTerms(tracer.composite, tracer.position);
    offsets.push(measureOffset(query, clip, termSizes));
    corners.push({ clip: [clip[0], clip[1], clip[2], clip[3]], weights: cornerWeights(k) });
    isWhole &&= tracer.code === 0 && clip[3] >= F32_TINY;
  }

  const weights = findWeights(offsets);
  if (!weights) return undefined;
  // The weights have the sign of the winding in DC, which is the reverse of that in NPC where y grows down.
  const winding = (weights[0] + weights[1] + weights[2]) * lens.scale[1];
  if (cull && isCulled(cull, winding)) return undefined;

  // The clipper says whether the point is inside the volume, and keeps its digits however vast the triangle is.
  return isWhole ? blendCorners(corners, weights) : findPointOnClippedTriangle(query, vertices);
}

/** Finds the point of a line that is closest to the cursor on the screen. A point is taken as a line of no length. */
function findPointOnLine(query: PickQuery, vertices: number[]): HitPoint | undefined {
  // The sweep has already found a point to be inside.
  const codes = vertices.length > 1 ? [EVERY_BOUNDARY, EVERY_BOUNDARY] : [0];
  const ends = clipPolygon(query.tracer, vertices, codes);
  if (ends.length === 0) return undefined;
  const a = ends[0];
  const b = ends[1] ?? a;

  // Measured from the cursor in DC, the line starts at (ax, ay) and runs along (dx, dy).
  const offsetA = measureOffset(query, a.clip);
  const offsetB = measureOffset(query, b.clip);
  const ax = offsetA.x / a.clip[3];
  const ay = offsetA.y / a.clip[3];
  const dx = offsetB.x / b.clip[3] - ax;
  const dy = offsetB.y / b.clip[3] - ay;
  const squaredLength = dx * dx + dy * dy;

  const hasLength = squaredLength > END_ON_SQUARED_LENGTH;
  let t: number;
  if (hasLength) {
    t = clamp(-(ax * dx + ay * dy) / squaredLength, 0, 1);
  } else {
    // Seen end on, it is hit at its nearer end.
    t = measureRise(query, vertices, a, b) > 0 ? 1 : 0;
  }
  const distance = Math.hypot(ax + t * dx, ay + t * dy);
  if (!(distance <= query.cursor.radius)) return undefined;

  // Dividing by w turns a share of the way on the screen into one along the line itself.
  const { clip, weights } = blendCorners([a, b], [(1 - t) / a.clip[3], t / b.clip[3]]);
  if (!hasLength) return { clip, weights, slope: 0 };
  const slope = measureLineSlope(measureRise(query, vertices, a, b), Math.sqrt(squaredLength), distance);
  return { clip, weights, slope };
}

/** Finds the nearness of a hit. On a slope, an error in its place on the screen is one in its nearness too. */
function boundHitNearness(query: PickQuery, vertices: number[], hit: HitPoint): RoundedNearness {
  const { tracer, ranking } = query;
  const corners = vertices.map((vertex) => {
    tracer.seek(vertex);
    return boundVertex(tracer);
  });
  const point = boundPoint(corners, hit);
  const slope =
    hit.slope ?? measureTriangleSlope(query, corners, pointNearness(ranking, point.clip, point.modelW));
  return boundNearness(ranking, point, slope * boundScreenError(tracer.lens, point));
}

/** Finds where the cursor hits the primitive that has these one, two or three vertices, if it does. */
export function findHit(query: PickQuery, vertices: number[]): Hit | undefined {
  const { tracer, cursor } = query;
  const isTriangle = vertices.length === 3;
  const point = isTriangle ? findPointOnTriangle(query, vertices) : findPointOnLine(query, vertices);
  if (!point) return undefined;

  const [x, y, depth] = clipToWindow(tracer.lens, point.clip);
  const { weights } = point;
  const { nearness, nearnessError } = boundHitNearness(query, vertices, point);
  return {
    // A triangle is hit at the cursor itself.
    window: isTriangle ? [cursor.x, cursor.y, depth] : [x, y, depth],
    // Adding 0 turns -0 into 0.
    weights: [weights[0] + 0, weights[1] + 0, weights[2] + 0],
    nearness,
    nearnessError,
  };
}
