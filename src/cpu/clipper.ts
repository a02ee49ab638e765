// Sutherland-Hodgman clipping in HNPC, in f64. A primitive for which that is not enough is clipped again, whole, by
// exact-clipper.ts. The GPU's clipper.wgsl differs: it works in MC, in f32, and finds more digits a corner at a time.
import type { Mesh } from '../geometry/mesh.ts';
import { clamp } from '../math/clamp.ts';
import { FACE_COUNT, faceAxis } from '../viewing/boundaries.ts';
import { F32_TINY } from '../viewing/clip-code.ts';
import type { Lens } from '../viewing/lens.ts';
import { type Corner, cornerWeights } from './corner.ts';
import { clipExactly } from './exact-clipper.ts';
import { boundaryBit, clipCode, divide, faceDistance, faceLimit, isCulled, viewport } from './stages.ts';
import type { Tracer } from './tracer.ts';

/** A cut that is smaller than this share of its primitive's largest corner has lost too many digits to cancellation. */
const MIN_CUT_SHARE = 1e-9;

/** A corner, with what is needed to clip it further. */
interface CodedCorner extends Corner {
  /** These say how far it is inside each clip plane. */
  distances: number[];
  /** This has a bit for each boundary that it counts as outside. */
  code: number;
}

function distanceInside(lens: Lens, boundary: number, corner: CodedCorner): number {
  return boundary < FACE_COUNT
    ? faceDistance(lens, boundary, corner.clip)
    : corner.distances[boundary - FACE_COUNT];
}

function cornerSize({ clip }: Corner): number {
  return Math.max(Math.abs(clip[0]), Math.abs(clip[1]), Math.abs(clip[2]), Math.abs(clip[3]));
}

function hasPosition({ clip }: Corner): boolean {
  return clip[3] >= F32_TINY;
}

function interpolate(from: number[], to: number[], t: number): number[] {
  const between = from.slice();
  for (let i = 0; i < from.length; i++) between[i] += t * (to[i] - from[i]);
  return between;
}

/**
 * Finds where an edge meets a boundary. It takes the ends as inside and outside, not as first and second, so both
 * triangles that share the edge compute the same bits.
 */
function cutEdge(lens: Lens, boundary: number, inside: CodedCorner, outside: CodedCorner): CodedCorner {
  // Starting from the end that is nearer the boundary keeps the most digits. Where both ends are on it, t is 0.
  const insideDistance = Math.abs(distanceInside(lens, boundary, inside));
  const outsideDistance = Math.abs(distanceInside(lens, boundary, outside));
  const isInsideNearer = insideDistance <= outsideDistance;
  const from = isInsideNearer ? inside : outside;
  const to = isInsideNearer ? outside : inside;
  const t = Math.min(insideDistance, outsideDistance) / (insideDistance + outsideDistance) || 0;
  const clip = interpolate(from.clip, to.clip, t);
  const weights = interpolate(from.weights, to.weights, t);
  const distances = interpolate(from.distances, to.distances, t);

  // A cut by a face is put exactly on that face. Adding 0 turns -0 into 0.
  if (boundary < FACE_COUNT) clip[faceAxis(boundary)] = faceLimit(lens, boundary) * clip[3] + 0;

  // A point between two others is on their side of any boundary that they agree about, whatever rounding says.
  let code = inside.code & outside.code;
  const disputed = (inside.code ^ outside.code) & ~boundaryBit(lens, boundary);
  if (disputed) code |= disputed & clipCode(lens, clip, distances);
  return { clip, weights, original: undefined, distances, code };
}

/** Clips a primitive to each boundary in turn. Returns undefined where f64 is not enough. */
function clipInF64(lens: Lens, primitive: CodedCorner[]): Corner[] | undefined {
  let minCutSize = 0;
  let anyCodes = 0;
  for (const corner of primitive) {
    minCutSize = Math.max(minCutSize, MIN_CUT_SHARE * cornerSize(corner));
    anyCodes |= corner.code;
  }
  // A line has no edge from its end back to its start.
  const isClosed = primitive.length === 3;
  let polygon = primitive;

  for (let boundary = 0; boundary < FACE_COUNT + lens.planes.length; boundary++) {
    const bit = boundaryBit(lens, boundary);
    if (!(anyCodes & bit) || !polygon.some(({ code }) => code & bit)) continue;

    const kept: CodedCorner[] = [];
    for (let i = 0; i < polygon.length; i++) {
      const here = polygon[i];
      const next = polygon[isClosed ? (i + 1) % polygon.length : Math.min(i + 1, polygon.length - 1)];
      const isHereInside = !(here.code & bit);
      const isNextInside = !(next.code & bit);
      if (isHereInside) kept.push(here);
      if (isHereInside === isNextInside) continue;

      const inside = isHereInside ? here : next;
      const outside = isHereInside ? next : here;
      // An end that lies on the boundary is its own cut.
      if (distanceInside(lens, boundary, inside) <= 0) continue;
      const cut = cutEdge(lens, boundary, inside, outside);
      if (cornerSize(cut) < minCutSize) return undefined;
      kept.push(cut);
    }
    // What only touches this boundary has no inside for the next to cut.
    if (kept.length < primitive.length) return [];
    polygon = kept;
  }
  return polygon;
}

/**
 * Returns the inside part of the primitive that has these vertices, with its corners in the same turning order. Corner
 * k counts as inside any boundary whose bit `codes[k]` lacks, so that the cuts agree with whoever made those codes.
 */
export function clipPolygon(tracer: Tracer, vertices: ArrayLike<number>, codes: ArrayLike<number>): Corner[] {
  const { lens, clip, distances } = tracer;
  const primitive: CodedCorner[] = [];
  for (let k = 0; k < vertices.length; k++) {
    tracer.seek(vertices[k]);
    primitive.push({
      clip: [clip[0], clip[1], clip[2], clip[3]],
      weights: cornerWeights(k),
      original: k,
      distances: lens.planes.map((_, plane) => distances[plane]),
      code: tracer.code & codes[k],
    });
  }
  const clipped = clipInF64(lens, primitive) ?? clipExactly(tracer, vertices, codes);

  // Only (0, 0, 0, 0), which is no point, is inside every face without a positive w.
  const polygon = clipped.every(hasPosition) ? clipped : clipped.filter(hasPosition);
  if (polygon.length < primitive.length) return [];
  for (const corner of polygon) clampToVolume(lens, corner.clip);
  return polygon;
}

/** Moves a point of HNPC into the volume, since rounding can leave a cut just outside it. */
function clampToVolume({ low, high }: Lens, clip: number[]): void {
  for (let axis = 0; axis < 3; axis++) {
    clip[axis] = clamp(clip[axis], low[axis] * clip[3], high[axis] * clip[3]);
  }
}

/** Twice the signed area of a polygon in a plane. It is above 0 where the corners run anticlockwise. */
export function twiceArea(corners: number[][]): number {
  // It adds up a fan of triangles about the first corner.
  let sum = 0;
  for (let i = 1; i < corners.length; i++) {
    const ax = corners[i - 1][0] - corners[0][0];
    const ay = corners[i - 1][1] - corners[0][1];
    const bx = corners[i][0] - corners[0][0];
    const by = corners[i][1] - corners[0][1];
    sum = sum + ax * by - ay * bx;
  }
  return sum;
}

/** Twice the signed area of a clipped polygon in NPC. */
export function polygonWinding(polygon: Corner[]): number {
  return twiceArea(polygon.map(({ clip }) => [clip[0] / clip[3], clip[1] / clip[3]]));
}

/**
 * Returns the inside part of a primitive that crosses a boundary, given the `codes` that the sweep has stored for all
 * vertices. Pass `cull` where the primitive's facing is still unknown, and it is culled by the way that this part
 * faces.
 */
export function clipCrossing(
  tracer: Tracer,
  vertices: number[],
  codes: Uint32Array,
  cull: Mesh['cull'],
): Corner[] {
  const cornerCodes = vertices.map((vertex) => codes[vertex]);
  const polygon = clipPolygon(tracer, vertices, cornerCodes);
  return cull && isCulled(cull, polygonWinding(polygon)) ? [] : polygon;
}

/** The stages work on typed arrays, and making one for each point was timed as slow. */
const reusedPoint = new Float64Array(4);

/** Takes a point of HNPC to DC, with 1/w as its fourth component. */
export function clipToWindow(lens: Lens, clip: number[]): number[] {
  const point = reusedPoint;
  for (let i = 0; i < 4; i++) point[i] = clip[i];
  divide(point, point);
  viewport(lens, point, point);
  return [point[0], point[1], point[2], point[3]];
}
