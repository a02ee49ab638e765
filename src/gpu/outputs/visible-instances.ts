import shader from '../../../shaders/kernels/instances.wgsl';
import { isWide } from '../../geometry/formats.ts';
import { instanceCount, type Mesh } from '../../geometry/mesh.ts';
import { planBatches } from '../plan/batches.ts';
import { INDIRECT_BYTES, Masks } from '../plan/compaction.ts';
import { NEEDS_CUTS } from '../plan/needs.ts';
import type { GpuOutput } from '../plan/output.ts';
import { elementRange, splitPoint, type Step, type Store } from '../plan/step.ts';
import { splitByBinding } from '../plan/tiles.ts';
import { INDIRECT } from '../plan/usage.ts';
import { mergeNumbers, readingNumbers } from './numbers.ts';

type Stores = Record<'numbers' | 'matrices' | 'indirect', Store>;

/** The `Shape` of instances.wgsl. */
function shapeOf({ box }: Mesh): Step['params'] {
  if (!box) return {};
  const [middleHigh, middleLow] = splitPoint([0, 1, 2].map((i) => box.min[i] / 2 + box.max[i] / 2));
  return { middleHigh, middleLow, half: [...[0, 1, 2].map((i) => box.max[i] / 2 - box.min[i] / 2), 1] };
}

function stepsOf(masks: Masks, { numbers, matrices, indirect }: Stores): Step[] {
  const { mesh, live, tuning } = masks.batch.job;
  const cull = { constants: { WIDE: isWide(mesh.positions) }, params: shapeOf(live) };
  const writes = splitByBinding(masks.batch.end, 64, tuning.maxBinding).flatMap(([first, end]) => {
    const ranges = {
      numbers: elementRange(numbers, 4, first, end),
      matrices: elementRange(matrices, 64, first, end),
    };
    return masks.steps(shader, 'writeInstances', {
      ranges,
      params: { firstOutput: first, outputCount: end - first },
    });
  });
  return [
    ...masks.steps(shader, tuning.software ? 'cullInstanceWords' : 'cullEachInstance', cull),
    ...masks.scanSteps(indirect, { perInstance: live.drawCount }),
    ...writes,
  ];
}

export const visibleInstances: GpuOutput<'visibleInstances'> = {
  name: 'visibleInstances',
  needs: NEEDS_CUTS,
  bytes: 0,
  plan(job) {
    const count = instanceCount(job.mesh);
    const stores = {
      numbers: job.output('visibleInstances.numbers', 4 * count),
      matrices: job.output('visibleInstances.matrices', 64 * count),
      indirect: job.output('visibleInstances.indirect', INDIRECT_BYTES, INDIRECT),
    };
    return {
      buffers: stores,
      steps: () =>
        planBatches(job, { kind: 'instances', stages: [], withPositions: true }).flatMap((batch) =>
          stepsOf(new Masks(batch), stores),
        ),
      ...readingNumbers(stores.numbers, stores.indirect, 1, 1),
    };
  },
  merge: mergeNumbers,
};
