// Plans a sweep: one kernel over every vertex, in as many dispatches as the bindings call for.
import { isWide } from '../../geometry/formats.ts';
import { instanceCount, vertexCount } from '../../geometry/mesh.ts';
import { addressUnit, bindElements, formatConstants, type Input, QUAD_BYTES } from './inputs.ts';
import type { Planner } from './planner.ts';
import type { Kernel } from './shader.ts';
import {
  createStep,
  elementRange,
  type Step,
  type StepFields,
  type Store,
  wholeStore,
  withLengths,
} from './step.ts';
import { ALIGNED_ELEMENTS, clampTile, cutIntoTiles, elementsPerBinding, type Tile } from './tiles.ts';
import { laneCount, MAX_THREADS, verticesPerThread } from './tuning.ts';

export interface SweepOptions {
  /** A kernel that includes walk.wgsl. */
  kernel: Kernel;
  /** The positions or normals that it reads. */
  input: Input;
  /** The stores with an entry for each vertex: each one's name in the shader, and the size of an entry. */
  perVertex: { name: string; store: Store; bytes: number }[];
  /** The `Totals` of totals.wgsl, where they are wanted. */
  totals?: Store;
}

/** Binds a tile's vertices, and the matrices of its instances. */
function inputFields(planner: Planner, input: Input, tile: Tile): StepFields {
  const unit = addressUnit(input);
  const vertices = bindElements(input, tile.first, tile.count);
  const instances = planner.mesh.instances && planner.input(planner.mesh.instances);
  const matrices = instances && bindElements(instances, tile.firstInstance, tile.instances);
  return {
    constants: { ...formatConstants(input), INSTANCED: !!instances, INSTANCE_BYTES: instances?.bytes ?? 0 },
    ranges: { [unit === QUAD_BYTES ? 'quads' : 'words']: vertices.range, instances: matrices?.range },
    params: {
      stride: input.stride / unit,
      firstInput: vertices.skipped / unit,
      firstInstance: matrices ? matrices.skipped / instances.stride : 0,
    },
  };
}

/** Binds a tile's part of each per-vertex store, and says how much of the tile is in use. */
function outputFields({ mesh, live }: Planner, { perVertex, totals }: SweepOptions, tile: Tile): StepFields {
  const liveTile = clampTile(tile, instanceCount(live), live.positions.count);
  // The outputs are packed, so an instance moves when the mesh gets shorter. An empty tile stays where it
  // was.
  const perInstance = (liveTile.count > 0 ? live : mesh).positions.count;
  const first = tile.firstInstance * perInstance + tile.first;
  const end = first + tile.instances * tile.count;
  // A binding starts at an aligned vertex, a little before the tile's first.
  const firstOutput = first % ALIGNED_ELEMENTS;

  const ranges: Step['ranges'] = { totals: totals && wholeStore(totals) };
  for (const { name, store, bytes } of perVertex) {
    ranges[name] = elementRange(store, bytes, first - firstOutput, end);
  }
  return {
    ranges,
    params: { count: liveTile.count, instances: liveTile.instances, firstOutput, total: vertexCount(live) },
  };
}

function tileStep(planner: Planner, sweep: SweepOptions, tile: Tile): Step {
  const { mesh, tuning } = planner;
  const { shader, entry, constants } = sweep.kernel;
  const vertices = tile.instances * tile.count;

  // Each instance is cut into stretches, and a few threads, the lanes, take turns along each stretch.
  const workgroupSize = shader.entries[entry].workgroupSize;
  const isCentred = isWide(sweep.input) || mesh.instances?.bytes === 8;
  const isReduction = !!constants.BOUNDS;
  const perThread = verticesPerThread(tuning, vertices, workgroupSize, { isReduction, isCentred });
  const maxLanes = laneCount(tuning, workgroupSize);
  const stretches = Math.ceil(tile.count / perThread / maxLanes);
  // An instance may be too small to keep all the lanes busy.
  const lanes = mesh.instances ? Math.ceil(tile.count / perThread / stretches) : maxLanes;

  const step = createStep(
    shader,
    entry,
    tile.instances * stretches * lanes,
    { constants: { ...constants, LANES: maxLanes }, params: { perThread, lanes, stretches } },
    inputFields(planner, sweep.input, tile),
    outputFields(planner, sweep, tile),
  );
  if (mesh.instances || vertices !== tuning.fixedRun) return step;

  const elementBytes: Record<string, number> = { words: 4, quads: QUAD_BYTES };
  for (const { name, bytes } of sweep.perVertex) elementBytes[name] = bytes;
  return withLengths(step, elementBytes);
}

export function sweepSteps(planner: Planner, sweep: SweepOptions): Step[] {
  const { mesh, tuning } = planner;
  const entryBytes = sweep.perVertex.map(({ bytes }) => bytes);
  const widest = Math.max(sweep.input.stride, 4, ...entryBytes);
  // The threads of each instance are rounded up to whole stretches, so half of a dispatch is kept spare.
  const perDispatch = mesh.instances ? MAX_THREADS / 2 : tuning.fixedRun;
  const maxVertices = Math.min(elementsPerBinding(tuning.maxBinding, widest), perDispatch);
  const maxInstances = mesh.instances && elementsPerBinding(tuning.maxBinding, mesh.instances.stride);
  const tiles = cutIntoTiles(instanceCount(mesh), sweep.input.count, maxVertices, maxInstances);
  return tiles.map((tile) => tileStep(planner, sweep, tile));
}
