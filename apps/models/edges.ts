// How a model's triangles meet. Half-edge h runs from corner h to the next corner of its triangle.
import { measureModel, type Model } from './model.ts';

/** Faces that turn by more than 35° meet at a crease. */
const CREASE_COSINE = 0.82;
/** Of the model's size. Files often repeat a vertex with its last digits changed. */
const WELD = 2 ** -21;

export interface Edges {
  /** The model's indices, with one vertex standing for all that are in its place. */
  indices: Uint32Array;
  /** Of each triangle, the unit normal and then the area. */
  faces: Float32Array;
  /** Calls `visit` with the half-edges of each edge. */
  forEach(visit: (halves: Uint32Array) => void): void;
}

export function nextHalfEdge(corner: number): number {
  return corner % 3 === 2 ? corner - 2 : corner + 1;
}

/** For each vertex, the first that is in the same cell of a fine grid. */
export function weld({ positions }: Pick<Model, 'positions'>): Uint32Array {
  const [{ center, size }, count] = [measureModel({ positions }), positions.length / 3];
  const cells = new Int32Array(positions.length);
  for (let i = 0; i < cells.length; i++)
    cells[i] = Number.isFinite(positions[i])
      ? Math.round((positions[i] - center[i % 3]) / (WELD * size))
      : 2 ** 30;
  const bits = Math.ceil(Math.log2(count)) + 1;
  const table = new Int32Array(2 ** bits).fill(-1);
  const isAt = (at: number, other: number): boolean =>
    cells[at] === cells[other] && cells[at + 1] === cells[other + 1] && cells[at + 2] === cells[other + 2];
  return new Uint32Array(count).map((_, vertex) => {
    let hash = 0;
    for (let k = 0; k < 3; k++) hash = Math.imul(hash ^ (hash >>> 15) ^ cells[3 * vertex + k], 0x9e3779b1);
    let slot = hash >>> (32 - bits);
    while (table[slot] >= 0 && !isAt(3 * vertex, 3 * table[slot])) slot = (slot + 1) % table.length;
    return table[slot] < 0 ? (table[slot] = vertex) : table[slot];
  });
}

/** A counting sort, which keeps the order of equal keys. */
function sortedBy(items: Uint32Array, keys: number, keyOf: (item: number) => number): Uint32Array {
  const [starts, sorted] = [new Uint32Array(keys + 1), new Uint32Array(items.length)];
  for (const item of items) starts[keyOf(item) + 1]++;
  for (let key = 0; key < keys; key++) starts[key + 1] += starts[key];
  for (const item of items) sorted[starts[keyOf(item)]++] = item;
  return sorted;
}

/** A sliver gets no normal, since rounding decides where it would point. */
function facesOf(positions: Model['positions'], indices: Uint32Array): Float32Array {
  const [faces, { size }] = [new Float32Array((4 * indices.length) / 3), measureModel({ positions })];
  for (let face = 0; 3 * face < indices.length; face++) {
    const side = (k: number, axis: number): number =>
      (positions[3 * indices[3 * face + k] + axis] - positions[3 * indices[3 * face] + axis]) / size;
    // prettier-ignore
    const ux = side(1, 0), uy = side(1, 1), uz = side(1, 2), vx = side(2, 0), vy = side(2, 1), vz = side(2, 2);
    // prettier-ignore
    const x = uy * vz - uz * vy, y = uz * vx - ux * vz, z = ux * vy - uy * vx;
    const area = Math.sqrt(x * x + y * y + z * z);
    if (area > 1e-6 * (ux * ux + uy * uy + uz * uz + vx * vx + vy * vy + vz * vz))
      faces.set([x / area, y / area, z / area, area], 4 * face);
  }
  return faces;
}

export function findEdges(model: Pick<Model, 'positions' | 'indices'>): Edges {
  const [welded, { positions }] = [weld(model), model];
  const indices = model.indices.map((vertex) => welded[vertex]);
  const faces = facesOf(positions, indices);
  const low = (half: number): number => Math.min(indices[half], indices[nextHalfEdge(half)]);
  const high = (half: number): number => Math.max(indices[half], indices[nextHalfEdge(half)]);
  const isProper = (half: number): boolean => low(half) < high(half);
  const proper = indices
    .map((_, half) => half)
    .filter(
      (half) => isProper(half) && isProper(nextHalfEdge(half)) && isProper(nextHalfEdge(nextHalfEdge(half))),
    );
  const sorted = sortedBy(sortedBy(proper, welded.length, high), welded.length, low);
  const forEach: Edges['forEach'] = (visit) => {
    for (let start = 0, end = 0; start < sorted.length; start = end) {
      while (
        end < sorted.length &&
        low(sorted[end]) === low(sorted[start]) &&
        high(sorted[end]) === high(sorted[start])
      )
        end++;
      visit(sorted.subarray(start, end));
    }
  };

  // A sliver only closes a crack. It takes the normal of the face across its longest side.
  const lengthOf = (half: number): number =>
    Math.hypot(
      ...[0, 1, 2].map((axis) => positions[3 * low(half) + axis] - positions[3 * high(half) + axis]),
    );
  forEach((halves) => {
    for (let k = 0; k < 2 && halves.length === 2; k++) {
      const [own, other] = [halves[k], 4 * Math.floor(halves[1 - k] / 3)];
      const isSliver = faces[4 * Math.floor(own / 3) + 3] === 0;
      if (
        isSliver &&
        lengthOf(own) >= Math.max(lengthOf(nextHalfEdge(own)), lengthOf(nextHalfEdge(nextHalfEdge(own))))
      )
        faces.copyWithin(4 * Math.floor(own / 3), other, other + 3);
    }
  });
  return { indices, faces, forEach };
}

/** 1 where the triangles of two halves of an edge are wound alike, and otherwise -1. */
export function agreement({ indices }: Edges, a: number, b: number): number {
  return indices[a] === indices[b] ? -1 : 1;
}

/** The cosine between the normals of two corners' triangles. */
export function cosineOf({ faces }: Edges, a: number, b: number): number {
  const [i, j] = [4 * Math.floor(a / 3), 4 * Math.floor(b / 3)];
  return faces[i] * faces[j] + faces[i + 1] * faces[j + 1] + faces[i + 2] * faces[j + 2];
}

/** Whether an edge is neither a border nor a crease. More than two faces are smooth only if they lie in one sheet. */
export function isSmooth(edges: Edges, halves: Uint32Array): boolean {
  if (halves.length > 2)
    return halves.every((half) => Math.abs(cosineOf(edges, halves[0], half)) > CREASE_COSINE);
  return (
    halves.length === 2 &&
    agreement(edges, halves[0], halves[1]) * cosineOf(edges, halves[0], halves[1]) > CREASE_COSINE
  );
}
