// Makes normals that are smooth over a curved surface, and stop at its creases.
import { DisjointSets } from './disjoint-sets.ts';
import {
  type Edges,
  FACE_AREA,
  faceCosine,
  faceOffset,
  findEdges,
  isSmooth,
  nextHalfEdge,
  windingSign,
} from './edges.ts';
import type { Model } from './model.ts';

export interface CreasedMesh {
  /** These are the same triangles on new vertices: one for each place, and more where a crease runs through it. */
  indices: Uint32Array;
  /** For each new vertex, this names one of the model's that is in its place. */
  sources: Uint32Array;
  /** The normals are packed xyz, each of length 1 or 0. */
  normals: Float32Array;
}

/** A face that is turned by more than 120° from the first face at its vertex is taken to be wound the other way. */
const REVERSED_COSINE = -0.5;

/** Groups the corners that can share a normal, which are those that meet across a smooth edge. */
function groupCorners(edges: Edges): DisjointSets {
  const groups = new DisjointSets(edges.indices.length);
  edges.forEach((halfEdges) => {
    if (halfEdges.length !== 2 || !isSmooth(edges, halfEdges)) return;
    const [a, b] = halfEdges;
    const runOppositeWays = windingSign(edges, a, b) > 0;
    if (runOppositeWays) {
      groups.join(a, nextHalfEdge(b));
      groups.join(nextHalfEdge(a), b);
    } else {
      groups.join(a, b);
      groups.join(nextHalfEdge(a), nextHalfEdge(b));
    }
  });
  return groups;
}

function normalizeAll(normals: Float32Array): void {
  for (let at = 0; at < normals.length; at += 3) {
    const length = Math.hypot(normals[at], normals[at + 1], normals[at + 2]) || 1;
    for (let axis = 0; axis < 3; axis++) normals[at + axis] /= length;
  }
}

export function splitAtCreases(model: Pick<Model, 'positions' | 'indices'>): CreasedMesh {
  const edges = findEdges(model);
  const groups = groupCorners(edges);

  // Each group of corners becomes a vertex. A group is named by its first corner, so that one is numbered first.
  const indices = new Uint32Array(model.indices.length);
  let vertexCount = 0;
  for (let corner = 0; corner < indices.length; corner++) {
    const firstCorner = groups.find(corner);
    if (firstCorner === corner) indices[corner] = vertexCount++;
    else indices[corner] = indices[firstCorner];
  }

  // The faces' normals are summed by area, so that a large flat face stays flat beside a fillet.
  const { faces } = edges;
  const sources = new Uint32Array(vertexCount);
  const normals = new Float32Array(3 * vertexCount);
  for (let corner = 0; corner < indices.length; corner++) {
    const vertex = indices[corner];
    const face = faceOffset(corner);
    const area = faces[face + FACE_AREA];
    const isReversed = faceCosine(edges, corner, groups.find(corner)) < REVERSED_COSINE;
    const weight = isReversed ? -area : area;
    for (let axis = 0; axis < 3; axis++) normals[3 * vertex + axis] += weight * faces[face + axis];
    sources[vertex] = model.indices[corner];
  }
  normalizeAll(normals);
  return { indices, sources, normals };
}
