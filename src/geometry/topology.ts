// Primitive assembly, as WebGPU does it. The twin of corners.wgsl and strips.wgsl.
import { componentReader } from './decode.ts';
import { allocate } from './memory.ts';
import { instanceCount, type Mesh, restartIndex } from './mesh.ts';

/** The primitives of one instance. For a strip with restarts it is only an upper bound. */
export function primitiveCount({ positions, indices, corners, strip }: Mesh): number {
  const { count } = indices ?? positions;
  return strip ? Math.max(0, count - corners + 1) : Math.floor(count / corners);
}

/**
 * Visits every primitive of every instance in order, with its output vertices. The array is reused.
 * A restart takes no number, and vertices left over at the end of a list or strip make no primitive.
 */
export function forEachPrimitive(mesh: Mesh, visit: (vertices: number[], primitive: number) => void): void {
  const { positions, indices, corners, strip } = mesh;
  const read = indices && componentReader(indices);
  const restart = restartIndex(mesh);
  const vertices = [0, 0, 0].slice(0, corners);
  let primitive = 0;
  for (let instance = 0; instance < instanceCount(mesh); instance++) {
    let [b, c, run] = [0, 0, 0];
    for (let i = 0; i < (indices ?? positions).count; i++) {
      const index = read ? read(indices.offset + i * indices.stride) : i;
      run = index === restart ? 0 : run + 1;
      const a = b;
      b = c;
      c = index + instance * positions.count;
      if (run < corners) continue;
      // Every second triangle of a strip swaps its first two corners, to keep the winding.
      const swapped = corners === 3 && run % 2 === 0;
      vertices[corners - 1] = c;
      if (corners > 1) vertices[corners - 2] = swapped ? a : b;
      if (corners > 2) vertices[0] = swapped ? b : a;
      visit(vertices, primitive++);
      if (!strip) run = 0;
    }
  }
}

/** The same primitives as a list, when the mesh is a strip with its indices in an array; any other mesh as it is. */
export function withoutRestarts(mesh: Mesh): Mesh {
  const { indices, strip, corners } = mesh;
  if (!strip || !indices || !ArrayBuffer.isView(indices.data)) return mesh;
  const data = allocate(Uint32Array, primitiveCount(mesh) * corners, 'the strips as a list');
  let count = 0;
  forEachPrimitive({ ...mesh, instances: undefined }, (vertices) => {
    for (const vertex of vertices) data[count++] = vertex;
  });
  return { ...mesh, strip: false, indices: { ...indices, data, offset: 0, bytes: 4, stride: 4, count } };
}
