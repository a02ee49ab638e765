// The `selected` output: the vertices that are in the view's region, and not behind its occluder.
import shader from '../../../shaders/kernels/selected.wgsl';
import { vertexCount } from '../../geometry/mesh.ts';
import { INDIRECT_BYTES } from '../plan/compaction.ts';
import { NEEDS_OCCLUDER, NEEDS_REGION } from '../plan/needs.ts';
import type { GpuOutput } from '../plan/output.ts';
import { IN_REGION } from '../plan/step.ts';
import { INDEX, INDIRECT } from '../plan/usage.ts';
import { filterSteps, listReadback, mergeNumbers, VERTEX_COUNT_WORD } from './numbers.ts';

export const selected: GpuOutput<'selected'> = {
  name: 'selected',
  needs: NEEDS_REGION | NEEDS_OCCLUDER,
  bytes: 4,
  plan(planner) {
    const indices = planner.output('selected.indices', 4 * vertexCount(planner.mesh), INDEX);
    const indirect = planner.output('selected.indirect', INDIRECT_BYTES, INDIRECT);
    return {
      buffers: { indices, indirect },
      // To the kernels, each vertex is a primitive, so one list serves as both.
      steps: () => filterSteps(planner, shader, IN_REGION, { primitives: indices, indices, indirect }),
      ...listReadback(indices, { counter: indirect, word: VERTEX_COUNT_WORD, per: 1 }),
    };
  },
  merge: mergeNumbers,
};
