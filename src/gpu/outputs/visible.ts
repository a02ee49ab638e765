import pointShader from '../../../shaders/kernels/points.wgsl';
import { instanceCount } from '../../geometry/mesh.ts';
import { primitiveCount } from '../../geometry/topology.ts';
import type { Batch } from '../plan/batch.ts';
import { INDIRECT_BYTES, Masks, needCodes } from '../plan/compaction.ts';
import type { GpuOutput } from '../plan/output.ts';
import { eitherWay } from '../plan/spatial.ts';
import { IN_VIEW, type Step } from '../plan/step.ts';
import { INDEX, INDIRECT } from '../plan/usage.ts';
import { mergeNumbers, numberSteps, readingNumbers, filterSteps } from './numbers.ts';

export const visible: GpuOutput<'visible'> = {
  name: 'visible',
  bytes: 16,
  plan(job) {
    const { mesh } = job;
    const capacity = primitiveCount(mesh) * instanceCount(mesh);
    // The number of a point that has no index is its vertex's number too, so one buffer serves as both.
    const areVertices = mesh.corners === 1 && !mesh.indices;
    const same =
      job.request.readOnce ||
      (areVertices && !job.isGiven('visible.indices') && !job.isGiven('visible.primitives'));
    const primitives = job.output('visible.primitives', 4 * capacity, INDEX);
    const indices = same ? primitives : job.output('visible.indices', 4 * capacity * mesh.corners, INDEX);
    const indirect = job.output('visible.indirect', INDIRECT_BYTES, INDIRECT);
    const planned = {
      buffers: { primitives, indices, indirect },
      ...readingNumbers(primitives, indirect, 0, mesh.corners),
    };
    if (areVertices && !mesh.instances && !job.request.staged && !job.stores.has('codes'))
      return {
        ...planned,
        steps: () => filterSteps(job, pointShader, IN_VIEW, primitives, indices, indirect),
      };

    needCodes(job);
    const batchSteps = (batch: Batch): Step[] =>
      eitherWay(batch, IN_VIEW, (indexed) => {
        const masks = new Masks(batch, indexed);
        return [...masks.classifySteps(), ...numberSteps(masks, primitives, indices, indirect)];
      });
    return { ...planned, batchSteps };
  },
  merge: mergeNumbers,
};
