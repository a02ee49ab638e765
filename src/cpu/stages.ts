// The stages of the pipeline in f64. `transform`, `clipCode`, `divide`, `viewport`, `placed`, `turnNormal`, `facing`
// and `crossesRay` each have a twin of the same name in shaders/stages/.
import type { Mesh } from '../geometry/mesh.ts';
import type { Mat3Like, Mat4Like, PlaneLike } from '../math/types.ts';
import { FACE_COUNT, faceAxis, isHighFace } from '../viewing/boundaries.ts';
import { ClipCode, F32_MAX, FIRST_PLANE_BIT, NO_POSITION_BITS } from '../viewing/clip-code.ts';
import type { Lens } from '../viewing/lens.ts';

export type Vec4 = Float64Array | number[];

/** A stage writes only to this type. V8 makes it many times slower once it has written to a plain array as well. */
type Vec4Out = Float64Array;

/** The least normal f64. Its reciprocal is still finite. */
const F64_TINY = 2 ** -1022;

/** Writes the product m p to `clip`. With the composite matrix, that takes MC to HNPC. */
export function transform(m: Mat4Like, p: Vec4, clip: Vec4Out): void {
  for (let i = 0; i < 4; i++) clip[i] = m[i] * p[0] + m[i + 4] * p[1] + m[i + 8] * p[2] + m[i + 12] * p[3];
}

/** Whether every component is a number that f32 can hold. */
export function fitsF32(v: Vec4): boolean {
  return Math.max(Math.abs(v[0]), Math.abs(v[1]), Math.abs(v[2]), Math.abs(v[3])) <= F32_MAX;
}

/** The coordinate of NPC at which a face lies. */
export function faceLimit(lens: Lens, face: number): number {
  const limits = isHighFace(face) ? lens.high : lens.low;
  return limits[faceAxis(face)];
}

/** How far inside a face of the volume a point of HNPC is. */
export function faceDistance(lens: Lens, face: number, clip: Vec4): number {
  const axis = faceAxis(face);
  return isHighFace(face) ? lens.high[axis] * clip[3] - clip[axis] : clip[axis] - lens.low[axis] * clip[3];
}

/** How far inside a plane a homogeneous point is. */
export function planeDistance(plane: PlaneLike, p: Vec4): number {
  return plane[0] * p[0] + plane[1] * p[1] + plane[2] * p[2] + plane[3] * p[3];
}

/** The code bit of a vertex that is outside a boundary. The boundaries are the faces, and then the clip planes. */
export function boundaryBit(lens: Lens, boundary: number): number {
  if (boundary >= FACE_COUNT) return FIRST_PLANE_BIT << (boundary - FACE_COUNT);
  if (boundary < 4) return 1 << boundary;
  // Which end of z is the near one depends on the convention.
  return boundary === 4 ? lens.lowZBit : lens.highZBit;
}

/** The boundaries that a valid vertex is outside, given its distances inside the clip planes. */
export function clipCode(lens: Lens, clip: Vec4, distances: ArrayLike<number>): number {
  let code = clip[3] <= 0 ? ClipCode.BEHIND : 0;
  for (let face = 0; face < FACE_COUNT; face++) {
    if (faceDistance(lens, face, clip) < 0) code |= boundaryBit(lens, face);
  }
  for (let k = 0; k < distances.length; k++) {
    if (distances[k] < 0) code |= FIRST_PLANE_BIT << k;
  }
  return code;
}

/** Takes HNPC to NPC, and keeps 1/w as the fourth component. */
export function divide(clip: Vec4, ndc: Vec4Out): void {
  for (let i = 0; i < 3; i++) ndc[i] = clip[i] / clip[3];
  ndc[3] = 1 / clip[3];
}

/** Takes NPC to DC. */
export function viewport(lens: Lens, ndc: Vec4, window: Vec4Out): void {
  for (let i = 0; i < 3; i++) window[i] = ndc[i] * lens.scale[i] + lens.offset[i];
  window[3] = ndc[3];
}

/** Zeroes the position of a vertex that is behind the eye or invalid, since it has none after the divide. */
export function placed(position: Vec4Out, code: number): void {
  if (!(code & NO_POSITION_BITS)) return;
  for (let i = 0; i < 4; i++) position[i] = 0;
}

/** Writes the unit vector along m n to `out`, or zeros where there is none. */
export function turnNormal(m: Mat3Like, n: Vec4, out: Vec4Out): void {
  // Dividing by the normal's size keeps the squares from overflowing or vanishing.
  const size = Math.max(Math.abs(n[0]), Math.abs(n[1]), Math.abs(n[2]));
  for (let i = 0; i < 3; i++) out[i] = (m[i] * n[0] + m[i + 3] * n[1] + m[i + 6] * n[2]) / size;
  const length = Math.sqrt(out[0] ** 2 + out[1] ** 2 + out[2] ** 2);
  const hasDirection = length > 0 && size <= F32_MAX;
  // Adding 0 turns -0 into 0.
  for (let i = 0; i < 3; i++) out[i] = hasDirection ? out[i] / length + 0 : 0;
  out[3] = 0;
}

export interface Facing {
  /** This is above 0 where the corners run anticlockwise in NPC. */
  determinant: number;
  /** The determinant changes by at most this much when each corner moves by its own size. */
  sensitivity: number;
}

/** The factor that brings the largest of x, y and w to 1, for the vertex that starts at `at`. */
function unitScale(clip: ArrayLike<number>, at: number): number {
  return 1 / Math.max(Math.abs(clip[at]), Math.abs(clip[at + 1]), Math.abs(clip[at + 3]), F64_TINY);
}

/**
 * Finds which way a triangle faces, from the determinant of its corners' x, y and w, with each corner scaled to a size
 * of 1. The corners start at `a`, `b` and `c` in `clip`. It fills `out`, and returns it.
 */
export function facing(clip: ArrayLike<number>, a: number, b: number, c: number, out: Facing): Facing {
  const { abs, max } = Math;
  const scaleA = unitScale(clip, a);
  const scaleB = unitScale(clip, b);
  const scaleC = unitScale(clip, c);

  // These are the first corner, and the edges from it to the other two.
  const ax = scaleA * clip[a];
  const ay = scaleA * clip[a + 1];
  const aw = scaleA * clip[a + 3];
  const abx = scaleB * clip[b] - ax;
  const aby = scaleB * clip[b + 1] - ay;
  const abw = scaleB * clip[b + 3] - aw;
  const acx = scaleC * clip[c] - ax;
  const acy = scaleC * clip[c + 1] - ay;
  const acw = scaleC * clip[c + 3] - aw;

  // The determinant is a · n, where n = ab × ac.
  const nx = aby * acw - abw * acy;
  const ny = abw * acx - abx * acw;
  const nw = abx * acy - aby * acx;
  out.determinant = ax * nx + ay * ny + aw * nw;

  // The sensitivity is the sum of the sizes of n, a × ab and a × ac.
  out.sensitivity =
    max(abs(nx), abs(ny), abs(nw)) +
    max(abs(ay * abw - aw * aby), abs(aw * abx - ax * abw), abs(ax * aby - ay * abx)) +
    max(abs(ay * acw - aw * acy), abs(aw * acx - ax * acw), abs(ax * acy - ay * acx));
  return out;
}

/**
 * Whether a triangle is culled, given a `winding` that is above 0 where it runs anticlockwise in NPC. As in a render
 * pipeline, a triangle with no area faces the back.
 */
export function isCulled({ drops, front }: NonNullable<Mesh['cull']>, winding: number): boolean {
  const facesFront = winding * front > 0;
  const dropsFront = drops === 'front';
  return facesFront === dropsFront;
}

/** Whether an edge crosses the ray from the origin along +x. The answer is the same whichever way the edge runs. */
export function crossesRay(ax: number, ay: number, bx: number, by: number): boolean {
  const startsAbove = ay > 0;
  const endsAbove = by > 0;
  if (startsAbove === endsAbove) return false;
  return endsAbove ? ax * by > bx * ay : bx * ay > ax * by;
}
