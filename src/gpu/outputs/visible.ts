import { instanceCount } from '../../geometry/mesh.ts';
import { primitiveCount } from '../../geometry/topology.ts';
import { INDIRECT_BYTES, Masks, needCodes } from '../plan/compaction.ts';
import type { GpuOutput } from '../plan/request.ts';
import { INDEX, INDIRECT } from '../plan/usage.ts';
import { mergeNumbers, numberSteps } from './numbers.ts';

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
    needCodes(job);
    return {
      buffers: { primitives, indices, indirect },
      batchSteps(batch) {
        const masks = new Masks(batch);
        return [...masks.classifySteps(), ...numberSteps(masks, primitives, indices, indirect)];
      },
      copied: () => [{ store: indirect }, { store: primitives }],
      async read(reader) {
        const [corners] = await reader.array(Uint32Array, 1, indirect);
        return reader.array(Uint32Array, corners / mesh.corners, primitives);
      },
    };
  },
  merge: mergeNumbers,
};
