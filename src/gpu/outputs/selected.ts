import shader from '../../../shaders/kernels/selected.wgsl';
import { vertexCount } from '../../geometry/mesh.ts';
import { INDIRECT_BYTES } from '../plan/compaction.ts';
import { NEEDS_OCCLUDER, NEEDS_REGION } from '../plan/needs.ts';
import type { GpuOutput } from '../plan/output.ts';
import { IN_REGION } from '../plan/step.ts';
import { INDEX, INDIRECT } from '../plan/usage.ts';
import { mergeNumbers, readingNumbers, filterSteps } from './numbers.ts';

export const selected: GpuOutput<'selected'> = {
  name: 'selected',
  needs: NEEDS_REGION | NEEDS_OCCLUDER,
  bytes: 4,
  plan(job) {
    const indices = job.output('selected.indices', 4 * vertexCount(job.mesh), INDEX);
    const indirect = job.output('selected.indirect', INDIRECT_BYTES, INDIRECT);
    return {
      buffers: { indices, indirect },
      steps: () => filterSteps(job, shader, IN_REGION, { primitives: indices, indices, indirect }),
      ...readingNumbers(indices, indirect, 0, 1),
    };
  },
  merge: mergeNumbers,
};
