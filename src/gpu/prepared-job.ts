import { viewBytes } from '../geometry/memory.ts';
import { type Mesh, vertexCount } from '../geometry/mesh.ts';
import {
  type Output,
  type Result,
  checkSubset,
  type TransformOptions,
  vertexArrays,
} from '../geometry/outputs.ts';
import { applyUpdate, columnAt, type JobUpdate, liveAfter, withOwnArrays } from '../geometry/update.ts';
import { checkObject } from '../math/check.ts';
import { ClipspaceError } from '../math/error.ts';
import { isTexture } from '../viewing/occluder.ts';
import type { View } from '../viewing/view.ts';
import { Pool } from './device/pool.ts';
import { type Dispatch, recordDispatches } from './device/dispatch.ts';
import type { Program, Services } from './device/program.ts';
import { type Destination, Readback } from './device/readback.ts';
import { SpatialIndex } from './device/spatial-index.ts';
import { checkEncoder, type EncoderOrPass } from './device/encoder.ts';
import type { Lease } from './device/view-slots.ts';
import type { Job, JobBuffers } from './job.ts';
import { neededFlags, type ViewNeeds, viewNeeds } from './plan/needs.ts';
import type { Store } from './plan/step.ts';

function buffersOf(program: Program): object {
  const real = (stores: Store | Record<string, Store>): object =>
    'usage' in stores
      ? program.buffer(stores as Store)
      : Object.fromEntries(Object.entries(stores).map(([part, store]) => [part, real(store)]));
  return Object.fromEntries(Array.from(program.plan.outputs, ([name, { buffers }]) => [name, real(buffers)]));
}

/** What the steps' parameters depend on. */
function shapeOf({ positions, indices, instances, skin, box, drawCount }: Mesh): unknown[] {
  return [positions.count, indices?.count, instances?.count, skin?.matrices.count, box, drawCount];
}

type Range = { least: number; most: number };

/** Some of a job's outputs, and their dispatches once they have been bound for its present counts. */
interface Subset {
  program: Program;
  first?: Dispatch;
}

function rangeOf(...counts: number[]): Range {
  return { least: Math.min(...counts), most: Math.max(...counts) };
}

export class PreparedJob implements Job<Output> {
  // What `encode` reads comes first, so that with many jobs it is one trip to memory.
  readonly #services: Services;
  #needs: ViewNeeds;
  #failure?: unknown;
  #first?: Dispatch;
  readonly #index?: SpatialIndex;
  readonly #program: Program;
  /** As the caller gave it, at first and most lately. */
  readonly #prepared: Mesh;
  #current: Mesh;
  /** With just what the outputs read, and its strips made a list. */
  #live: Mesh;
  /** How many vertices the last frame may have had. Where an update leaves that open, a read asks the GPU. */
  #vertices: Range;
  /** The frame that was encoded last, if it used a texture of the caller's. */
  #occluded?: { texture: GPUTexture; lease: Lease };
  #snapshots?: Pool;
  readonly #subsets = new Map<string, Subset>();
  buffers!: JobBuffers;

  static async create(services: Services, program: Program, mesh: Mesh): Promise<PreparedJob> {
    const { context } = services;
    const job = new PreparedJob(services, program, mesh);
    try {
      await Promise.all([
        context.guard(() => program.allocate()),
        program.compile(),
        job.#index?.build(job.#live),
      ]);
      await context.guard(() => (job.#first = program.bind(job.#live)));
      if (program.givenBuffers.length > 0)
        await context.submit('check', (encoder) => program.touchGivenBuffers(encoder));
    } catch (error) {
      job.destroy();
      throw error;
    }
    job.buffers = buffersOf(program) as JobBuffers;
    return job;
  }

  private constructor(services: Services, program: Program, mesh: Mesh) {
    this.#services = services;
    this.#needs = viewNeeds(program.request);
    this.#program = program;
    this.#prepared = mesh;
    this.#live = program.request.mesh;
    this.#vertices = rangeOf(vertexCount(this.#live));
    this.#current = withOwnArrays(mesh, this.#isMeasured);
    if (program.plan.indexes.length > 0)
      this.#index = new SpatialIndex(services, program, (error) => (this.#failure ??= error));
    this.#index?.choice.sampleInstances(mesh);
  }

  /** Whether the job finds the box of its positions itself. */
  get #isMeasured(): boolean {
    return this.#live.box !== this.#prepared.box;
  }

  #check(): void {
    if (this.#failure) throw this.#failure;
    this.#services.context.check();
  }

  encode(encoder: EncoderOrPass, view: View): void {
    this.#check();
    this.#record(encoder, view, this.#needs, this.#program, this.#first);
  }

  #record(
    encoder: EncoderOrPass,
    view: View,
    needs: ViewNeeds,
    program: Program,
    first: Dispatch | undefined,
  ): Lease {
    const { views, packedView: bytes, resources } = this.#services;
    bytes.pack(view, needs);
    if (bytes.resources) {
      checkEncoder(encoder);
      resources.check(bytes.resources);
    }
    const bound = bytes.resources && resources.bind(bytes.resources);
    const slot = views.lend(bytes, encoder);
    views.whenSubmitted(slot.lease!, bound?.release);
    views.whenSubmitted(slot.lease!, this.#index?.onSubmitted());
    const texture = bytes.resources?.occluder?.data;
    this.#occluded = isTexture(texture) ? { texture, lease: slot.lease! } : undefined;
    recordDispatches(
      encoder,
      slot,
      first,
      bound?.group,
      this.#index?.choice.choose(bytes, program.plan.queries),
    );
    return slot.lease!;
  }

  #subsetFor(names: Output[]): Subset {
    const all = this.#program.request.outputs;
    if (names.length === all.length) return { program: this.#program, first: this.#first };
    const key = String(names);
    if (!this.#subsets.has(key))
      this.#subsets.set(key, {
        program: this.#program.subset(all.filter(({ name }) => names.includes(name))),
      });
    return this.#subsets.get(key)!;
  }

  async run<P extends Output>(view: View, options: TransformOptions<P> = {}): Promise<Result<P>> {
    this.#check();
    const subset = this.#subsetFor(checkSubset([...this.#program.plan.outputs.keys()], options));
    const { program } = subset;
    const needs = { ...this.#needs, flags: neededFlags(program.request) };
    let lease: Lease | undefined;
    const result = this.#read(program, rangeOf(vertexCount(this.#live)), options, (encoder) => {
      lease = this.#record(encoder, view, needs, program, (subset.first ??= program.bind(this.#live)));
    });
    if (lease) this.#services.views.endLease(lease);
    return result;
  }

  /** A frame whose texture WebGPU refuses never runs, and a read must not pass off the one before as it. */
  async #checkOccluder(): Promise<void> {
    if (!this.#occluded) return;
    const [{ views, resources }, { texture, lease }] = [this.#services, this.#occluded];
    const probe = resources.checkTexture(texture);
    // The caller is free to destroy it once the frame has been submitted.
    probe.catch(() => {});
    if (!(await views.hasRun(lease))) await probe;
  }

  async read(options: Pick<TransformOptions, 'into'> = {}): Promise<Result<Output>> {
    this.#check();
    return this.#read(this.#program, this.#vertices, options);
  }

  /** Submits at once: first whatever `frame` records, and then the copies. */
  async #read(
    program: Program,
    range: Range,
    options: Pick<TransformOptions, 'into'>,
    frame?: (encoder: GPUCommandEncoder) => void,
  ): Promise<Result<Output>> {
    const [{ context }, { outputs, totals }] = [this.#services, program.plan];
    const { into } = checkObject(options, 'options');
    const destinationFor = (count: number): Destination => ({
      arrays: vertexArrays<Float32Array>(count, [...outputs.keys()], Float32Array, into),
      first: 0,
      count,
    });
    let destination = totals && range.least < range.most ? undefined : destinationFor(range.most);
    const snapshots = (this.#snapshots ??= new Pool(context, Infinity));
    const readback = new Readback(this.#services, program, context, snapshots);
    let failed = true;
    try {
      const copied = context.submit('read', (encoder) => {
        frame?.(encoder);
        program.touchGivenBuffers(encoder);
        readback.record(encoder, range.most, destination ? [] : [{ store: totals! }]);
      });
      await Promise.all([copied, !frame && this.#checkOccluder()]);
      failed = false;
      if (!destination) {
        const [count] = await readback.array(Uint32Array, 1, totals!);
        if (range === this.#vertices) this.#vertices = rangeOf(count, vertexCount(this.#live));
        destination = destinationFor(count);
      }
      return (await readback.collect(destination)) as Result<Output>;
    } finally {
      readback.release();
      // A buffer that could not be allocated must not be handed on.
      if (failed || this.#failure) snapshots.drain();
    }
  }

  update(arrays: JobUpdate): void {
    this.#check();
    const [program, before, was] = [this.#program, this.#live, this.#current];
    const [{ inputs }, outputs] = [program.plan, [...program.plan.outputs.keys()]];
    const updated = applyUpdate(this.#prepared, was, arrays, outputs);
    const live = liveAfter(before, was, updated.mesh, outputs);
    const mesh = withOwnArrays(updated.mesh, this.#isMeasured, updated.fresh);
    for (const key of updated.fresh) {
      const column = columnAt(live, key);
      const input = column?.count ? inputs.get(column.name) : undefined;
      if (!input) continue;
      const [data, [start, end]] = [column!.data as ArrayBufferView, [input.dataStart, input.dataEnd]];
      program.upload(input.store, viewBytes(data, key, start, Math.min(end, data.byteLength)));
    }

    [this.#current, this.#live] = [mesh, live];
    if (shapeOf(live).some((value, i) => value !== shapeOf(before)[i])) {
      this.#first = program.bind(live);
      for (const subset of this.#subsets.values()) subset.first = undefined;
      this.#vertices = rangeOf(this.#vertices.least, this.#vertices.most, vertexCount(live));
    }
    if (updated.fresh.includes('instances')) this.#index?.choice.sampleInstances(live);
    if (updated.fresh.includes(live.instances ? 'instances' : 'positions'))
      this.#needs = viewNeeds({ ...program.request, mesh: live });
    if (mesh.positions !== was.positions || mesh.indices !== was.indices) this.#index?.invalidate(live);
  }

  destroy(): void {
    this.#failure = new ClipspaceError('destroyed', 'The job has been destroyed. Prepare a new one.');
    this.#index?.cancel();
    this.#snapshots?.drain();
    this.#program.release();
  }
}
