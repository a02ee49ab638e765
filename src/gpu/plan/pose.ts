// The dispatches that morph and skin a mesh, before anything else reads it.
import shader from '../../../shaders/kernels/pose.wgsl';
import { KINDS } from '../../geometry/formats.ts';
import { isPosed, vertexColumns } from '../../geometry/mesh.ts';
import { fail } from '../../math/error.ts';
import { type Input, inputRange, unitOf } from './inputs.ts';
import type { Planner } from './planner.ts';
import { namesOf } from './request.ts';
import {
  elementRange,
  wholeStore,
  type BufferRange,
  type Step,
  type StepFields,
  createStep,
  withLengths,
} from './step.ts';
import { elementsPerBinding, type Tile, tiles, within } from './tiles.ts';
import { lanesFor, verticesPerThread } from './tuning.ts';

type What = 'positions' | 'normals';

/** In one dispatch, so that a thread's loops stay within lavapipe's limit. */
const MAX_TARGETS = 256;

/** A format as pose.wgsl takes it, and the bytes that its addresses count in. */
function fieldsOf(input: Input): [format: number, unit: number] {
  const unit = Math.min(unitOf(input), 4);
  return [KINDS.indexOf(input.kind) | (input.bytes << 4) | (input.components << 8) | (unit << 12), unit];
}

/** Part of a column, under its names in the shader. */
function bound(name: 'source' | 'joints' | 'weights', input: Input, { first, count }: Tile): StepFields {
  const [[format, unit], [range, skipped]] = [fieldsOf(input), inputRange(input, first, count)];
  return {
    constants: { [name.toUpperCase()]: format },
    ranges: { [name]: range },
    params: {
      [`first${name[0].toUpperCase()}${name.slice(1)}`]: skipped / unit,
      [`${name}Stride`]: input.stride / unit,
    },
  };
}

/** Some targets, each with its number, and one binding that holds a tile of them all. */
interface TargetGroup {
  targets: [Input, number][];
  source: BufferRange;
}

function targetGroups(job: Planner, what: What, tile: Tile): TargetGroup[] {
  const groups: TargetGroup[] = [];
  job.mesh.morph?.targets.forEach(({ [what]: column }, k) => {
    if (!column) return;
    const input = job.input(column);
    const [own] = inputRange(input, tile.first, tile.count);
    const widened = ({ store, offset, size }: BufferRange): BufferRange => {
      const start = Math.min(offset, own.offset);
      return {
        store: store.size < own.store.size ? own.store : store,
        offset: start,
        size: Math.max(offset + size, own.offset + own.size) - start,
      };
    };
    const group = groups.find(
      ({ targets, source }) =>
        (source.store.given ?? source.store) === (own.store.given ?? own.store) &&
        targets.length < MAX_TARGETS &&
        widened(source).size <= job.tuning.maxBinding,
    );
    if (group) Object.assign(group, { source: widened(group.source) }).targets.push([input, k]);
    else groups.push({ targets: [[input, k]], source: own });
  });
  return groups;
}

/** What `addTargets` needs for a group. */
function targetFields(job: Planner, { targets, source }: TargetGroup, tile: Tile): StepFields {
  const weights = job.input(job.mesh.morph!.weights);
  const table = targets.map(([input, k]) => {
    const [format, unit] = fieldsOf(input);
    const first = input.offset + tile.first * input.stride - source.offset;
    return [format, first / unit, input.stride / unit, (k * weights.stride) / 4];
  });
  return {
    constants: {
      SOURCE: table.every(([format]) => format === table[0][0]) ? table[0][0] : 0,
      WEIGHTS: fieldsOf(weights)[0],
    },
    ranges: {
      source,
      weights: wholeStore(weights.store),
      targets: wholeStore(job.filled(`${targets[0][0].name} from ${tile.first}`, table.flat())),
    },
    params: { targetCount: targets.length },
  };
}

function skinFields(job: Planner, tile: Tile): StepFields[] {
  if (!job.mesh.skin) return [];
  const { joints, weights, matrices } = job.mesh.skin;
  return [
    bound('joints', job.input(joints), tile),
    weights ? bound('weights', job.input(weights), tile) : {},
    {
      ranges: { matrices: matrices.count > 0 ? wholeStore(job.input(matrices).store) : undefined },
      params: { matrixCount: job.live.skin!.matrices.count },
    },
  ];
}

function stepsOf(job: Planner, what: What, tile: Tile): Step[] {
  const { mesh, live, tuning } = job;
  const posed = job.fetched(what);
  const perThread = verticesPerThread(tuning, tile.count, shader.entries.applyPose.threads, false);
  const LANES = lanesFor(tuning, shader.entries.applyPose.threads);
  const shared = {
    constants: { WIDE: posed.bytes === 8, LANES },
    ranges: { posed: elementRange(posed.store, posed.stride, tile.first, tile.first + tile.count) },
    params: { count: within(tile, 1, live.positions.count).count, perThread },
  };
  const step = (entry: string, ...fields: StepFields[]): Step =>
    createStep(shader, entry, LANES * Math.ceil(tile.count / perThread / LANES), shared, ...fields);
  const sums = targetGroups(job, what, tile).map((group, i) =>
    step('addTargets', targetFields(job, group, tile), { params: { isFirst: Number(i === 0) } }),
  );
  const apply = step('applyPose', bound('source', job.input(mesh[what]!), tile), ...skinFields(job, tile), {
    constants: { MORPHED: sums.length > 0, NORMALS: what === 'normals' },
  });
  const sizes = { source: 4, joints: 4, weights: 4, matrices: 16, posed: 16 };
  return [...sums, tile.count < tuning.fixedRun ? apply : withLengths(apply, sizes)];
}

export function poseSteps(job: Planner): Step[] {
  const { mesh, tuning } = job;
  const names = namesOf(job.request.outputs);
  if (!isPosed(mesh) || names.every((name) => name === 'visibleInstances')) return [];
  if (64 * (mesh.skin?.matrices.count ?? 0) > tuning.maxBinding)
    fail(
      'limit-exceeded',
      `skin.matrices holds ${mesh.skin?.matrices.count} matrices, and one binding holds ${tuning.maxBinding / 64}. Raise the device's maxStorageBufferBindingSize.`,
    );
  const widest = Math.max(32, ...vertexColumns(mesh).map(({ stride }) => stride));
  return Array.from(tiles(1, mesh.positions.count, elementsPerBinding(tuning.maxBinding, widest))).flatMap(
    (tile) => [
      ...stepsOf(job, 'positions', tile),
      ...(names.includes('normals') ? stepsOf(job, 'normals', tile) : []),
    ],
  );
}
