// Assembles a mesh's vertices into primitives, as WebGPU does. batch.wgsl and strips.wgsl do the same on the GPU.
import { indexArray, restartIndex } from './indices.ts';
import { allocate } from './memory.ts';
import { instanceCount, type Mesh } from './mesh.ts';

/** Counts the primitives of one instance. For a strip with restarts, the result is only an upper bound. */
export function primitiveCount({ positions, indices, corners, isStrip }: Mesh): number {
  const { count } = indices ?? positions;
  return isStrip ? Math.max(0, count - corners + 1) : Math.floor(count / corners);
}

/** Counts the primitives of all instances together. */
export function totalPrimitives(mesh: Mesh): number {
  return primitiveCount(mesh) * instanceCount(mesh);
}

/** A batch has at most this many primitives, so that its vertices stay in the processor's first cache. */
export const BATCH_PRIMITIVES = 1024;

/** Some consecutive primitives. The same object is filled again with the next. */
export interface PrimitiveBatch {
  /** The number of its first primitive. */
  first: number;
  count: number;
  /** Each primitive has three output vertices here. A point or a line repeats its last. */
  vertices: Uint32Array;
}

/** A mesh's primitives on their way into batches. `flush` hands the batch on, and empties it. */
interface Assembly {
  mesh: Mesh;
  indices: ArrayLike<number> | undefined;
  batch: PrimitiveBatch;
  flush(): void;
}

/** Assembles one instance of a list, whose vertices are numbered from `firstVertex`. */
function assembleList({ mesh, indices, batch, flush }: Assembly, firstVertex: number): void {
  const { corners } = mesh;
  const { vertices } = batch;
  const total = primitiveCount(mesh);
  const lastCorner = corners - 1;
  const secondCorner = Math.min(1, lastCorner);
  let done = 0;
  while (done < total) {
    const count = Math.min(total - done, BATCH_PRIMITIVES - batch.count);
    const start = 3 * batch.count;
    if (indices && corners === 3 && firstVertex === 0) {
      // These indices are already what a batch holds. A copy in bulk was timed, and is quicker.
      vertices.set((indices as Uint32Array).subarray(3 * done, 3 * (done + count)), start);
    } else {
      for (let i = 0; i < count; i++) {
        const a = (done + i) * corners;
        const b = a + secondCorner;
        const c = a + lastCorner;
        const at = start + 3 * i;
        vertices[at] = firstVertex + (indices ? indices[a] : a);
        vertices[at + 1] = firstVertex + (indices ? indices[b] : b);
        vertices[at + 2] = firstVertex + (indices ? indices[c] : c);
      }
    }
    done += count;
    batch.count += count;
    if (batch.count === BATCH_PRIMITIVES) flush();
  }
}

/** Does for strips what `assembleList` does for a list. */
function assembleStrips({ mesh, indices, batch, flush }: Assembly, firstVertex: number): void {
  const { corners } = mesh;
  const { vertices } = batch;
  const { count } = mesh.indices ?? mesh.positions;
  const restart = restartIndex(mesh.indices, mesh.isStrip);
  let stripLength = 0;
  // The last three vertices are a, b and c, of which c is the newest.
  let b = 0;
  let c = 0;
  for (let i = 0; i < count; i++) {
    const index = indices ? indices[i] : i;
    stripLength = indices && index === restart ? 0 : stripLength + 1;
    const a = b;
    b = c;
    c = firstVertex + index;
    if (stripLength < corners) continue;

    const at = 3 * batch.count;
    if (corners === 2) {
      vertices[at] = b;
      vertices[at + 1] = c;
    } else {
      // Every second triangle of a strip swaps its first two corners, to keep the winding.
      const isSwapped = stripLength % 2 === 0;
      vertices[at] = isSwapped ? b : a;
      vertices[at + 1] = isSwapped ? a : b;
    }
    vertices[at + 2] = c;
    batch.count++;
    if (batch.count === BATCH_PRIMITIVES) flush();
  }
}

/** A batch's array waits here for the next walk. Making a new one was timed as a tenth of a hover. */
let idleVertices: Uint32Array | undefined;

/**
 * Visits every primitive of every instance in order, a batch at a time. A restart takes no number, and vertices left
 * over at the end of a list or strip make no primitive.
 */
export function forEachBatch(mesh: Mesh, visit: (batch: PrimitiveBatch) => void): void {
  const indices = mesh.indices && indexArray(mesh.indices);
  const batch = { first: 0, count: 0, vertices: idleVertices ?? new Uint32Array(3 * BATCH_PRIMITIVES) };
  idleVertices = undefined;
  const flush = (): void => {
    visit(batch);
    batch.first += batch.count;
    batch.count = 0;
  };

  const assembly = { mesh, indices, batch, flush };
  const assemble = mesh.isStrip ? assembleStrips : assembleList;
  for (let instance = 0; instance < instanceCount(mesh); instance++) {
    assemble(assembly, instance * mesh.positions.count);
  }
  if (batch.count > 0) flush();
  idleVertices = batch.vertices;
}

/** A visitor takes a primitive's number and its output vertices. A point or a line repeats its last vertex. */
export type PrimitiveVisitor = (primitive: number, a: number, b: number, c: number) => void;

/** Visits the primitives one at a time. That costs a call for each, which `forEachBatch` saves. */
export function forEachPrimitive(mesh: Mesh, visit: PrimitiveVisitor): void {
  forEachBatch(mesh, ({ first, count, vertices }) => {
    for (let i = 0; i < count; i++) {
      visit(first + i, vertices[3 * i], vertices[3 * i + 1], vertices[3 * i + 2]);
    }
  });
}

/** Lists the one, two or three vertices of primitive i of a batch. */
export function primitiveVertices({ vertices }: PrimitiveBatch, i: number, corners: number): number[] {
  const a = vertices[3 * i];
  const b = vertices[3 * i + 1];
  const c = vertices[3 * i + 2];
  if (corners === 3) return [a, b, c];
  return corners === 2 ? [a, b] : [a];
}

/**
 * Turns a strip whose indices are in an array into a list of the same primitives. Any other mesh is returned as it is.
 */
export function withoutRestarts(mesh: Mesh): Mesh {
  const { indices, isStrip, corners } = mesh;
  if (!isStrip || !indices || !ArrayBuffer.isView(indices.data)) return mesh;
  const data = allocate(Uint32Array, primitiveCount(mesh) * corners, 'the strips as a list');
  let count = 0;
  forEachPrimitive({ ...mesh, instances: undefined }, (_, a, b, c) => {
    data[count++] = a;
    data[count++] = b;
    if (corners > 2) data[count++] = c;
  });
  return {
    ...mesh,
    isStrip: false,
    indices: { ...indices, data, kind: 'uint', offset: 0, bytes: 4, stride: 4, count },
  };
}
