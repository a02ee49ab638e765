// A job on the CPU.
import { Background, type Task } from '../spatial/background.ts';
import { copyColumn } from '../geometry/column.ts';
import { requireArray } from '../geometry/decode.ts';
import type { Geometry } from '../geometry/geometry.ts';
import { allColumns, mapColumns, type Mesh, buildMesh } from '../geometry/mesh.ts';
import {
  trimMesh,
  type Output,
  type OutputOptions,
  checkOutputs,
  type Result,
  checkSubset,
  type TransformOptions,
} from '../geometry/outputs.ts';
import { wantsIndex } from '../spatial/build.ts';
import { withoutRestarts } from '../geometry/topology.ts';
import { applyUpdate, columnAt, type JobUpdate, liveAfter } from '../geometry/update.ts';
import { ClipspaceError, fail } from '../math/error.ts';
import type { View } from '../viewing/view.ts';
import { sweepQuickly } from './fast.ts';
import { type Path, runMesh } from './run.ts';
import { buildCpuIndex } from './spatial-index.ts';

/** A geometry that has been checked and copied, ready to be transformed on the CPU every frame. */
export interface CpuJob<O extends Output = 'window' | 'codes'> {
  /** The answer for a view, at once. `outputs` is any of those prepared, by default all, and no other is computed. */
  run<P extends O = O>(view: View, options?: Pick<TransformOptions<P>, 'outputs' | 'into'>): Result<P>;
  /** Copies new input, after which the arrays are the caller's again. */
  update(arrays: JobUpdate): void;
  /** Lets go of the job's memory, and stops any work in the background. */
  destroy(): void;
}

/** All that a job holds until it is destroyed. */
interface State extends Path {
  /** As the caller gave it, at first and most lately; and with just what the outputs read, and its strips made a list. */
  prepared: Mesh;
  current: Mesh;
  live: Mesh;
  /** The job's copy of each column that the outputs read, by its name. An update writes over it. */
  copies: Map<string, Uint8Array>;
}

class PreparedCpuJob implements CpuJob<Output> {
  readonly #outputs: Output[];
  readonly #builder?: Background;
  #state?: State;
  #failure?: unknown;

  static async create(mesh: Mesh, outputs: Output[], isIndexed: boolean): Promise<PreparedCpuJob> {
    const job = new PreparedCpuJob(mesh, outputs, isIndexed);
    await job.#builder?.run(job.#build(job.#check()));
    return job;
  }

  private constructor(prepared: Mesh, outputs: Output[], isIndexed: boolean) {
    const needed = trimMesh(outputs, prepared);
    // Positions that have only been measured are kept too, to measure them again for another count.
    const read = allColumns(
      needed.box === prepared.box ? needed : { ...needed, positions: prepared.positions },
    );
    const copies: State['copies'] = new Map();
    const current = mapColumns(prepared, (column) => {
      if (!read.includes(column)) return column;
      requireArray(column); // Refuses a GPUBuffer.
      const copy = copyColumn(column);
      copies.set(column.name, copy.data as Uint8Array);
      return copy;
    });
    const live = withoutRestarts(trimMesh(outputs, { ...current, box: needed.box }));
    this.#outputs = outputs;
    this.#state = {
      prepared,
      current,
      live,
      copies,
      floats: Float32Array,
      sweep: sweepQuickly,
      scratch: new Map(),
    };
    if (isIndexed) this.#builder = new Background();
  }

  #check(): State {
    if (this.#failure) throw this.#failure;
    return this.#state!;
  }

  *#build(state: State): Task {
    state.choose = yield* buildCpuIndex(state.live, this.#outputs);
  }

  run<P extends Output>(view: View, options: TransformOptions<P> = {}): Result<P> {
    const [state, outputs] = [this.#check(), checkSubset(this.#outputs, options)];
    const mesh = outputs.length < this.#outputs.length ? trimMesh(outputs, state.live) : state.live;
    return runMesh(mesh, view, outputs, options.into, state) as Result<P>;
  }

  update(arrays: JobUpdate): void {
    const state = this.#check();
    const { prepared, current: was, live } = state;
    const { mesh, fresh } = applyUpdate(prepared, was, arrays, this.#outputs);
    // Measuring is the last thing that can refuse the update, so it comes before anything is written over.
    const { box } = trimMesh(this.#outputs, mesh.positions === was.positions ? live : mesh);
    const given = fresh.map((key) => columnAt(mesh, key));
    const current = mapColumns(mesh, (column) =>
      given.includes(column) && state.copies.has(column.name)
        ? copyColumn(column, state.copies.get(column.name))
        : column,
    );
    Object.assign(state, { current, live: liveAfter(live, was, { ...current, box }, this.#outputs) });
    if (!this.#builder || (current.positions === was.positions && current.indices === was.indices)) return;
    state.choose = undefined;
    this.#builder.runSoon(this.#build(state), (error) => (this.#failure ??= error));
  }

  destroy(): void {
    this.#failure = new ClipspaceError('destroyed', 'The job has been destroyed. Prepare a new one.');
    this.#builder?.cancel();
    this.#state = undefined;
  }
}

/**
 * Checks and copies a geometry, for a job that needs no WebGPU. Its results are those of `transformCpu`. With
 * `spatialIndex`, which is refused with `morph` or `skin`, it resolves once the index has been built, and the cost of a run
 * follows what is in view, in the region or at the cursor.
 */
export async function prepareCpu<O extends Output = 'window' | 'codes'>(
  geometry: Geometry,
  options: OutputOptions<O> & { spatialIndex?: boolean } = {},
): Promise<CpuJob<O>> {
  const mesh = buildMesh(geometry);
  const outputs = checkOutputs(options, mesh);
  if ((options as { buffers?: unknown }).buffers !== undefined)
    fail('invalid-argument', 'options.buffers is for a job on the GPU. Leave it out, and pass into to run.');
  return (await PreparedCpuJob.create(mesh, outputs, wantsIndex(options, mesh))) as CpuJob<O>;
}
