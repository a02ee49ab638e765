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

/** A visitor takes a primitive's number and its output vertices. A point or a line repeats its last vertex. */
export type PrimitiveVisitor = (primitive: number, a: number, b: number, c: number) => void;

/**
 * Visits one instance of a list. Its vertices are numbered from `firstVertex` and its primitives from `firstPrimitive`.
 * Returns the number of the next instance's first primitive.
 */
function visitList(
  mesh: Mesh,
  indices: ArrayLike<number> | undefined,
  firstVertex: number,
  firstPrimitive: number,
  visit: PrimitiveVisitor,
): number {
  const { corners } = mesh;
  const count = primitiveCount(mesh);
  const lastCorner = corners - 1;
  const secondCorner = Math.min(1, lastCorner);
  for (let i = 0; i < count; i++) {
    const a = i * corners;
    const b = a + secondCorner;
    const c = a + lastCorner;
    const primitive = firstPrimitive + i;
    if (indices) {
      visit(primitive, firstVertex + indices[a], firstVertex + indices[b], firstVertex + indices[c]);
    } else {
      visit(primitive, firstVertex + a, firstVertex + b, firstVertex + c);
    }
  }
  return firstPrimitive + count;
}

/** Does for strips what `visitList` does for a list. */
function visitStrips(
  mesh: Mesh,
  indices: ArrayLike<number> | undefined,
  firstVertex: number,
  firstPrimitive: number,
  visit: PrimitiveVisitor,
): number {
  const { corners } = mesh;
  const { count } = mesh.indices ?? mesh.positions;
  const restart = restartIndex(mesh.indices, mesh.isStrip);
  let primitive = firstPrimitive;
  let stripLength = 0;
  // The last three vertices are a, b and c, of which c is the newest.
  let b = 0;
  let c = 0;
  for (let i = 0; i < count; i++) {
    const index = indices ? indices[i] : i;
    stripLength = index === restart ? 0 : stripLength + 1;
    const a = b;
    b = c;
    c = firstVertex + index;
    if (stripLength < corners) continue;

    // Every second triangle of a strip swaps its first two corners, to keep the winding.
    if (corners === 2) visit(primitive, b, c, c);
    else if (stripLength % 2 === 1) visit(primitive, a, b, c);
    else visit(primitive, b, a, c);
    primitive++;
  }
  return primitive;
}

/**
 * Visits every primitive of every instance in order. A restart takes no number, and vertices left over at the end of
 * a list or strip make no primitive.
 */
export function forEachPrimitive(mesh: Mesh, visit: PrimitiveVisitor): void {
  const indices = mesh.indices && indexArray(mesh.indices);
  const visitInstance = mesh.isStrip ? visitStrips : visitList;
  let nextPrimitive = 0;
  for (let instance = 0; instance < instanceCount(mesh); instance++) {
    const firstVertex = instance * mesh.positions.count;
    nextPrimitive = visitInstance(mesh, indices, firstVertex, nextPrimitive, visit);
  }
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
