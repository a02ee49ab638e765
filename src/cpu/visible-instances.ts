import { decoder } from '../geometry/decode.ts';
import type { Mesh } from '../geometry/mesh.ts';
import type { Box } from '../math/types.ts';
import { boundaryOf, FACES } from '../viewing/centre.ts';
import { F32_MAX } from '../viewing/clip-code.ts';
import type { Lens } from '../viewing/lens.ts';
import type { Collector } from './collector.ts';
import { List } from './list.ts';

/** How far the corner of a box that is furthest inside a plane is inside it, when a matrix has placed the box. */
export function reachInside(plane: ArrayLike<number>, m: Float64Array, { min, max }: Box): number {
  let reach = 0;
  for (let k = 0, at = 0; k < 4; k++, at += 4) {
    const along = plane[0] * m[at] + plane[1] * m[at + 1] + plane[2] * m[at + 2] + plane[3] * m[at + 3];
    reach += k < 3 ? along * (along > 0 ? max[k] : min[k]) : along;
  }
  return reach;
}

export function boundariesOf(lens: Lens): Float64Array[] {
  return Array.from({ length: FACES + lens.planes.length }, (_, boundary) =>
    Float64Array.from(boundaryOf(lens, boundary)),
  );
}

/** Visits each instance's matrix, in an array that is reused, and says whether it is valid. */
export function forEachInstance(
  { instances }: Mesh,
  visit: (instance: number, m: Float64Array, valid: boolean) => void,
): void {
  const [read, m] = [decoder(instances!), new Float64Array(16)];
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
    const [list, boundaries, { box }] = [new List(), boundariesOf(tracer.lens), mesh];
    forEachInstance(mesh, (instance, m, valid) => {
      if (!box || !valid) return;
      for (const plane of boundaries) if (reachInside(plane, m, box) < 0) return;
      list.push(instance);
    });
    return list.toArray();
  };
