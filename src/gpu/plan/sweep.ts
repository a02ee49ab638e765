// One kernel over every vertex, in as many dispatches as the bindings call for.
import { instanceCount, vertexCount } from '../../geometry/mesh.ts';
import { formatOf, type Input, inputRange } from './inputs.ts';
import type { Planner } from './planner.ts';
import type { Kernel } from './shader.ts';
import { elementRange, wholeStore, type Step, type Store, withLengths } from './step.ts';
import { elementsPerBinding, ALIGNED_ELEMENTS, type Tile, tiles, within } from './tiles.ts';
import { lanesFor, MAX_THREADS, verticesPerThread } from './tuning.ts';

export interface Sweep {
  kernel: Kernel;
  input: Input;
  /** The stores with an entry for each vertex, and the bytes of one, by their names in the shader. */
  perVertex: [name: string, store: Store, bytes: number][];
  /** The `Totals` of totals.wgsl, where they are wanted. */
  totals?: Store;
}

function stepOf(job: Planner, { kernel, input, perVertex, totals }: Sweep, tile: Tile): Step {
  const { mesh, live, tuning } = job;
  const instances = mesh.instances && job.input(mesh.instances);
  const format = formatOf(input);
  const count = tile.instances * tile.count;
  const now = within(tile, instanceCount(live), live.positions.count);
  const first = tile.firstInstance * (now.count > 0 ? live : mesh).positions.count + tile.first;
  const firstOutput = first % ALIGNED_ELEMENTS;
  const [vertices, firstByte] = inputRange(input, tile.first, tile.count);
  const [matrices, skipped = 0] = instances ? inputRange(instances, tile.firstInstance, tile.instances) : [];
  const source = format.UNIT === 16 ? 'quads' : 'words';
  const ranges: Step['ranges'] = {
    [source]: vertices,
    instances: matrices,
    totals: totals && wholeStore(totals),
  };
  for (const [name, store, bytes] of perVertex)
    ranges[name] = elementRange(store, bytes, first - firstOutput, first + count);

  const { threads } = kernel.shader.entries[kernel.entry];
  const isReducing = !!kernel.constants.BOUNDS;
  const perThread = verticesPerThread(tuning, count, threads, isReducing);
  const LANES = lanesFor(tuning, threads);
  const stretches = Math.ceil(tile.count / perThread / LANES);
  const lanes = instances ? Math.ceil(tile.count / perThread / stretches) : LANES;
  const isFixed = count === tuning.fixedRun && !instances;
  const constants = {
    ...kernel.constants,
    ...format,
    INSTANCED: !!instances,
    LANES,
    INSTANCE_BYTES: instances?.bytes ?? 0,
  };
  const step = {
    kernel: { ...kernel, constants },
    ranges,
    params: {
      count: now.count,
      instances: now.instances,
      perThread,
      lanes,
      stretches,
      stride: input.stride / format.UNIT,
      firstInput: firstByte / format.UNIT,
      firstInstance: skipped / (instances?.stride ?? 1),
      firstOutput,
      total: vertexCount(live),
    },
    threads: tile.instances * stretches * lanes,
  };
  return isFixed
    ? withLengths(step, {
        words: 4,
        quads: 16,
        ...Object.fromEntries(perVertex.map(([name, , bytes]) => [name, bytes])),
      })
    : step;
}

export function sweepSteps(job: Planner, sweep: Sweep): Step[] {
  const { maxBinding, fixedRun } = job.tuning;
  const { instances } = job.mesh;
  const widest = Math.max(sweep.input.stride, 4, ...sweep.perVertex.map(([, , bytes]) => bytes));
  const limit = Math.min(elementsPerBinding(maxBinding, widest), instances ? MAX_THREADS / 2 : fixedRun);
  const maxInstances = instances && elementsPerBinding(maxBinding, instances.stride);
  return Array.from(tiles(instances?.count ?? 1, sweep.input.count, limit, maxInstances), (tile) =>
    stepOf(job, sweep, tile),
  );
}
