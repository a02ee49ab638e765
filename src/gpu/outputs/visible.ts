import shader from '../../../shaders/kernels/visible.wgsl';
import { instanceCount } from '../../geometry/mesh.ts';
import { primitiveCount } from '../../geometry/topology.ts';
import type { Batch } from '../plan/batches.ts';
import {
  classifySteps,
  INDIRECT_BYTES,
  masksOf,
  scanSteps,
  spanOf,
  withLengths,
} from '../plan/compaction.ts';
import type { GpuOutput } from '../plan/request.ts';
import { elements, type Step, type Store } from '../plan/step.ts';
import { partsOf } from '../plan/tiles.ts';
import { INDEX, INDIRECT } from '../plan/usage.ts';
import { mergeNumbers } from './numbers.ts';

function writeSteps(batch: Batch, primitives: Store, indices: Store): Step[] {
  const { mesh, tuning } = batch.job;
  const [WITH_INDICES, SPAN] = [indices !== primitives, spanOf(tuning)];
  // Compaction only moves a primitive towards the start, so a batch cannot write beyond its own end.
  return partsOf(batch.end, 4 * mesh.corners, tuning.maxBinding).map(([first, end]) => {
    const step = batch.step(shader, 'writeVisible', batch.count / SPAN, {
      constants: { WITH_INDICES, SPAN },
      ranges: {
        ...masksOf(batch),
        numbers: elements(primitives, 4, first, end),
        corners: WITH_INDICES ? elements(indices, 4 * mesh.corners, first, end) : undefined,
      },
      params: { firstOutput: first, outputCount: end - first },
    });
    return withLengths(step, { numbers: 4, corners: 4, indices: 4 }, tuning);
  });
}

export const visible: GpuOutput<'visible'> = {
  name: 'visible',
  bytes: 16,
  plan(job) {
    const { mesh } = job;
    const capacity = primitiveCount(mesh) * instanceCount(mesh);
    // The number of a point that has no index is its vertex's number too, so one buffer serves as both.
    const same =
      job.request.readOnce ||
      (mesh.corners === 1 &&
        !mesh.indices &&
        !job.isGiven('visible.indices') &&
        !job.isGiven('visible.primitives'));
    const primitives = job.output('visible.primitives', 4 * capacity, INDEX);
    const indices = same ? primitives : job.output('visible.indices', 4 * capacity * mesh.corners, INDEX);
    const indirect = job.output('visible.indirect', INDIRECT_BYTES, INDIRECT);
    job.perVertex('codes');
    return {
      buffers: { primitives, indices, indirect },
      batchSteps: (batch) => [
        ...classifySteps(batch),
        ...scanSteps(batch, false, indirect, capacity),
        ...writeSteps(batch, primitives, indices),
      ],
      copied: [indirect, primitives],
      async read(reader) {
        const [corners] = await reader.array(Uint32Array, 1, indirect);
        return reader.array(Uint32Array, corners / mesh.corners, primitives);
      },
    };
  },
  merge: mergeNumbers,
};
