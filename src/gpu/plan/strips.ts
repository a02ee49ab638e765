// The dispatches that turn a strip with its indices on the GPU into a list.
import shader from '../../../shaders/kernels/strips.wgsl';
import type { Mesh } from '../../geometry/mesh.ts';
import { primitiveCount } from '../../geometry/topology.ts';
import { fail } from '../../math/error.ts';
import { type Input, inputRange, scratch, type Step, entire } from './step.ts';
import { planSums } from './sums.ts';
import { MAX_THREADS, type Tuning } from './tuning.ts';
import { ALIGNMENT } from './usage.ts';

/** The steps, and the list that they write: a count, then the corners. */
export function planStrips(mesh: Mesh, indices: Input, tuning: Tuning): { steps: Step[]; list: Input } {
  const count = primitiveCount(mesh) * mesh.corners;
  const store = scratch('strip list', 4 + 4 * count);
  if (store.size + ALIGNMENT > tuning.maxBinding) {
    fail(
      'limit-exceeded',
      `The strips of indices need one binding of ${store.size + ALIGNMENT} bytes. Raise the device's maxStorageBufferBindingSize, or pass the indices as an array.`,
    );
  }
  const perThread = Math.max(tuning.software ? 128 : 4, Math.ceil(indices.count / MAX_THREADS));
  const threads = Math.ceil(indices.count / perThread);
  const sums = planSums(threads, tuning);
  const [range, skipped] = inputRange(indices, 0, indices.count);
  const step = (entry: string): Step => ({
    kernel: { shader, entry, constants: { CORNERS: mesh.corners, INDEX_BYTES: indices.bytes } },
    ranges: { indices: range, sums: sums.range, list: entire(store) },
    params: { count: indices.count, firstIndex: skipped / indices.bytes, perThread, threads },
    threads,
  });
  const steps = [step('summarize'), ...sums.steps, step('assemble')];
  return { steps, list: { ...indices, store, offset: 4, bytes: 4, stride: 4, count } };
}
