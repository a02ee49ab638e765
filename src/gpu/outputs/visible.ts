// The `visible` output: the primitives that survive culling, in order.
import pointShader from '../../../shaders/kernels/points.wgsl';
import { isPointCloud } from '../../geometry/mesh.ts';
import { claimCodes, Masks } from '../plan/compaction.ts';
import type { GpuOutput } from '../plan/output.ts';
import { plainAndIndexedSteps } from '../plan/spatial.ts';
import { IN_VIEW } from '../plan/step.ts';
import { filterSteps, mergeNumbers, numberSteps, planPrimitives } from './numbers.ts';

export const visible: GpuOutput<'visible'> = {
  name: 'visible',
  bytes: 16,
  plan(planner) {
    const { mesh } = planner;
    const planned = planPrimitives(planner, 'visible');

    // Bare points are tested straight from their positions, unless their codes are going to be stored anyway.
    const isBarePoints = isPointCloud(mesh) && !mesh.instances;
    const storesCodes = planner.request.staged || planner.stores.has('codes');
    if (isBarePoints && !storesCodes) {
      return { ...planned, steps: () => filterSteps(planner, pointShader, IN_VIEW, planned.buffers) };
    }

    claimCodes(planner);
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
