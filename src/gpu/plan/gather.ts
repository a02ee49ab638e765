// Plans what must run before any kernel reads a batch's corners: strips are made a list, and vertex data
// that is too large to bind is gathered.
import shader from '../../../shaders/kernels/gather.wgsl';
import { GATHERED } from './assembly.ts';
import type { Batch } from './batch.ts';
import { gatheredRange } from './batch-bindings.ts';
import { bindElements, type StoredElements } from './inputs.ts';
import type { Step } from './step.ts';
import { splitByBinding } from './tiles.ts';
import { STAGE_BYTES } from './vertices.ts';

/**
 * Copies out each corner's element of a column, with a step for each binding's worth of vertices. Element
 * `firstElement` belongs to vertex 0 of the batch's instance.
 */
function gatherColumnSteps(batch: Batch, name: string, column: StoredElements, firstElement: number): Step[] {
  const { mesh, live, tuning } = batch.planner;
  const elementBytes = column.bytes * column.components;
  const instanceStart = batch.tile.firstInstance * live.positions.count;
  const parts = splitByBinding(mesh.positions.count, Math.max(column.stride, 4), tuning.maxBinding);
  return parts.map(({ first, end }) => {
    const { range, skipped } = bindElements(column, firstElement + first, end - first);
    return batch.step(shader, 'gather', batch.capacity, {
      ranges: { byVertex: range, byCorner: gatheredRange(batch, name, elementBytes) },
      params: {
        firstVertex: instanceStart + first,
        vertexCount: end - first,
        firstInput: skipped,
        stride: column.stride,
        width: Math.ceil(elementBytes / 4),
      },
    });
  });
}

/** Gathers every column that a batch's kernels read. */
function gatherSteps(batch: Batch): Step[] {
  const { planner, tile, assembly } = batch;
  // A stage has entries for every instance, whereas all instances share the positions.
  const instanceStart = tile.firstInstance * planner.live.positions.count;
  const steps = assembly.stages.flatMap((stage) => {
    const bytes = STAGE_BYTES[stage];
    const column = { store: planner.stores.get(stage)!, offset: 0, stride: bytes, bytes, components: 1 };
    return gatherColumnSteps(batch, stage, column, instanceStart);
  });
  if (!assembly.withPositions) return steps;
  return [...steps, ...gatherColumnSteps(batch, 'positions', planner.fetched('positions'), 0)];
}

/** Plans the steps that make a batch's corners ready to read. Only the first caller gets them. */
export function assemblySteps(batch: Batch): Step[] {
  const { ordinal, assembly } = batch;
  return batch.once('assembly', () => {
    // One list serves all the batches of a set.
    const stripSteps = ordinal === 0 ? assembly.stripSteps : [];
    return assembly.traits & GATHERED ? [...stripSteps, ...gatherSteps(batch)] : stripSteps;
  });
}
