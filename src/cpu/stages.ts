// The stages of the pipeline in f64. Each has a twin of the same name in shaders/.
import type { Mesh } from '../geometry/mesh.ts';
import type { Mat3Like, Mat4Like, PlaneLike } from '../math/types.ts';
import { FACES } from '../viewing/centre.ts';
import { ClipCode, F32_MAX, FIRST_PLANE, NO_POSITION } from '../viewing/clip-code.ts';
import type { Lens } from '../viewing/lens.ts';

export type Vec4 = Float64Array | number[];

/** A vertex of a polygon that is being clipped. */
export interface Corner {
  clip: number[];
  weights: number[];
  /** Which corner of the primitive it is, if any. */
  original?: number;
}

/** MC to HNPC. */
export function transform(m: Mat4Like, p: Vec4, clip: Vec4): void {
  for (let i = 0; i < 4; i++) clip[i] = m[i] * p[0] + m[i + 4] * p[1] + m[i + 8] * p[2] + m[i + 12] * p[3];
}

export function fitsF32(v: Vec4): boolean {
  return Math.max(Math.abs(v[0]), Math.abs(v[1]), Math.abs(v[2]), Math.abs(v[3])) <= F32_MAX;
}

/** How far inside a face of the volume a point of HNPC is. */
export function faceDistance(lens: Lens, face: number, clip: Vec4): number {
  const axis = face >> 1;
  return face & 1 ? lens.high[axis] * clip[3] - clip[axis] : clip[axis] - lens.low[axis] * clip[3];
}

export function planeDistance(plane: PlaneLike, p: Vec4): number {
  return plane[0] * p[0] + plane[1] * p[1] + plane[2] * p[2] + plane[3] * p[3];
}

/** The code bit of a vertex that is outside this boundary. */
export function boundaryBit(lens: Lens, boundary: number): number {
  if (boundary >= FACES) return FIRST_PLANE << (boundary - FACES);
  return boundary < 4 ? 1 << boundary : boundary === 4 ? lens.lowZBit : lens.highZBit;
}

/** The boundaries that a valid vertex is outside, given its distances inside the clip planes. */
export function clipCode(lens: Lens, clip: Vec4, distances: ArrayLike<number>): number {
  let code = clip[3] <= 0 ? ClipCode.BEHIND : 0;
  for (let face = 0; face < FACES; face++)
    if (faceDistance(lens, face, clip) < 0) code |= boundaryBit(lens, face);
  for (let k = 0; k < distances.length; k++) if (distances[k] < 0) code |= FIRST_PLANE << k;
  return code;
}

/** HNPC to NPC, keeping 1/w. */
export function divide(clip: Vec4, ndc: Vec4): void {
  for (let i = 0; i < 3; i++) ndc[i] = clip[i] / clip[3];
  ndc[3] = 1 / clip[3];
}

/** NPC to DC. */
export function viewport(lens: Lens, ndc: Vec4, window: Vec4): void {
  for (let i = 0; i < 3; i++) window[i] = ndc[i] * lens.scale[i] + lens.offset[i];
  window[3] = ndc[3];
}

/** A vertex that is behind the eye or invalid has no position after the divide. */
export function placed(position: Vec4, code: number): void {
  if (code & NO_POSITION) for (let i = 0; i < 4; i++) position[i] = 0;
}

/** The unit vector along M n; zeros where there is none. */
export function turnNormal(m: Mat3Like, n: Vec4, out: Vec4): void {
  const size = Math.max(Math.abs(n[0]), Math.abs(n[1]), Math.abs(n[2]));
  for (let i = 0; i < 3; i++) out[i] = (m[i] * n[0] + m[i + 3] * n[1] + m[i + 6] * n[2]) / size;
  const length = Math.sqrt(out[0] ** 2 + out[1] ** 2 + out[2] ** 2);
  for (let i = 0; i < 3; i++) out[i] = length > 0 && size <= F32_MAX ? out[i] / length + 0 : 0;
  out[3] = 0;
}

export interface Facing {
  /** Above 0 where the corners run anticlockwise in NPC. */
  determinant: number;
  /** How much `turn` changes, at most, when each corner moves by its own size. */
  sensitivity: number;
}

/** Which way a triangle faces: the determinant of its corners' x, y and w, each corner scaled to a size of 1. */
export function facing(clip: ArrayLike<number>, a: number, b: number, c: number, out: Facing): Facing {
  const { abs, max } = Math;
  const scaleOf = (at: number): number =>
    1 / max(abs(clip[at]), abs(clip[at + 1]), abs(clip[at + 3]), Number.MIN_VALUE * 2 ** 52);
  // prettier-ignore
  const sa = scaleOf(a), sb = scaleOf(b), sc = scaleOf(c),
    x = sa * clip[a], y = sa * clip[a + 1], w = sa * clip[a + 3],
    bx = sb * clip[b] - x, by = sb * clip[b + 1] - y, bw = sb * clip[b + 3] - w,
    cx = sc * clip[c] - x, cy = sc * clip[c + 1] - y, cw = sc * clip[c + 3] - w,
    nx = by * cw - bw * cy, ny = bw * cx - bx * cw, nw = bx * cy - by * cx;
  out.determinant = x * nx + y * ny + w * nw;
  out.sensitivity =
    max(abs(nx), abs(ny), abs(nw)) +
    max(abs(y * bw - w * by), abs(w * bx - x * bw), abs(x * by - y * bx)) +
    max(abs(y * cw - w * cy), abs(w * cx - x * cw), abs(x * cy - y * cx));
  return out;
}

/** As in a render pipeline, a triangle with no area faces the back. */
export function isCulled({ drops, front }: NonNullable<Mesh['cull']>, turn: number): boolean {
  return turn * front > 0 === (drops === 'front');
}

/** Whether an edge crosses the ray from the origin along +x. The answer is the same whichever way the edge runs. */
export function crossesRay(ax: number, ay: number, bx: number, by: number): boolean {
  return ay > 0 !== by > 0 && (by > 0 ? ax * by > bx * ay : bx * ay > ax * by);
}
