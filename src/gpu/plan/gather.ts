// What must run before any kernel reads a batch's corners.
import shader from '../../../shaders/kernels/gather.wgsl';
import { GATHERED, type Stage } from './assembly.ts';
import type { Batch } from './batch.ts';
import { gathered } from './batch-bindings.ts';
import { type Elements, inputRange } from './inputs.ts';
import type { Step } from './step.ts';
import { splitByBinding } from './tiles.ts';
import { STAGE_BYTES } from './vertices.ts';

/** Copies out each corner's entry of a column whose element `first` belongs to this instance's vertex 0. */
function gatherSteps(batch: Batch, name: string, input: Elements, first: number): Step[] {
  const { mesh, live, tuning } = batch.job;
  const [size, base] = [input.bytes * input.components, batch.tile.firstInstance * live.positions.count];
  return splitByBinding(mesh.positions.count, Math.max(input.stride, 4), tuning.maxBinding).map(
    ([from, to]) => {
      const [byVertex, firstInput] = inputRange(input, first + from, to - from);
      return batch.step(shader, 'gather', batch.room, {
        ranges: { byVertex, byCorner: gathered(batch, name, size) },
        params: {
          firstVertex: base + from,
          vertexCount: to - from,
          firstInput,
          stride: input.stride,
          width: Math.ceil(size / 4),
        },
      });
    },
  );
}

export function assemblySteps(batch: Batch): Step[] {
  const { job, tile, ordinal, assembly } = batch;
  const ofStage = (stage: Stage): Step[] => {
    const bytes = STAGE_BYTES[stage];
    const input = { store: job.stores.get(stage)!, offset: 0, stride: bytes, bytes, components: 1 };
    return gatherSteps(batch, stage, input, tile.firstInstance * job.live.positions.count);
  };
  const gathering = (): Step[] => [
    ...assembly.stages.flatMap(ofStage),
    ...(assembly.withPositions ? gatherSteps(batch, 'positions', job.fetched('positions'), 0) : []),
  ];
  return batch.once('assembly', () => [
    ...(ordinal === 0 ? assembly.strips : []),
    ...(assembly.traits & GATHERED ? gathering() : []),
  ]);
}
