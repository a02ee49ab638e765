// A job on the GPU. job.ts has the interface that its user sees.
import { jobDestroyed, JobMeshes, needsNewIndex } from '../geometry/job-meshes.ts';
import { type Mesh, vertexCount } from '../geometry/mesh.ts';
import { checkRunOutputs, type Output, type Result, type TransformOptions } from '../geometry/outputs.ts';
import type { JobUpdate } from '../geometry/update.ts';
import type { View } from '../viewing/view.ts';
import { type Dispatch, recordDispatches } from './device/dispatch.ts';
import { checkEncoder, type EncoderOrPass } from './device/encoder.ts';
import type { Program } from './device/program.ts';
import { Pyramid } from './device/pyramid.ts';
import { RunPacker } from './device/run-packer.ts';
import type { Services } from './device/services.ts';
import { SpatialIndex } from './device/spatial-index.ts';
import { findBorrowed } from './device/view-resources.ts';
import type { Lease } from './device/view-slots.ts';
import type { Job, JobBuffers } from './job.ts';
import { copyArraysToKeep, haveSameParams, uploadReplaced } from './job-input.ts';
import { JobReader, type OccludedFrame, type ReadOptions } from './job-reader.ts';
import { neededFlags, type ViewNeeds, viewNeeds } from './plan/needs.ts';
import { outputNames } from './plan/request.ts';
import type { Store } from './plan/step.ts';

/** The program for some of a job's outputs, and its dispatches once they are bound for the present counts. */
interface OutputSubset {
  program: Program;
  dispatches?: Dispatch;
}

/** Puts a buffer in the place of a store, or of each store in a record of them. */
function resolveBuffers(program: Program, stores: Store | Record<string, Store>): object {
  if ('usage' in stores) return program.buffer(stores as Store);
  return Object.fromEntries(Object.entries(stores).map(([part, store]) => [part, program.buffer(store)]));
}

function collectJobBuffers(program: Program): JobBuffers {
  const buffers: Partial<Record<Output, object>> = {};
  for (const [name, output] of program.plan.outputs) buffers[name] = resolveBuffers(program, output.buffers);
  return buffers as JobBuffers;
}

export class PreparedJob implements Job<Output> {
  // The fields that `encode` reads come first, so that with many jobs they take one trip to memory.
  readonly #services: Services;
  #needs: ViewNeeds;
  #failure?: unknown;
  #dispatches?: Dispatch;
  readonly #index?: SpatialIndex;
  readonly #program: Program;
  /** The frame that was encoded last, if it used a texture or a pyramid of the caller's. */
  #occluded?: OccludedFrame;

  readonly #meshes: JobMeshes;
  readonly #reader: JobReader;
  /** The subsets that `run` has been asked for, by their lists of outputs. */
  readonly #subsets = new Map<string, OutputSubset>();
  readonly #runPacker: RunPacker;
  buffers!: JobBuffers;

  /**
   * Uploads the input, compiles the kernels and builds any spatial index. `mesh` is as the caller gave it.
   */
  static async create(services: Services, program: Program, mesh: Mesh): Promise<PreparedJob> {
    const { context } = services;
    const { mesh: live } = program.request;
    const job = new PreparedJob(services, program, mesh);
    try {
      await Promise.all([
        context.guard(() => program.allocate()),
        program.compile(),
        job.#index?.build(live),
      ]);
      await context.guard(() => {
        job.#dispatches = program.bind(live);
      });
      if (program.givenBuffers.length > 0) {
        await context.submit('check', (encoder) => program.touchGivenBuffers(encoder));
      }
    } catch (error) {
      job.destroy();
      throw error;
    }
    job.buffers = collectJobBuffers(program);
    return job;
  }

  private constructor(services: Services, program: Program, prepared: Mesh) {
    const { mesh: live, outputs } = program.request;
    this.#services = services;
    this.#needs = viewNeeds(program.request);
    this.#program = program;
    const current = copyArraysToKeep(prepared, { measuresBox: live.box !== prepared.box });
    this.#meshes = new JobMeshes(outputNames(outputs), prepared, current, live);
    this.#reader = new JobReader(services, vertexCount(live));
    this.#runPacker = new RunPacker(services);
    if (program.plan.indexes.length === 0) return;

    this.#index = new SpatialIndex(services, program, (error) => {
      this.#failure ??= error;
      this.#reader.close();
    });
    this.#index.choice.sampleInstances(prepared);
  }

  /** Throws if the job or its engine can no longer work. */
  #check(): void {
    if (this.#failure) throw this.#failure;
    this.#services.context.check();
  }

  encode(encoder: EncoderOrPass, view: View): void {
    this.#check();
    const { packedView, context } = this.#services;
    packedView.pack(view, this.#needs, Pyramid.readFrom(view, this.#needs, context.device));
    this.#record(encoder, this.#program, this.#dispatches);
  }

  /**
   * Records one frame, of the view that was packed last. Thousands of jobs may come here in each frame, so add no
   * allocation to it.
   */
  #record(encoder: EncoderOrPass, program: Program, dispatches: Dispatch | undefined): Lease {
    const { views, packedView, resources } = this.#services;

    // Every argument is checked before an occluder or a lasso is uploaded.
    if (packedView.resources) {
      checkEncoder(encoder);
      resources.check(packedView.resources);
    }
    const bound = packedView.resources && resources.bind(packedView.resources);

    // Give the view a slot, and arrange for what must follow the caller's submit.
    const slot = views.lend(packedView, encoder);
    const lease = slot.lease!;
    views.whenSubmitted(lease, bound?.release);
    views.whenSubmitted(lease, this.#index?.onSubmitted());
    const borrowed = packedView.resources && findBorrowed(packedView.resources);
    this.#occluded = borrowed && { borrowed, lease };

    const indexedQueries = this.#index?.choice.choose(packedView, program.plan.queries);
    recordDispatches(encoder, slot, dispatches, bound, indexedQueries);
    return lease;
  }

  async read(options: ReadOptions = {}): Promise<Result<Output>> {
    this.#check();
    return this.#reader.readLastFrame(this.#program, options, this.#occluded);
  }

  async run<P extends Output>(view: View, options: TransformOptions<P> = {}): Promise<Result<P>> {
    this.#check();
    const subset = this.#cachedSubset(checkRunOutputs(this.#meshes.outputs, options));
    const { program } = subset;
    const needs = { ...this.#needs, flags: neededFlags(program.request) };
    let lease: Lease | undefined;
    const result = this.#reader.readNewFrame(program, options, (encoder) => {
      subset.dispatches ??= program.bind(this.#meshes.live);
      this.#runPacker.pack(this.#services.packedView, view, needs, (record) => record(encoder));
      lease = this.#record(encoder, program, subset.dispatches);
    });
    // The frame has been submitted by now, so its slot is free again.
    if (lease) this.#services.views.endLease(lease);
    return result;
  }

  #cachedSubset(names: Output[]): OutputSubset {
    const { outputs } = this.#program.request;
    if (names.length === outputs.length) return { program: this.#program, dispatches: this.#dispatches };
    const key = names.join();
    if (!this.#subsets.has(key)) {
      const wanted = outputs.filter(({ name }) => names.includes(name));
      this.#subsets.set(key, { program: this.#program.subset(wanted) });
    }
    return this.#subsets.get(key)!;
  }

  update(arrays: JobUpdate): void {
    this.#check();
    const program = this.#program;
    const meshes = this.#meshes;
    const { prepared, current: previous, live: previousLive } = meshes;

    // Whatever can refuse the update comes before anything is written.
    const { mesh, replaced } = meshes.checkUpdate(arrays);
    const live = meshes.deriveLive(mesh);
    const current = copyArraysToKeep(mesh, { measuresBox: previousLive.box !== prepared.box, replaced });
    uploadReplaced(program, live, replaced);
    meshes.commit(current, live);

    // Renew whatever was worked out from the old input.
    if (!haveSameParams(live, previousLive)) {
      this.#dispatches = program.bind(live);
      for (const subset of this.#subsets.values()) subset.dispatches = undefined;
      this.#reader.setVertexCount(vertexCount(live));
    }
    if (replaced.includes('instances')) this.#index?.choice.sampleInstances(live);
    const anchorSource = live.instances ? 'instances' : 'positions';
    if (replaced.includes(anchorSource)) this.#needs = viewNeeds({ ...program.request, mesh: live });
    if (needsNewIndex(previous, current)) this.#index?.invalidate(live);
  }

  destroy(): void {
    this.#failure = jobDestroyed();
    this.#index?.cancel();
    this.#reader.close();
    this.#runPacker.destroy();
    this.#program.release();
  }
}
