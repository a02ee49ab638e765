// Says which primitives a spatial index covers, and which vertices each of them has.
import type { Mesh } from '../geometry/mesh.ts';
import { primitiveCount } from '../geometry/topology.ts';
import { clamp } from '../math/clamp.ts';

/** Corner k of primitive i is entry `first + advance * i + k` of the indices, or without them that very vertex. */
export interface PrimitiveRange {
  indices?: ArrayLike<number>;
  first: number;
  advance: number;
  corners: number;
  /** The index has space for `capacity` primitives, of which the first `count` exist. */
  capacity: number;
  count: number;
}

/** The range of all a mesh's vertices, each taken as a point. */
export function allVertices({ positions: { count } }: Mesh): PrimitiveRange {
  return { indices: undefined, first: 0, advance: 1, corners: 1, capacity: count, count };
}

/** The range of all the primitives of a mesh that has no restarts. `indices` are the mesh's, as an array. */
export function allPrimitives(mesh: Mesh, indices: ArrayLike<number> | undefined): PrimitiveRange {
  const { corners } = mesh;
  const advance = mesh.isStrip ? 1 : corners;
  const count = primitiveCount(mesh);
  return { indices, first: 0, advance, corners, capacity: count, count };
}

/** A range with space for `capacity` primitives, from number `start` on. It may reach past the last that exists. */
export function subrange(range: PrimitiveRange, start: number, capacity: number): PrimitiveRange {
  const { indices, advance, corners } = range;
  const first = range.first + advance * start;
  const count = clamp(range.count - start, 0, capacity);
  return { indices, first, advance, corners, capacity, count };
}

/** The vertex at one corner of a primitive. */
export function cornerVertex(range: PrimitiveRange, primitive: number, corner: number): number {
  const { indices, first, advance, corners } = range;
  // Every second triangle of a strip swaps its first two corners, so that all wind the same way.
  const isTriangleStrip = advance < corners && corners === 3;
  const entry = isTriangleStrip && corner < 2 ? corner ^ (primitive & 1) : corner;
  const at = first + advance * primitive + entry;
  return indices ? indices[at] : at;
}

/**
 * Lists in `out` the vertices of the primitives `order[first]` up to `order[end]`, and returns how many there are. No
 * test comes between the loads, so their trips to memory overlap.
 */
export function listCorners(
  range: PrimitiveRange,
  order: Uint32Array,
  first: number,
  end: number,
  out: Uint32Array,
): number {
  const { corners } = range;
  for (let corner = 0; corner < corners; corner++) {
    for (let i = first; i < end; i++) {
      out[corners * (i - first) + corner] = cornerVertex(range, order[i], corner);
    }
  }
  return corners * Math.max(end - first, 0);
}
