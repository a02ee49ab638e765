// Finds how a model's triangles meet. A corner is a place in the model's indices, and half-edge h runs from corner h
// to the next corner of its triangle.
import { measureModel, type Model } from './model.ts';
import { weld } from './weld.ts';

export interface Edges {
  /** These are the model's indices, with one vertex standing for all that are in its place. */
  indices: Uint32Array;
  /** Each triangle has four floats: its unit normal, and then a number in proportion to its area. */
  faces: Float32Array;
  /** Calls `visit` once for each edge, with the half-edges that lie along it. */
  forEach(visit: (halfEdges: Uint32Array) => void): void;
}

const FLOATS_PER_FACE = 4;
/** A face's area comes this far after the start of its normal. */
export const FACE_AREA = 3;

/** Faces that turn by more than 35° meet at a crease. */
const CREASE_COSINE = 0.82;
/** A triangle is a sliver if its area is no more than about this share of the squares of its sides. */
const SLIVER_RATIO = 1e-6;

export function nextHalfEdge(corner: number): number {
  return corner % 3 === 2 ? corner - 2 : corner + 1;
}

/** Gives where the triangle of a corner or a half-edge starts in `faces`. */
export function faceOffset(corner: number): number {
  return FLOATS_PER_FACE * Math.floor(corner / 3);
}

function lowVertex(indices: Uint32Array, halfEdge: number): number {
  return Math.min(indices[halfEdge], indices[nextHalfEdge(halfEdge)]);
}

function highVertex(indices: Uint32Array, halfEdge: number): number {
  return Math.max(indices[halfEdge], indices[nextHalfEdge(halfEdge)]);
}

/** Measures each triangle's normal and area. A sliver gets zeros, since rounding decides where it would point. */
function measureFaces(positions: Model['positions'], indices: Uint32Array): Float32Array {
  const faces = new Float32Array((FLOATS_PER_FACE * indices.length) / 3);
  const { size } = measureModel({ positions });
  for (let corner = 0; corner < indices.length; corner += 3) {
    const a = 3 * indices[corner];
    const b = 3 * indices[corner + 1];
    const c = 3 * indices[corner + 2];

    // The sides u and v are in units of the model's size, so that the area fits an f32.
    const ux = (positions[b] - positions[a]) / size;
    const uy = (positions[b + 1] - positions[a + 1]) / size;
    const uz = (positions[b + 2] - positions[a + 2]) / size;
    const vx = (positions[c] - positions[a]) / size;
    const vy = (positions[c + 1] - positions[a + 1]) / size;
    const vz = (positions[c + 2] - positions[a + 2]) / size;

    const nx = uy * vz - uz * vy;
    const ny = uz * vx - ux * vz;
    const nz = ux * vy - uy * vx;
    const area = Math.sqrt(nx * nx + ny * ny + nz * nz);
    const squaredSides = ux * ux + uy * uy + uz * uz + vx * vx + vy * vy + vz * vz;
    if (area > SLIVER_RATIO * squaredSides) {
      const face = faceOffset(corner);
      faces[face] = nx / area;
      faces[face + 1] = ny / area;
      faces[face + 2] = nz / area;
      faces[face + FACE_AREA] = area;
    }
  }
  return faces;
}

/** Sorts items by a key that is below `keyCount`, and keeps the order of those with equal keys. */
function countingSort(items: Uint32Array, keyCount: number, key: (item: number) => number): Uint32Array {
  const starts = new Uint32Array(keyCount + 1);
  for (const item of items) starts[key(item) + 1]++;
  for (let k = 0; k < keyCount; k++) starts[k + 1] += starts[k];

  const sorted = new Uint32Array(items.length);
  for (const item of items) sorted[starts[key(item)]++] = item;
  return sorted;
}

function hasThreeVertices(indices: Uint32Array, corner: number): boolean {
  const first = corner - (corner % 3);
  const a = indices[first];
  const b = indices[first + 1];
  const c = indices[first + 2];
  return a !== b && b !== c && c !== a;
}

/** Sorts the half-edges so that those of one edge are together. A triangle that repeats a vertex is left out. */
function sortHalfEdges(indices: Uint32Array, vertexCount: number): Uint32Array {
  const all = indices.map((_, halfEdge) => halfEdge);
  const kept = all.filter((halfEdge) => hasThreeVertices(indices, halfEdge));
  const byHighVertex = countingSort(kept, vertexCount, (halfEdge) => highVertex(indices, halfEdge));
  return countingSort(byHighVertex, vertexCount, (halfEdge) => lowVertex(indices, halfEdge));
}

function isSameEdge(indices: Uint32Array, a: number, b: number): boolean {
  return lowVertex(indices, a) === lowVertex(indices, b) && highVertex(indices, a) === highVertex(indices, b);
}

function sideLength(positions: Model['positions'], indices: Uint32Array, halfEdge: number): number {
  const a = 3 * lowVertex(indices, halfEdge);
  const b = 3 * highVertex(indices, halfEdge);
  return Math.hypot(
    positions[a] - positions[b],
    positions[a + 1] - positions[b + 1],
    positions[a + 2] - positions[b + 2],
  );
}

function isLongestSide(positions: Model['positions'], indices: Uint32Array, halfEdge: number): boolean {
  const second = nextHalfEdge(halfEdge);
  const third = nextHalfEdge(second);
  const longestOther = Math.max(
    sideLength(positions, indices, second),
    sideLength(positions, indices, third),
  );
  return sideLength(positions, indices, halfEdge) >= longestOther;
}

/** A sliver only closes a crack, so it takes the normal of the face across its longest side. */
function giveNormalsToSlivers(edges: Edges, positions: Model['positions']): void {
  const { indices, faces } = edges;

  function copyNormalIfSliver(halfEdge: number, opposite: number): void {
    const face = faceOffset(halfEdge);
    const isSliver = faces[face + FACE_AREA] === 0;
    if (!isSliver || !isLongestSide(positions, indices, halfEdge)) return;
    const neighbour = faceOffset(opposite);
    faces.copyWithin(face, neighbour, neighbour + 3);
  }

  edges.forEach((halfEdges) => {
    if (halfEdges.length !== 2) return;
    copyNormalIfSliver(halfEdges[0], halfEdges[1]);
    copyNormalIfSliver(halfEdges[1], halfEdges[0]);
  });
}

export function findEdges(model: Pick<Model, 'positions' | 'indices'>): Edges {
  const welded = weld(model);
  const indices = model.indices.map((vertex) => welded[vertex]);
  const faces = measureFaces(model.positions, indices);
  const sorted = sortHalfEdges(indices, welded.length);

  function forEach(visit: (halfEdges: Uint32Array) => void): void {
    let start = 0;
    while (start < sorted.length) {
      let end = start + 1;
      while (end < sorted.length && isSameEdge(indices, sorted[start], sorted[end])) end++;
      visit(sorted.subarray(start, end));
      start = end;
    }
  }

  const edges = { indices, faces, forEach };
  giveNormalsToSlivers(edges, model.positions);
  return edges;
}

/** Gives 1 if two halves of an edge run opposite ways, as they do where the triangles are wound alike, or else -1. */
export function windingSign({ indices }: Edges, a: number, b: number): number {
  return indices[a] === indices[b] ? -1 : 1;
}

/** Gives the cosine of the angle between the normals of two corners' triangles. */
export function faceCosine({ faces }: Edges, a: number, b: number): number {
  const i = faceOffset(a);
  const j = faceOffset(b);
  return faces[i] * faces[j] + faces[i + 1] * faces[j + 1] + faces[i + 2] * faces[j + 2];
}

/** A smooth edge is neither a border nor a crease. More than two faces are smooth only if they lie in one sheet. */
export function isSmooth(edges: Edges, halfEdges: Uint32Array): boolean {
  if (halfEdges.length < 2) return false;
  const first = halfEdges[0];
  if (halfEdges.length > 2) {
    return halfEdges.every((other) => Math.abs(faceCosine(edges, first, other)) > CREASE_COSINE);
  }
  const second = halfEdges[1];
  return windingSign(edges, first, second) * faceCosine(edges, first, second) > CREASE_COSINE;
}
