// Normals that are smooth over a curved surface, and stop at its creases.
import { DisjointSets } from './disjoint-sets.ts';
import { agreement, cosineOf, findEdges, isSmooth, nextHalfEdge } from './edges.ts';
import type { Model } from './model.ts';

export interface Shaded {
  /** The same triangles, on new vertices: one for each place, and more where a crease runs through it. */
  indices: Uint32Array;
  /** For each new vertex, one of the model's that is in its place. */
  sources: Uint32Array;
  /** Packed xyz, of unit length or 0. */
  normals: Float32Array;
}

export function splitAtCreases(model: Pick<Model, 'positions' | 'indices'>): Shaded {
  const [edges, corners] = [findEdges(model), new DisjointSets(model.indices.length)];
  edges.forEach((halves) => {
    if (halves.length !== 2 || !isSmooth(edges, halves)) return;
    const [a, b] = halves;
    const isAlike = agreement(edges, a, b) > 0;
    corners.join(a, isAlike ? nextHalfEdge(b) : b);
    corners.join(nextHalfEdge(a), isAlike ? b : nextHalfEdge(b));
  });

  const indices = new Uint32Array(model.indices.length);
  let count = 0;
  indices.forEach(
    (_, corner) =>
      (indices[corner] = corners.find(corner) === corner ? count++ : indices[corners.find(corner)]),
  );
  const [sources, normals, { faces }] = [new Uint32Array(count), new Float32Array(3 * count), edges];
  indices.forEach((vertex, corner) => {
    // By area, so that a large flat face stays flat beside a fillet.
    const at = 4 * Math.floor(corner / 3);
    const isTurned = cosineOf(edges, corner, corners.find(corner)) < -0.5;
    for (let k = 0; k < 3; k++)
      normals[3 * vertex + k] += (isTurned ? -1 : 1) * faces[at + 3] * faces[at + k];
    sources[vertex] = model.indices[corner];
  });
  for (let at = 0; at < normals.length; at += 3) {
    const length = Math.hypot(normals[at], normals[at + 1], normals[at + 2]) || 1;
    for (let k = 0; k < 3; k++) normals[at + k] /= length;
  }
  return { indices, sources, normals };
}
