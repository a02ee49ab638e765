import pointShader from '../../../shaders/kernels/points.wgsl';
import { Masks, needCodes } from '../plan/compaction.ts';
import type { GpuOutput } from '../plan/output.ts';
import { plainAndIndexedSteps } from '../plan/spatial.ts';
import { IN_VIEW } from '../plan/step.ts';
import { filterSteps, mergeNumbers, numberSteps, planPrimitives } from './numbers.ts';

export const visible: GpuOutput<'visible'> = {
  name: 'visible',
  bytes: 16,
  plan(job) {
    const [{ corners, indices, instances }, planned] = [job.mesh, planPrimitives(job, 'visible')];
    if (corners === 1 && !indices && !instances && !job.request.staged && !job.stores.has('codes'))
      return { ...planned, steps: () => filterSteps(job, pointShader, IN_VIEW, planned.buffers) };

    needCodes(job);
    return {
      ...planned,
      batchSteps: (batch) =>
        plainAndIndexedSteps(batch, IN_VIEW, (indexed) => {
          const masks = new Masks(batch, indexed);
          return [...masks.classifySteps(IN_VIEW), ...numberSteps(masks, planned.buffers)];
        }),
    };
  },
  merge: mergeNumbers,
};
