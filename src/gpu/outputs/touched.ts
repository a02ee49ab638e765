// The `touched` output: the primitives whose visible part meets the view's region.
import shader from '../../../shaders/kernels/touched.wgsl';
import { claimCodes, listCrossings, Masks } from '../plan/compaction.ts';
import { NEEDS_CUTS, NEEDS_REGION } from '../plan/needs.ts';
import type { GpuOutput } from '../plan/output.ts';
import { plainAndIndexedSteps } from '../plan/spatial.ts';
import { type Step, type Store, TOUCHING } from '../plan/step.ts';
import { mergeNumbers, numberSteps, planPrimitives } from './numbers.ts';

/** The size of an element of each array that the test of uncut primitives reads, for `withLengths`. */
const ELEMENT_BYTES = { clip: 16, indices: 4 };

/**
 * Fills the masks with the primitives that survive culling, and then clears those that miss the region. `perCrossing`
 * sizes a dispatch with a thread for each crossing. Points have no crossings, and no such store.
 */
function touchSteps(masks: Masks, perCrossing: Store | undefined): Step[] {
  const { mesh, tuning } = masks.batch.planner;
  const constants = { PIECES: !!perCrossing, CULLING: !!mesh.cull };
  const entry = tuning.software ? 'touchWords' : 'touchEach';
  return [
    ...masks.classifySteps(TOUCHING),
    ...(perCrossing ? masks.steps(shader, 'touchCrossings', { constants, indirect: perCrossing }) : []),
    ...masks.steps(shader, entry, { constants }, ELEMENT_BYTES),
  ];
}

/** This changes the masks that `visible` and `clipped` share, and so comes after them in the table of outputs. */
export const touched: GpuOutput<'touched'> = {
  name: 'touched',
  needs: NEEDS_CUTS | NEEDS_REGION,
  bytes: 36,
  plan(planner) {
    const planned = planPrimitives(planner, 'touched');
    const perCrossing = planner.mesh.corners > 1 ? listCrossings(planner) : undefined;
    claimCodes(planner);
    planner.perVertex('clip');
    return {
      ...planned,
      query: TOUCHING,
      batchSteps: (batch) =>
        plainAndIndexedSteps(batch, TOUCHING, (indexed) => {
          const masks = new Masks(batch, indexed);
          return [...touchSteps(masks, perCrossing), ...numberSteps(masks, planned.buffers)];
        }),
    };
  },
  merge: mergeNumbers,
};
