// Primitive assembly, as WebGPU does it. The twin of batch.wgsl and strips.wgsl.
import { indexArray, restartIndex } from './indices.ts';
import { allocate } from './memory.ts';
import { instanceCount, type Mesh } from './mesh.ts';

/** The primitives of one instance. For a strip with restarts it is only an upper bound. */
export function primitiveCount({ positions, indices, corners, strip }: Mesh): number {
  const { count } = indices ?? positions;
  return strip ? Math.max(0, count - corners + 1) : Math.floor(count / corners);
}

/** The same, of all instances together. */
export function totalPrimitives(mesh: Mesh): number {
  return primitiveCount(mesh) * instanceCount(mesh);
}

/** Takes a primitive's number and its output vertices. A point or a line repeats its last vertex. */
export type PrimitiveVisitor = (primitive: number, a: number, b: number, c: number) => void;

function visitList(
  mesh: Mesh,
  indices: ArrayLike<number> | undefined,
  base: number,
  first: number,
  visit: PrimitiveVisitor,
): number {
  const [count, { corners }] = [primitiveCount(mesh), mesh];
  const [second, third] = [Math.min(1, corners - 1), corners - 1];
  for (let i = 0, at = 0; i < count; i++, at += corners) {
    if (indices)
      visit(first + i, base + indices[at], base + indices[at + second], base + indices[at + third]);
    else visit(first + i, base + at, base + at + second, base + at + third);
  }
  return first + count;
}

function visitStrips(
  mesh: Mesh,
  indices: ArrayLike<number> | undefined,
  base: number,
  first: number,
  visit: PrimitiveVisitor,
): number {
  const [{ corners }, { count }] = [mesh, mesh.indices ?? mesh.positions];
  const restart = restartIndex(mesh.indices, mesh.strip);
  let [primitive, b, c, run] = [first, 0, 0, 0];
  for (let i = 0; i < count; i++) {
    const index = indices ? indices[i] : i;
    run = index === restart ? 0 : run + 1;
    const a = b;
    b = c;
    c = base + index;
    if (run < corners) continue;
    if (corners === 2) visit(primitive++, b, c, c);
    // Every second triangle of a strip swaps its first two corners, to keep the winding.
    else if (run % 2) visit(primitive++, a, b, c);
    else visit(primitive++, b, a, c);
  }
  return primitive;
}

/**
 * Visits every primitive of every instance in order. A restart takes no number, and vertices left over at the end of
 * a list or strip make no primitive.
 */
export function forEachPrimitive(mesh: Mesh, visit: PrimitiveVisitor): void {
  const indices = mesh.indices && indexArray(mesh.indices);
  const visitAll = mesh.strip ? visitStrips : visitList;
  for (let instance = 0, primitive = 0; instance < instanceCount(mesh); instance++)
    primitive = visitAll(mesh, indices, instance * mesh.positions.count, primitive, visit);
}

/** The same primitives as a list, when the mesh is a strip with its indices in an array; any other mesh as it is. */
export function withoutRestarts(mesh: Mesh): Mesh {
  const { indices, strip, corners } = mesh;
  if (!strip || !indices || !ArrayBuffer.isView(indices.data)) return mesh;
  const data = allocate(Uint32Array, primitiveCount(mesh) * corners, 'the strips as a list');
  let count = 0;
  forEachPrimitive({ ...mesh, instances: undefined }, (_, a, b, c) => {
    data[count++] = a;
    data[count++] = b;
    if (corners > 2) data[count++] = c;
  });
  return {
    ...mesh,
    strip: false,
    indices: { ...indices, data, kind: 'uint', offset: 0, bytes: 4, stride: 4, count },
  };
}
