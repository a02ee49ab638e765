// The clipping planes that materials and ClippingGroups put on an object.
import type { Material } from 'three';
import type { Plane } from '../../math/types.ts';
import { MAX_PLANES } from '../../viewing/clip-code.ts';
import { unsupported } from '../attributes.ts';

/** Planes of the world. A point is kept if it is inside each of `all`, and inside one of `any` unless that is empty. */
export interface Clipping {
  all: Plane[];
  any: Plane[];
}

/** A material or a ClippingGroup. */
export type ClippingSource = Pick<Material, 'clippingPlanes' | 'clipIntersection'>;

export const UNCLIPPED: Clipping = { all: [], any: [] };

/** Adds the planes of a material or a ClippingGroup. If it has none, the same `clipping` is returned. */
export function addClipping(
  clipping: Clipping,
  { clippingPlanes, clipIntersection }: ClippingSource,
): Clipping {
  if (!clippingPlanes?.length) return clipping;
  const planes = clippingPlanes.map(({ normal, constant }): Plane => [
    normal.x,
    normal.y,
    normal.z,
    constant,
  ]);
  const { all, any } = clipping;
  return clipIntersection ? { all, any: [...any, ...planes] } : { all: [...all, ...planes], any };
}

/** Splits what is kept into convex parts, which may overlap, since a view's clip planes can keep only such a part. */
export function splitIntoConvexParts({ all, any }: Clipping): Plane[][] {
  const parts = any.length > 0 ? any.map((plane) => [...all, plane]) : [all];
  const planeCount = parts[0].length;
  if (planeCount > MAX_PLANES) {
    unsupported(`an object with ${planeCount} clipping planes`, `Use at most ${MAX_PLANES}`);
  }
  return parts;
}
