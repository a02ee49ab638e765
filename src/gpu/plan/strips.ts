// The dispatches that turn a strip with its indices on the GPU into a list.
import shader from '../../../shaders/kernels/strips.wgsl';
import { primitiveCount } from '../../geometry/topology.ts';
import { fail } from '../../math/error.ts';
import { type Input, inputRange } from './inputs.ts';
import type { Planner } from './planner.ts';
import { wholeStore, type Step } from './step.ts';
import { planSums } from './sums.ts';
import { MAX_THREADS } from './tuning.ts';
import { ALIGNMENT } from './usage.ts';

/** The steps, and the list that they write: a count, then the corners. */
export function planStrips(job: Planner, indices: Input): { steps: Step[]; list: Input } {
  const { mesh, tuning } = job;
  const count = primitiveCount(mesh) * mesh.corners;
  const store = job.scratch('strip list', 4 + 4 * count);
  if (store.size + ALIGNMENT > tuning.maxBinding) {
    fail(
      'limit-exceeded',
      `The strips of indices need one binding of ${store.size + ALIGNMENT} bytes. Raise the device's maxStorageBufferBindingSize, or pass the indices as an array.`,
    );
  }
  const perThread = Math.max(tuning.software ? 128 : 4, Math.ceil(indices.count / MAX_THREADS));
  const threads = Math.ceil(indices.count / perThread);
  const sums = planSums(job, threads);
  const [range, skipped] = inputRange(indices, 0, indices.count);
  const step = (entry: string): Step => ({
    kernel: { shader, entry, constants: { CORNERS: mesh.corners, INDEX_BYTES: indices.bytes } },
    ranges: { indices: range, sums: sums.range, list: wholeStore(store) },
    params: { count: job.live.indices!.count, firstIndex: skipped / indices.bytes, perThread, threads },
    threads,
  });
  const steps = [step('summarize'), ...sums.steps, step('assemble')];
  return { steps, list: { ...indices, store, offset: 4, bytes: 4, stride: 4, count } };
}
