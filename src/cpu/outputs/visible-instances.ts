// `visibleInstances` lists the instances whose copy of the mesh's box is not wholly outside any one boundary. A
// view may narrow the list to those that are of some size, and not hidden.
import { BitSet } from '../../geometry/bit-set.ts';
import { createDecoder } from '../../geometry/decode.ts';
import { instanceCount, type Mesh } from '../../geometry/mesh.ts';
import { boundaryPlanes } from '../../viewing/boundaries.ts';
import { F32_MAX } from '../../viewing/clip-code.ts';
import { farthestCornerDistance } from '../../viewing/planes.ts';
import type { Collector } from '../collector.ts';
import { createNarrowingTest } from '../narrow-instances.ts';

/** Visits each instance with its matrix, in an array that is reused. A matrix is valid if all its entries fit f32. */
export function forEachInstance(
  { instances }: Mesh,
  visit: (instance: number, matrix: Float64Array, isValid: boolean) => void,
): void {
  const decode = createDecoder(instances!);
  const matrix = new Float64Array(16);
  for (let instance = 0; instance < instances!.count; instance++) {
    decode(instance, 1, matrix);
    let largest = 0;
    for (let i = 0; i < 16; i++) largest = Math.max(largest, Math.abs(matrix[i]));
    visit(instance, matrix, largest <= F32_MAX);
  }
}

/** It reads no vertices, so it asks the sweep for nothing. */
export const visibleInstances: Collector<Uint32Array> = ({ mesh, view, tracer }) => {
  const isKept = createNarrowingTest(mesh, view, tracer.lens);
  return () => {
    const { box } = mesh;
    const marks = new BitSet(instanceCount(mesh));
    const boundaries = boundaryPlanes(tracer.lens);
    forEachInstance(mesh, (instance, matrix, isValid) => {
      if (!box || !isValid) return;
      for (const plane of boundaries) {
        if (farthestCornerDistance(plane, matrix, box) < 0) return;
      }
      if (!isKept || isKept(matrix)) marks.add(instance);
    });
    return marks.toArray();
  };
};
