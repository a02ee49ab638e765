// One kernel over every vertex, in as many dispatches as the bindings call for.
import { KINDS } from '../../geometry/formats.ts';
import { type Input, inputRange } from './inputs.ts';
import type { Planner } from './planner.ts';
import type { Kernel } from './shader.ts';
import { elements, entire, type Step, type Store } from './step.ts';
import { elementsPerBinding, GRAIN, type Tile, tiles } from './tiles.ts';
import { MAX_PER_THREAD, MAX_THREADS, verticesPerThread } from './tuning.ts';

export interface Sweep {
  kernel: Kernel;
  input: Input;
  /** The stores with an entry for each vertex, and the bytes of one, by their names in the shader. */
  perVertex: [name: string, store: Store, bytes: number][];
  /** What it reduces the vertices to, if anything. */
  extremes?: Store;
}

/** The overrides of project.wgsl. */
export function formatOf({ kind, bytes, components, offset, stride }: Input): Record<string, number> {
  const alignment = offset | stride;
  const isVec4f = kind === 'float' && bytes === 4 && components === 4;
  const UNIT = isVec4f && alignment % 16 === 0 ? 16 : alignment % 4 === 0 ? 4 : 1;
  return { KIND: KINDS.indexOf(kind), BYTES: bytes, COMPONENTS: components, UNIT };
}

function stepOf(job: Planner, { kernel, input, perVertex, extremes }: Sweep, tile: Tile): Step {
  const instances = job.mesh.instances && job.input(job.mesh.instances);
  const format = formatOf(input);
  const count = tile.instances * tile.count;
  const first = tile.firstInstance * input.count + tile.first;
  const firstOutput = first % GRAIN;
  const [vertices, firstByte] = inputRange(input, tile.first, tile.count);
  const [matrices, skipped = 0] = instances ? inputRange(instances, tile.firstInstance, tile.instances) : [];
  const source = format.UNIT === 16 ? 'quads' : 'words';
  const ranges: Step['ranges'] = {
    [source]: vertices,
    instances: matrices,
    extremes: extremes && entire(extremes),
  };
  const lengths = { [source]: vertices.size / Math.max(format.UNIT, 4) };
  for (const [name, store, bytes] of perVertex) {
    ranges[name] = elements(store, bytes, first - firstOutput, first + count);
    lengths[name] = count;
  }
  const { threads } = kernel.shader.entries[kernel.entry];
  const perThread = verticesPerThread(job.tuning, count, threads, !!extremes);
  const stretches = Math.ceil(tile.count / perThread / threads);
  const lanes = instances ? Math.ceil(tile.count / perThread / stretches) : threads;
  const constants = {
    ...kernel.constants,
    ...format,
    INSTANCED: !!instances,
    INSTANCE_BYTES: instances?.bytes ?? 0,
    STEPS: MAX_PER_THREAD,
  };
  return {
    kernel:
      count === job.tuning.fixedRun && !instances
        ? { ...kernel, constants: { ...constants, FULL: perThread === MAX_PER_THREAD }, lengths }
        : { ...kernel, constants },
    ranges,
    params: {
      count: tile.count,
      instances: tile.instances,
      perThread,
      lanes,
      stretches,
      stride: input.stride / format.UNIT,
      firstInput: firstByte / format.UNIT,
      firstInstance: skipped / (instances?.stride ?? 1),
      firstOutput,
    },
    threads: tile.instances * stretches * lanes,
  };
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
