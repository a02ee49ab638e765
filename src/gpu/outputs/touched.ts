import shader from '../../../shaders/kernels/touched.wgsl';
import { listCrossings, Masks, needCodes } from '../plan/compaction.ts';
import { NEEDS_CUTS, NEEDS_REGION } from '../plan/needs.ts';
import type { GpuOutput } from '../plan/output.ts';
import { plainAndIndexedSteps } from '../plan/spatial.ts';
import { TOUCHING } from '../plan/step.ts';
import { mergeNumbers, numberSteps, planPrimitives } from './numbers.ts';

/** It narrows the masks that `visible` and `clipped` share, and so comes after them in the table of outputs. */
export const touched: GpuOutput<'touched'> = {
  name: 'touched',
  needs: NEEDS_CUTS | NEEDS_REGION,
  bytes: 36,
  plan(job) {
    const planned = planPrimitives(job, 'touched');
    const cutters = job.mesh.corners > 1 ? listCrossings(job) : undefined;
    const constants = { PIECES: !!cutters, CULLING: !!job.mesh.cull };
    const entry = job.tuning.software ? 'touchWords' : 'touchEach';
    needCodes(job);
    job.perVertex('clip');
    return {
      ...planned,
      query: TOUCHING,
      batchSteps: (batch) =>
        plainAndIndexedSteps(batch, TOUCHING, (indexed) => {
          const masks = new Masks(batch, indexed);
          return [
            ...masks.classifySteps(TOUCHING),
            ...(cutters ? masks.steps(shader, 'touchCrossings', { constants, indirect: cutters }) : []),
            ...masks.steps(shader, entry, { constants }, { clip: 16, indices: 4 }),
            ...numberSteps(masks, planned.buffers),
          ];
        }),
    };
  },
  merge: mergeNumbers,
};
