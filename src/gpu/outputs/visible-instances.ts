// The `visibleInstances` output: the instances whose boxes reach the view and pass its other tests, and their matrices.
import shader from '../../../shaders/kernels/instances.wgsl';
import narrowShader from '../../../shaders/kernels/narrow-instances.wgsl';
import { isWide } from '../../geometry/formats.ts';
import { instanceCount, type Mesh } from '../../geometry/mesh.ts';
import { planBatches } from '../plan/batches.ts';
import { INDIRECT_BYTES, Masks } from '../plan/compaction.ts';
import { NEEDS_CUTS, NEEDS_INSTANCE_TESTS } from '../plan/needs.ts';
import type { GpuOutput } from '../plan/output.ts';
import { elementRange, type Step, type Store } from '../plan/step.ts';
import { splitByBinding } from '../plan/tiles.ts';
import { INDIRECT } from '../plan/usage.ts';
import { INSTANCE_COUNT_WORD, listReadback, mergeNumbers } from './numbers.ts';

/** Splits a point into the two vectors of split.wgsl: what an f32 holds of it, and what rounding leaves. */
function splitPoint(point: readonly number[]): [high: number[], low: number[]] {
  const remainders = point.map((value) => value - Math.fround(value));
  return [
    [...point, 1],
    [...remainders, 0],
  ];
}

type InstanceStores = Record<'numbers' | 'matrices' | 'indirect', Store>;

const MATRIX_BYTES = 64;

/** The fields of the `MeshBox` of mesh-box.wgsl. */
function meshBoxParams({ box }: Mesh): Step['params'] {
  if (!box) return {};
  const middle = [];
  const half = [];
  // Each end is halved first, so that no sum overflows.
  for (let axis = 0; axis < 3; axis++) {
    middle.push(box.min[axis] / 2 + box.max[axis] / 2);
    half.push(box.max[axis] / 2 - box.min[axis] / 2);
  }
  const [middleHigh, middleLow] = splitPoint(middle);
  return { middleHigh, middleLow, half, hasBox: 1 };
}

/** Culls a batch of instances, narrows the survivors, scans, and then writes each binding-sized part of the output. */
function instanceSteps(masks: Masks, { numbers, matrices, indirect }: InstanceStores): Step[] {
  const { mesh, live, tuning } = masks.batch.planner;
  const cullEntry = tuning.software ? 'cullInstanceWords' : 'cullEachInstance';
  const narrowEntry = tuning.software ? 'narrowInstanceWords' : 'narrowEachInstance';
  const meshBox = meshBoxParams(live);
  const culls = masks.steps(shader, cullEntry, {
    constants: { WIDE: isWide(mesh.positions) },
    params: meshBox,
  });
  // Jobs with the same box and instances must round a size alike, so the positions' format has no say in this kernel.
  const narrows = masks.steps(narrowShader, narrowEntry, { constants: { WIDE: false }, params: meshBox });
  const writes = splitByBinding(masks.batch.end, MATRIX_BYTES, tuning.maxBinding).flatMap(
    ({ first, end }) => {
      const ranges = {
        numbers: elementRange(numbers, 4, first, end),
        matrices: elementRange(matrices, MATRIX_BYTES, first, end),
      };
      const params = { firstOutput: first, outputCount: end - first };
      return masks.steps(shader, 'writeInstances', { ranges, params });
    },
  );
  return [
    ...culls,
    ...narrows.map((step) => ({ ...step, narrowsInstances: true })),
    ...masks.scanSteps(indirect, { drawsInstances: 1, verticesEach: live.drawCount }),
    ...writes,
  ];
}

export const visibleInstances: GpuOutput<'visibleInstances'> = {
  name: 'visibleInstances',
  needs: NEEDS_CUTS | NEEDS_INSTANCE_TESTS,
  bytes: 0,
  plan(planner) {
    const count = instanceCount(planner.mesh);
    const stores = {
      numbers: planner.output('visibleInstances.numbers', 4 * count),
      matrices: planner.output('visibleInstances.matrices', MATRIX_BYTES * count),
      indirect: planner.output('visibleInstances.indirect', INDIRECT_BYTES, INDIRECT),
    };
    return {
      buffers: stores,
      steps() {
        const batches = planBatches(planner, { kind: 'instances', stages: [], withPositions: true });
        return batches.flatMap((batch) => instanceSteps(new Masks(batch), stores));
      },
      ...listReadback(stores.numbers, { counter: stores.indirect, word: INSTANCE_COUNT_WORD, per: 1 }),
    };
  },
  merge: mergeNumbers,
};
