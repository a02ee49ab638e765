// The `bounds` output. The vertex passes reduce into the totals, and one more step turns those into a box.
import shader from '../../../shaders/kernels/vertices.wgsl';
import type { Bounds } from '../../geometry/outputs.ts';
import type { GpuOutput } from '../plan/output.ts';
import { createStep, wholeStore } from '../plan/step.ts';

/** The buffer holds two vec4s: the least corner and the greatest. */
const BOUNDS_FLOATS = 8;

/** Reads the layout that `boundsCorner` in bounds.wgsl writes, where a w of 0 says that no vertex is inside. */
function readBounds(floats: Float32Array): Bounds | null {
  if (!floats[3]) return null;
  return { min: [floats[0], floats[1], floats[2]], max: [floats[4], floats[5], floats[6]] };
}

function union(a: Bounds | null, b: Bounds | null): Bounds | null {
  if (!a || !b) return a ?? b;
  return {
    min: [Math.min(a.min[0], b.min[0]), Math.min(a.min[1], b.min[1]), Math.min(a.min[2], b.min[2])],
    max: [Math.max(a.max[0], b.max[0]), Math.max(a.max[1], b.max[1]), Math.max(a.max[2], b.max[2])],
  };
}

export const bounds: GpuOutput<'bounds'> = {
  name: 'bounds',
  bytes: 16,
  plan(planner) {
    const store = planner.output('bounds', 4 * BOUNDS_FLOATS);
    const ranges = { totals: wholeStore(planner.totals()), bounds: wholeStore(store) };
    return {
      buffers: store,
      steps: () => [createStep(shader, 'finishBounds', 1, { ranges })],
      copied: () => [{ store }],
      read: async (reader) => readBounds(await reader.array(Float32Array, BOUNDS_FLOATS, store)),
    };
  },
  merge: (parts) => parts.reduce(union, null),
};
