// A job on the CPU, which keeps its own copy of a geometry and answers for one view after another.
import { copyColumn } from '../geometry/column.ts';
import { requireArray } from '../geometry/decode.ts';
import type { Geometry } from '../geometry/geometry.ts';
import { jobDestroyed, JobMeshes, needsNewIndex } from '../geometry/job-meshes.ts';
import { allColumns, buildMesh, mapColumns, type Mesh } from '../geometry/mesh.ts';
import {
  checkOutputs,
  checkRunOutputs,
  type Output,
  type OutputOptions,
  type Result,
  type TransformOptions,
  trimMesh,
} from '../geometry/outputs.ts';
import { withoutRestarts } from '../geometry/topology.ts';
import { findColumn, type JobUpdate } from '../geometry/update.ts';
import { fail } from '../math/error.ts';
import { Background, type Task } from '../spatial/background.ts';
import { checkIndexOption } from '../spatial/option.ts';
import type { View } from '../viewing/view.ts';
import { sweepQuickly } from './fast.ts';
import { type Path, runMesh } from './run.ts';
import { buildCpuIndex } from './spatial-index.ts';

/** A geometry that has been checked and copied, ready to be transformed on the CPU every frame. */
export interface CpuJob<O extends Output = 'window' | 'codes'> {
  /**
   * Returns the answer for a view, at once.
   *
   * @param view - The matrices and the viewport, with any clip planes, cursor or region.
   * @param options - `outputs` is any of those prepared, by default all, and no other is computed. `into` is an earlier
   *   result, whose per-vertex arrays are filled again.
   */
  run<P extends O = O>(view: View, options?: Pick<TransformOptions<P>, 'outputs' | 'into'>): Result<P>;
  /**
   * Copies new input over the job's own.
   *
   * @param arrays - The parts of the geometry that have changed. Afterwards, the arrays are yours again.
   */
  update(arrays: JobUpdate): void;
  /** Lets go of the job's memory, and stops any work in the background. */
  destroy(): void;
}

/** All that a job holds until it is destroyed. */
interface JobState extends Path {
  meshes: JobMeshes;
  /** The job's copy of each column that it reads, by the column's name. An update writes over it. */
  copies: Map<string, Uint8Array>;
}

/** Copies the columns that the outputs read. */
function createState(prepared: Mesh, outputs: Output[]): JobState {
  const trimmed = trimMesh(outputs, prepared);
  // Positions that have only been measured are kept too, so that they can be measured again for another
  // count.
  const measuresBox = trimmed.box !== prepared.box;
  const columnsToCopy = allColumns(measuresBox ? { ...trimmed, positions: prepared.positions } : trimmed);

  const copies = new Map<string, Uint8Array>();
  const current = mapColumns(prepared, (column) => {
    if (!columnsToCopy.includes(column)) return column;
    // This refuses a GPUBuffer.
    requireArray(column);
    const copy = copyColumn(column);
    copies.set(column.name, copy.data as Uint8Array);
    return copy;
  });
  const live = withoutRestarts(trimMesh(outputs, { ...current, box: trimmed.box }));
  return {
    meshes: new JobMeshes(outputs, prepared, current, live),
    copies,
    floats: Float32Array,
    sweep: sweepQuickly,
    scratch: new Map(),
  };
}

/** Builds the spatial index of the live mesh. Runs do without one until it is finished. */
function* buildIndexTask(state: JobState): Task {
  const { live, outputs } = state.meshes;
  state.choose = yield* buildCpuIndex(live, outputs);
}

class PreparedCpuJob implements CpuJob<Output> {
  /** Only a job that has a spatial index has this. */
  readonly #indexBuilder?: Background;
  #state?: JobState;
  #failure?: unknown;

  constructor(state: JobState, indexBuilder: Background | undefined) {
    this.#state = state;
    this.#indexBuilder = indexBuilder;
  }

  /** Throws if the job can no longer work, and otherwise returns its state. */
  #check(): JobState {
    if (this.#failure) throw this.#failure;
    return this.#state!;
  }

  run<P extends Output>(view: View, options: TransformOptions<P> = {}): Result<P> {
    const state = this.#check();
    const { live, outputs } = state.meshes;
    const wanted = checkRunOutputs(outputs, options);
    const mesh = wanted.length < outputs.length ? trimMesh(wanted, live) : live;
    return runMesh(mesh, view, wanted, options.into, state) as Result<P>;
  }

  update(arrays: JobUpdate): void {
    const state = this.#check();
    const { meshes, copies } = state;
    const previous = meshes.current;

    // Measuring the box is the last thing that can refuse the update, so it comes before anything is written.
    const { mesh, replaced } = meshes.checkUpdate(arrays);
    const { box } = trimMesh(meshes.outputs, mesh.positions === previous.positions ? meshes.live : mesh);

    // Write each new array over the job's copy of its column.
    const newColumns = replaced.map((key) => findColumn(mesh, key));
    const current = mapColumns(mesh, (column) => {
      const copy = copies.get(column.name);
      return copy && newColumns.includes(column) ? copyColumn(column, copy) : column;
    });
    meshes.commit(current, meshes.deriveLive({ ...current, box }));

    if (this.#indexBuilder && needsNewIndex(previous, current)) {
      state.choose = undefined;
      this.#indexBuilder.runSoon(buildIndexTask(state), (error) => {
        this.#failure ??= error;
      });
    }
  }

  destroy(): void {
    this.#failure = jobDestroyed();
    this.#indexBuilder?.cancel();
    this.#state = undefined;
  }
}

/**
 * Checks and copies a geometry, for a job that needs no WebGPU. Its results are those of `transformCpu`.
 *
 * @param geometry - The vertices and their primitives, in arrays and not in a `GPUBuffer`. They are copied.
 * @param options - The `outputs` that a run may ask for, by default `['window', 'codes']`. With `spatialIndex`, the
 *   cost of a run follows what is in view, in the region or at the cursor. That is refused with `morph` or `skin`.
 * @returns The job, once any index has been built.
 * @example
 * ```ts
 * const job = await prepareCpu(geometry, { outputs: ['picked'], spatialIndex: true });
 * const { picked } = job.run({ ...view, cursor: { x: 400, y: 300 } });
 * ```
 */
export async function prepareCpu<O extends Output = 'window' | 'codes'>(
  geometry: Geometry,
  options: OutputOptions<O> & { spatialIndex?: boolean } = {},
): Promise<CpuJob<O>> {
  const mesh = buildMesh(geometry);
  const outputs = checkOutputs(options, mesh);
  if ((options as { buffers?: unknown }).buffers !== undefined) {
    fail('invalid-argument', 'options.buffers is for a job on the GPU. Leave it out, and pass into to run.');
  }
  const indexBuilder = checkIndexOption(options, mesh) ? new Background() : undefined;
  const state = createState(mesh, outputs);
  await indexBuilder?.run(buildIndexTask(state));
  return new PreparedCpuJob(state, indexBuilder) as CpuJob<O>;
}
