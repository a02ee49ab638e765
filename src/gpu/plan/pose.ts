// Plans the dispatches that morph and skin a mesh, before anything else reads it.
import shader from '../../../shaders/kernels/pose.wgsl';
import { COMPONENT_KINDS } from '../../geometry/formats.ts';
import { isPosed, vertexColumns } from '../../geometry/mesh.ts';
import { fail } from '../../math/error.ts';
import { addressUnit, bindElements, type Input, QUAD_BYTES } from './inputs.ts';
import type { Planner, PosedColumn } from './planner.ts';
import { outputNames } from './request.ts';
import {
  type BufferRange,
  createStep,
  elementRange,
  type Step,
  type StepFields,
  wholeStore,
  withLengths,
} from './step.ts';
import { clampTile, cutIntoTiles, elementsPerBinding, type Tile } from './tiles.ts';
import { laneCount, verticesPerThread } from './tuning.ts';

/**
 * One dispatch adds at most this many morph targets, so that a thread's loops stay within lavapipe's limit.
 */
const MAX_TARGETS = 256;
/** A joint's matrix is 16 f32s. */
const JOINT_MATRIX_BYTES = 64;
/** A posed vertex is at most four f64s. */
const MAX_POSED_BYTES = 32;

/** A tile of a column, as pose.wgsl reads it. `first` and `stride` are counted in the format's unit. */
interface BoundColumn {
  format: number;
  range: BufferRange;
  first: number;
  stride: number;
}

/** Morph targets that one dispatch adds. */
interface TargetGroup {
  /** `index` is a target's position in the morph, and so that of its weight. */
  targets: { input: Input; index: number }[];
  /** One binding that holds a tile of them all. */
  source: BufferRange;
}

/** Finds the unit, in bytes, in which pose.wgsl addresses an input. It reads words, and never quads. */
function poseUnit(input: Input): number {
  return Math.min(addressUnit(input), 4);
}

/** Packs an input's format as pose.wgsl takes it, with four bits to a field. */
function packFormat(input: Input): number {
  return (
    COMPONENT_KINDS.indexOf(input.kind) |
    (input.bytes << 4) |
    (input.components << 8) |
    (poseUnit(input) << 12)
  );
}

function bindColumn(input: Input, tile: Tile): BoundColumn {
  const unit = poseUnit(input);
  const { range, skipped } = bindElements(input, tile.first, tile.count);
  return { format: packFormat(input), range, first: skipped / unit, stride: input.stride / unit };
}

/** Whether two ranges lie in one buffer. Several stores may stand for one buffer of the caller's. */
function areInOneBuffer(a: BufferRange, b: BufferRange): boolean {
  return (a.store.given ?? a.store) === (b.store.given ?? b.store);
}

/** Finds the shortest range that holds two ranges of one buffer. */
function enclosingRange(a: BufferRange, b: BufferRange): BufferRange {
  const store = a.store.size < b.store.size ? b.store : a.store;
  const offset = Math.min(a.offset, b.offset);
  const end = Math.max(a.offset + a.size, b.offset + b.size);
  return { store, offset, size: end - offset };
}

/** Puts each morph target in the first group whose binding can be stretched to hold its tile too. */
function groupTargets(planner: Planner, column: PosedColumn, tile: Tile): TargetGroup[] {
  const { mesh, tuning } = planner;
  const groups: TargetGroup[] = [];
  mesh.morph?.targets.forEach((target, index) => {
    if (!target[column]) return;
    const input = planner.input(target[column]);
    const { range } = bindElements(input, tile.first, tile.count);
    const group = groups.find(
      ({ targets, source }) =>
        areInOneBuffer(source, range) &&
        targets.length < MAX_TARGETS &&
        enclosingRange(source, range).size <= tuning.maxBinding,
    );
    if (group) {
      group.targets.push({ input, index });
      group.source = enclosingRange(group.source, range);
    } else {
      groups.push({ targets: [{ input, index }], source: range });
    }
  });
  return groups;
}

/** Binds a group of targets and their weights, for `addTargets`. */
function targetFields(planner: Planner, { targets, source }: TargetGroup, tile: Tile): StepFields {
  const weights = planner.input(planner.mesh.morph!.weights);

  // The table has a `Target` of pose.wgsl for each.
  const table: number[] = [];
  for (const { input, index } of targets) {
    const unit = poseUnit(input);
    const firstByte = input.offset + tile.first * input.stride - source.offset;
    const weightAddress = (index * weights.stride) / 4;
    table.push(packFormat(input), firstByte / unit, input.stride / unit, weightAddress);
  }
  const firstInput = targets[0].input;
  const tableStore = planner.filledScratch(`${firstInput.name} from ${tile.first}`, table);

  // Where the formats differ, the override is 0 and the kernel reads each from the table.
  const format = packFormat(firstInput);
  const haveOneFormat = targets.every(({ input }) => packFormat(input) === format);
  return {
    constants: { SOURCE: haveOneFormat ? format : 0, WEIGHTS: packFormat(weights) },
    ranges: { source, weights: wholeStore(weights.store), targets: wholeStore(tableStore) },
    params: { targetCount: targets.length },
  };
}

/** Binds the skin's joints, weights and matrices, for `applyPose`. */
function skinFields(planner: Planner, tile: Tile): StepFields {
  const { skin } = planner.mesh;
  if (!skin) return {};
  const joints = bindColumn(planner.input(skin.joints), tile);
  const weights = skin.weights && bindColumn(planner.input(skin.weights), tile);
  const matrices = skin.matrices.count > 0 ? wholeStore(planner.input(skin.matrices).store) : undefined;
  return {
    constants: { JOINTS: joints.format, ...(weights && { WEIGHTS: weights.format }) },
    ranges: { joints: joints.range, weights: weights?.range, matrices },
    params: {
      firstJoints: joints.first,
      jointsStride: joints.stride,
      firstWeights: weights?.first ?? 0,
      weightsStride: weights?.stride ?? 0,
      matrixCount: planner.live.skin!.matrices.count,
    },
  };
}

/** Poses one tile of the positions or of the normals. */
function tileSteps(planner: Planner, column: PosedColumn, tile: Tile): Step[] {
  const { mesh, live, tuning } = planner;
  const posed = planner.fetched(column);
  const workgroupSize = shader.entries.applyPose.workgroupSize;
  const perThread = verticesPerThread(tuning, tile.count, workgroupSize);
  const lanes = laneCount(tuning, workgroupSize);
  const threads = lanes * Math.ceil(tile.count / perThread / lanes);
  const tileFields = {
    constants: { WIDE: posed.bytes === 8, LANES: lanes },
    ranges: { posed: elementRange(posed.store, posed.stride, tile.first, tile.first + tile.count) },
    params: { count: clampTile(tile, 1, live.positions.count).count, perThread },
  };

  // First the weighted offsets of the morph targets are summed, in the place of the posed vertices.
  const morphSteps = groupTargets(planner, column, tile).map((group, i) => {
    const params = { isFirst: Number(i === 0) };
    return createStep(shader, 'addTargets', threads, tileFields, targetFields(planner, group, tile), {
      params,
    });
  });

  // Then each vertex takes its sum, and is skinned.
  const source = bindColumn(planner.input(mesh[column]!), tile);
  const applyStep = createStep(shader, 'applyPose', threads, tileFields, skinFields(planner, tile), {
    constants: { SOURCE: source.format, MORPHED: morphSteps.length > 0, NORMALS: column === 'normals' },
    ranges: { source: source.range },
    params: { firstSource: source.first, sourceStride: source.stride },
  });
  if (tile.count < tuning.fixedRun) return [...morphSteps, applyStep];

  const elementBytes = { source: 4, joints: 4, weights: 4, matrices: QUAD_BYTES, posed: QUAD_BYTES };
  return [...morphSteps, withLengths(applyStep, elementBytes)];
}

export function poseSteps(planner: Planner): Step[] {
  const { mesh, request } = planner;
  const { maxBinding } = planner.tuning;
  const names = outputNames(request.outputs);
  const readsVertices = names.some((name) => name !== 'visibleInstances');
  if (!isPosed(mesh) || !readsVertices) return [];

  const matrixCount = mesh.skin?.matrices.count ?? 0;
  if (JOINT_MATRIX_BYTES * matrixCount > maxBinding) {
    fail(
      'limit-exceeded',
      `skin.matrices holds ${matrixCount} matrices, and one binding holds ${maxBinding / JOINT_MATRIX_BYTES}. Raise the device's maxStorageBufferBindingSize.`,
    );
  }

  const columns: PosedColumn[] = names.includes('normals') ? ['positions', 'normals'] : ['positions'];
  const widest = Math.max(MAX_POSED_BYTES, ...vertexColumns(mesh).map(({ stride }) => stride));
  const tiles = cutIntoTiles(1, mesh.positions.count, elementsPerBinding(maxBinding, widest));
  return tiles.flatMap((tile) => columns.flatMap((column) => tileSteps(planner, column, tile)));
}
