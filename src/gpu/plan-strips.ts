// The dispatches that turn a strip with its indices on the GPU into a list.
import shader from '../../shaders/strips.wgsl';
import type { Mesh } from '../geometry/mesh.ts';
import { primitiveCount } from '../geometry/topology.ts';
import { fail } from '../math/error.ts';
import { type Input, inputRange, scratch, type Step, whole } from './plan.ts';
import type { Tuning } from './tuning.ts';
import { ALIGNMENT, roundUp } from './usage.ts';

/** Every thread reads the sums of all those before it, so their number has a limit. */
const MAX_THREADS = 2048;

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
  const threads = Math.min(MAX_THREADS, roundUp(indices.count / 32, shader.entries.assemble.threads));
  const stretches = scratch('strip sums', threads * shader.structs.Stretch.size);
  const [range, skipped] = inputRange(indices, 0, indices.count);
  const steps = ['summarize', 'assemble'].map((entry) => ({
    kernel: { shader, entry, constants: { CORNERS: mesh.corners, INDEX_BYTES: indices.bytes } },
    ranges: { indices: range, stretches: whole(stretches), list: whole(store) },
    params: {
      count: indices.count,
      firstIndex: skipped / indices.bytes,
      perThread: Math.ceil(indices.count / threads),
    },
    threads,
  }));
  return { steps, list: { ...indices, store, offset: 4, bytes: 4, stride: 4, count } };
}
