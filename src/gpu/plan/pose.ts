// The dispatches that morph and skin a mesh, before anything else reads it.
import shader from '../../../shaders/kernels/pose.wgsl';
import type { Column } from '../../geometry/column.ts';
import { KINDS } from '../../geometry/formats.ts';
import { isPosed, vertexColumns } from '../../geometry/mesh.ts';
import { fail } from '../../math/error.ts';
import { type Input, inputRange, unitOf } from './inputs.ts';
import type { Planner } from './planner.ts';
import type { Kernel } from './shader.ts';
import { elements, type Step, withLengths } from './step.ts';
import { elementsPerBinding, type Tile, tiles, within } from './tiles.ts';
import { lanesFor, MAX_PER_THREAD, verticesPerThread } from './tuning.ts';

type Fields = Pick<Step, 'ranges' | 'params'> & Pick<Kernel, 'constants'>;

/** Part of a column, under its names in the shader. */
function bound(name: 'source' | 'joints' | 'weights', input: Input, first: number, count: number): Fields {
  const unit = Math.min(unitOf(input), 4);
  const [range, skipped] = inputRange(input, first, count);
  return {
    constants: {
      [name.toUpperCase()]:
        KINDS.indexOf(input.kind) | (input.bytes << 4) | (input.components << 8) | (unit << 12),
    },
    ranges: { [name]: range },
    params: {
      [`first${name[0].toUpperCase()}${name.slice(1)}`]: skipped / unit,
      [`${name}Stride`]: input.stride / unit,
    },
  };
}

function stepsOf(job: Planner, what: 'positions' | 'normals', tile: Tile): Step[] {
  const { mesh, live, tuning } = job;
  const { morph, skin } = mesh;
  const posed = job.fetched(what);
  const perThread = verticesPerThread(tuning, tile.count, shader.entries.applyPose.threads, false);
  const LANES = lanesFor(tuning, shader.entries.applyPose.threads);
  const part = (name: 'source' | 'joints' | 'weights', column: Column): Fields =>
    bound(name, job.input(column), tile.first, tile.count);
  const step = (entry: string, ...fields: Partial<Fields>[]): Step => ({
    kernel: {
      shader,
      entry,
      constants: Object.assign(
        { WIDE: posed.bytes === 8, STEPS: MAX_PER_THREAD, LANES },
        ...fields.map(({ constants }) => constants),
      ),
    },
    ranges: Object.assign(
      { posed: elements(posed.store, posed.stride, tile.first, tile.first + tile.count) },
      ...fields.map(({ ranges }) => ranges),
    ),
    params: Object.assign(
      { count: within(tile, 1, live.positions.count).count, perThread },
      ...fields.map(({ params }) => params),
    ),
    threads: LANES * Math.ceil(tile.count / perThread / LANES),
  });

  const targets = (morph?.targets ?? []).flatMap((target, k) =>
    target[what] ? [[target[what], k] as const] : [],
  );
  const sums = targets.map(([column, k], i) =>
    step('addTarget', part('source', column), bound('weights', job.input(morph!.weights), k, 1), {
      params: { isFirst: Number(i === 0) },
    }),
  );
  const skinning: Partial<Fields>[] = skin
    ? [
        part('joints', skin.joints),
        skin.weights ? part('weights', skin.weights) : {},
        {
          ranges: {
            matrices:
              skin.matrices.count > 0
                ? inputRange(job.input(skin.matrices), 0, skin.matrices.count)[0]
                : undefined,
          },
          params: { matrixCount: live.skin!.matrices.count },
        },
      ]
    : [];
  const apply = step('applyPose', part('source', mesh[what]!), ...skinning, {
    constants: { MORPHED: sums.length > 0, NORMALS: what === 'normals' },
  });
  return [
    ...sums,
    tile.count < tuning.fixedRun
      ? apply
      : withLengths(apply, { source: 4, joints: 4, weights: 4, matrices: 16, posed: 16 }),
  ];
}

export function poseSteps(job: Planner): Step[] {
  const { mesh, tuning } = job;
  if (!isPosed(mesh)) return [];
  if (64 * (mesh.skin?.matrices.count ?? 0) > tuning.maxBinding)
    fail(
      'limit-exceeded',
      `skin.matrices holds ${mesh.skin?.matrices.count} matrices, and one binding holds ${tuning.maxBinding / 64}. Raise the device's maxStorageBufferBindingSize.`,
    );
  const widest = Math.max(32, ...vertexColumns(mesh).map(({ stride }) => stride));
  return Array.from(tiles(1, mesh.positions.count, elementsPerBinding(tuning.maxBinding, widest))).flatMap(
    (tile) => [...stepsOf(job, 'positions', tile), ...(mesh.normals ? stepsOf(job, 'normals', tile) : [])],
  );
}
