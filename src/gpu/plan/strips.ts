// Plans the dispatches that turn strips into a list, when their indices are on the GPU.
import shader from '../../../shaders/kernels/strips.wgsl';
import { primitiveCount } from '../../geometry/topology.ts';
import { fail } from '../../math/error.ts';
import { bindElements, type Input } from './inputs.ts';
import type { Planner } from './planner.ts';
import { createStep, type Step, wholeStore } from './step.ts';
import { planPrefixSum } from './sums.ts';
import { MAX_THREADS } from './tuning.ts';
import { ALIGNMENT } from './usage.ts';

/** The list starts with one u32, which counts its primitives. A u32 for each of their corners follows. */
export const LIST_HEADER_BYTES = 4;

/** Returns the steps, and the list of indices that they write. */
export function planStrips(planner: Planner, indices: Input): { steps: Step[]; list: Input } {
  const { mesh, live, tuning } = planner;
  const count = primitiveCount(mesh) * mesh.corners;
  const store = planner.scratch('strip list', LIST_HEADER_BYTES + 4 * count);
  const bindingBytes = store.size + ALIGNMENT;
  if (bindingBytes > tuning.maxBinding) {
    fail(
      'limit-exceeded',
      `The strips of indices need one binding of ${bindingBytes} bytes. Raise the device's maxStorageBufferBindingSize, or pass the indices as an array.`,
    );
  }

  const usualPerThread = tuning.software ? 128 : 4;
  const perThread = Math.max(usualPerThread, Math.ceil(indices.count / MAX_THREADS));
  const threads = Math.ceil(indices.count / perThread);
  const sums = planPrefixSum(planner, threads);
  const { range, skipped } = bindElements(indices, 0, indices.count);
  const fields = {
    constants: { CORNERS: mesh.corners, INDEX_BYTES: indices.bytes },
    ranges: { indices: range, sums: sums.range, list: wholeStore(store) },
    params: { count: live.indices!.count, firstIndex: skipped / indices.bytes, perThread, threads },
  };
  return {
    steps: [
      createStep(shader, 'summarize', threads, fields),
      ...sums.steps,
      createStep(shader, 'assemble', threads, fields),
    ],
    list: { ...indices, store, offset: LIST_HEADER_BYTES, bytes: 4, stride: 4, count },
  };
}
