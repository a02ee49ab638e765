// Binds what a batch's kernels read: its indices, its stored stages, its matrices and its positions.
import { COMPONENT_KINDS } from '../../geometry/formats.ts';
import { ASSEMBLED, type Assembly, GATHERED, STRIP } from './assembly.ts';
import { addressUnit, bindElements, QUAD_BYTES } from './inputs.ts';
import type { Planner } from './planner.ts';
import { type BufferRange, elementRange, type Step, type StepFields, wholeStore } from './step.ts';
import { LIST_HEADER_BYTES } from './strips.ts';
import { ALIGNED_ELEMENTS, type Tile } from './tiles.ts';
import { roundUp } from './usage.ts';
import { STAGE_BYTES } from './vertices.ts';

/** As much of a batch as its bindings depend on. */
export interface BatchLayout {
  planner: Planner;
  assembly: Assembly;
  tile: Tile;
}

/**
 * Finds the vertices of an instance that a batch may use: any with indices, and otherwise a consecutive run.
 */
function reachableVertices({ planner, assembly, tile }: BatchLayout): { first: number; end: number } {
  const { corners, traits, indices } = assembly;
  if (indices) return { first: 0, end: planner.mesh.positions.count };
  const advance = traits & STRIP ? 1 : corners;
  const lastPrimitive = tile.first + tile.count - 1;
  return { first: tile.first * advance, end: lastPrimitive * advance + corners };
}

/** Binds the scratch that a column is copied to, corner by corner, when it is too large to bind itself. */
export function gatheredRange(
  { planner, assembly, tile }: BatchLayout,
  name: string,
  elementBytes: number,
): BufferRange {
  const corners = assembly.corners * tile.instances * tile.count;
  return wholeStore(planner.scratch(`gathered ${name}`, roundUp(elementBytes, 4) * corners));
}

export function indexFields({ assembly, tile }: BatchLayout): StepFields {
  const { indices, corners, traits } = assembly;
  if (!indices) return {};
  const first = corners * tile.first;
  // An assembled list is bound whole, since its count is at its start.
  const { range, skipped } =
    traits & ASSEMBLED
      ? { range: wholeStore(indices.store), skipped: LIST_HEADER_BYTES + 4 * first }
      : bindElements(indices, first, corners * tile.count);
  return { ranges: { indices: range }, params: { firstIndex: skipped / indices.bytes } };
}

export function stageFields(batch: BatchLayout): StepFields {
  const { planner, assembly, tile } = batch;
  const reachable = reachableVertices(batch);
  const instanceStart = tile.firstInstance * planner.live.positions.count;
  const first = instanceStart + reachable.first;
  // A binding starts at an aligned vertex, and is long enough for the mesh at its largest.
  const firstVertex = first - (first % ALIGNED_ELEMENTS);
  const end = instanceStart + (tile.instances - 1) * planner.mesh.positions.count + reachable.end;

  const ranges: Step['ranges'] = {};
  for (const stage of assembly.stages) {
    ranges[stage] =
      assembly.traits & GATHERED
        ? gatheredRange(batch, stage, STAGE_BYTES[stage])
        : elementRange(planner.stores.get(stage)!, STAGE_BYTES[stage], firstVertex, end);
  }
  return { ranges, params: { firstVertex } };
}

/** Binds the matrices of the batch's instances, for fetch.wgsl. */
export function matrixFields({ planner, assembly, tile }: BatchLayout): StepFields {
  if (!assembly.withPositions || !planner.mesh.instances) return {};
  const matrices = planner.input(planner.mesh.instances);
  const { range, skipped } = bindElements(matrices, tile.firstInstance, tile.instances);
  return { ranges: { instances: range }, params: { firstMatrix: skipped / matrices.stride } };
}

/** Binds the positions, for fetch.wgsl. */
export function positionFields(batch: BatchLayout): StepFields {
  const { planner, assembly } = batch;
  if (!assembly.withPositions || assembly.kind === 'instances') return {};
  const positions = planner.fetched('positions');
  const { kind, bytes, components } = positions;
  const { first, end } = reachableVertices(batch);

  // Gathered positions are packed from the start of their scratch, each in whole words.
  const isGathered = (assembly.traits & GATHERED) !== 0;
  const stride = isGathered ? roundUp(bytes * components, 4) : positions.stride;
  const { range, skipped } = isGathered
    ? { range: gatheredRange(batch, 'positions', stride), skipped: 0 }
    : bindElements(positions, first, end - first);
  return {
    ranges: { words: range, quads: addressUnit(positions) === QUAD_BYTES ? range : undefined },
    params: {
      kind: COMPONENT_KINDS.indexOf(kind),
      bytes,
      components,
      stride,
      firstBoundVertex: first,
      firstInput: skipped,
    },
  };
}
