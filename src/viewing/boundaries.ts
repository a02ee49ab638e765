// The boundaries that a view clips to, as planes of MC. Boundaries 0 to 5 are the faces of the view volume: low x,
// high x, low y, high y, low z and high z. The view's clip planes follow them.
import type { Plane } from '../math/types.ts';
import type { Lens } from './lens.ts';

/** The number of faces of the view volume, which is also the boundary number of the first clip plane. */
export const FACE_COUNT = 6;
export const LOW_Z_FACE = 4;
export const HIGH_Z_FACE = 5;

/** The axis of NPC that a face is square to. */
export function faceAxis(face: number): number {
  return face >> 1;
}

/** Whether a face is at the high end of its axis. */
export function isHighFace(face: number): boolean {
  return (face & 1) === 1;
}

/** Gives a boundary as a plane of MC. For a face, it measures how far inside a point is in the units of HNPC. */
export function boundaryPlane({ composite: m, low, high, planes }: Lens, boundary: number): Plane {
  if (boundary >= FACE_COUNT) return planes[boundary - FACE_COUNT];
  const axis = faceAxis(boundary);
  const isHigh = isHighFace(boundary);
  const inwards = isHigh ? -1 : 1;
  const limit = isHigh ? high[axis] : low[axis];
  const entry = (at: number): number => inwards * (m[at + axis] - limit * m[at + 3]);
  return [entry(0), entry(4), entry(8), entry(12)];
}

/** Lists all the boundaries of a lens, in order. */
export function boundaryPlanes(lens: Lens): Float64Array[] {
  const length = FACE_COUNT + lens.planes.length;
  return Array.from({ length }, (_, boundary) => Float64Array.from(boundaryPlane(lens, boundary)));
}
