import { createDecoder } from '../../geometry/decode.ts';
import { instanceCount, type Mesh } from '../../geometry/mesh.ts';
import { boundaryPlanes, farthestCornerDistance } from '../../viewing/centre.ts';
import { F32_MAX } from '../../viewing/clip-code.ts';
import type { Collector } from '../collector.ts';
import { BitSet } from '../../geometry/bit-set.ts';

/** Visits each instance's matrix, in an array that is reused, and says whether it is valid. */
export function forEachInstance(
  { instances }: Mesh,
  visit: (instance: number, m: Float64Array, valid: boolean) => void,
): void {
  const [read, m] = [createDecoder(instances!), new Float64Array(16)];
  for (let instance = 0; instance < instances!.count; instance++) {
    read(instance, 1, m);
    let largest = 0;
    for (let i = 0; i < 16; i++) largest = Math.max(largest, Math.abs(m[i]));
    visit(instance, m, largest <= F32_MAX);
  }
}

export const visibleInstances: Collector<Uint32Array> =
  ({ mesh, tracer }) =>
  () => {
    const [marks, boundaries, { box }] = [new BitSet(instanceCount(mesh)), boundaryPlanes(tracer.lens), mesh];
    forEachInstance(mesh, (instance, m, valid) => {
      if (!box || !valid) return;
      for (const plane of boundaries) if (farthestCornerDistance(plane, m, box) < 0) return;
      marks.add(instance);
    });
    return marks.toArray();
  };
