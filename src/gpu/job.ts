import { bytesOf } from '../geometry/memory.ts';
import { withoutRestarts } from '../geometry/topology.ts';
import type { Mesh } from '../geometry/mesh.ts';
import {
  meshFor,
  type Output,
  type OutputOptions,
  type Result,
  type TransformOptions,
  vertexArrays,
} from '../geometry/outputs.ts';
import { record } from '../math/check.ts';
import { ClipspaceError } from '../math/error-class.ts';
import type { View } from '../viewing/view.ts';
import { type Needs, viewNeeds } from './plan/needs.ts';
import type { Store } from './plan/step.ts';
import { type Dispatch, type Program, recordDispatches, type Services } from './device/program.ts';
import { Readback } from './device/readback.ts';
import { applyUpdate, columnAt, type JobUpdate } from './update.ts';
import type { Recorder } from './device/view-ring.ts';

/** The outputs on the device. Every buffer has `STORAGE | VERTEX | COPY_SRC` usage. */
export interface JobBuffers {
  clip: GPUBuffer;
  codes: GPUBuffer;
  ndc: GPUBuffer;
  window: GPUBuffer;
  normals: GPUBuffer;
  visible: {
    /** A u32 for each visible primitive. */
    primitives: GPUBuffer;
    /** Their output vertices, as a `'uint32'` index buffer for a list topology. */
    indices: GPUBuffer;
    /** The arguments of `drawIndexedIndirect`. */
    indirect: GPUBuffer;
  };
  clipped: {
    clip: GPUBuffer;
    window: GPUBuffer;
    weights: GPUBuffer;
    source: GPUBuffer;
    /** The arguments of `drawIndirect` for the pieces that fit; then a fifth u32, the capacity that all would need. */
    indirect: GPUBuffer;
  };
  /** Two vec4f, the least corner and the greatest, with w = 1. All zeros when no vertex is inside. */
  bounds: GPUBuffer;
  visibleInstances: {
    /** A u32 for each survivor. */
    numbers: GPUBuffer;
    /** Their matrices in f32, packed. */
    matrices: GPUBuffer;
    /** The arguments that draw the whole mesh so many times: of `drawIndexedIndirect` if it has indices, or else of `drawIndirect`. */
    indirect: GPUBuffer;
  };
}

/** What a job computes, and where. */
export interface PrepareOptions<O extends Output = Output> extends OutputOptions<O> {
  /**
   * The pieces that `clipped` has room for. By default there is one for each point or line, and for triangles an
   * eighth more and 4,096.
   */
  capacity?: number;
  /** The caller's own buffers, in place of any of `job.buffers`. They need `STORAGE`, and `COPY_SRC` for `read`. */
  buffers?: {
    [K in keyof JobBuffers]?: JobBuffers[K] extends GPUBuffer ? GPUBuffer : Partial<JobBuffers[K]>;
  };
}

/** A geometry on the device, ready to be transformed every frame. */
export interface Job<O extends Output = 'window' | 'codes'> {
  /** Just the outputs that were asked for. */
  readonly buffers: Readonly<Pick<JobBuffers, O>>;
  /**
   * Records the work for one view. It is synchronous, never submits and compiles nothing. Each call keeps its own
   * view, however many are recorded before a submit. In an open pass, it sets the pipeline and bind groups 0 and 1.
   */
  encode(encoder: GPUCommandEncoder | GPUComputePassEncoder, view: View): void;
  /** The outputs of the work submitted so far. Rejects with `'capacity-exceeded'` if `clipped` overflowed. */
  read(options?: Pick<TransformOptions<O>, 'into'>): Promise<Result<O>>;
  /** Uploads new input. Like `writeBuffer`, it takes effect before all the commands of the next submit. */
  update(arrays: JobUpdate): void;
  /** Frees the buffers that the job created. The caller's are left alone. */
  destroy(): void;
}

function buffersOf(program: Program): object {
  const real = (stores: Store | Record<string, Store>): object =>
    'usage' in stores
      ? program.buffer(stores as Store)
      : Object.fromEntries(Object.entries(stores).map(([part, store]) => [part, real(store)]));
  return Object.fromEntries(Array.from(program.plan.outputs, ([name, { buffers }]) => [name, real(buffers)]));
}

export class PreparedJob implements Job<Output> {
  // What `encode` reads comes first, so that with many jobs it is one trip to memory.
  readonly #services: Services;
  #needs: Needs;
  #failure?: ClipspaceError;
  #first?: Dispatch;
  readonly #program: Program;
  /** As the caller gave it, at first and most lately. */
  readonly #prepared: Mesh;
  #current: Mesh;
  /** With just what the outputs read, and its strips made a list. */
  #live: Mesh;
  readonly buffers: JobBuffers;

  static async create(services: Services, program: Program, mesh: Mesh): Promise<PreparedJob> {
    const { context } = services;
    let first: Dispatch | undefined;
    try {
      await Promise.all([context.guard(() => program.allocate()), program.compile()]);
      await context.guard(() => (first = program.bind(program.request.mesh)));
      if (program.given.length > 0) await context.submit('check', (encoder) => program.touchGiven(encoder));
    } catch (error) {
      program.release();
      throw error;
    }
    return new PreparedJob(services, program, mesh, first);
  }

  private constructor(services: Services, program: Program, mesh: Mesh, first?: Dispatch) {
    this.#services = services;
    this.#needs = viewNeeds(program.request);
    this.#first = first;
    this.#program = program;
    this.#prepared = this.#current = mesh;
    this.#live = program.request.mesh;
    this.buffers = buffersOf(program) as JobBuffers;
  }

  #check(): void {
    if (this.#failure) throw this.#failure;
    this.#services.context.check();
  }

  encode(encoder: Recorder, view: View): void {
    this.#check();
    const { views, bytes } = this.#services;
    recordDispatches(encoder, views.lease(bytes.pack(view, this.#needs), encoder), this.#first);
  }

  async read(options: Pick<TransformOptions, 'into'> = {}): Promise<Result<Output>> {
    this.#check();
    const { context } = this.#services;
    const outputs = [...this.#program.plan.outputs.keys()];
    const arrays = vertexArrays<Float32Array>(
      this.#live,
      outputs,
      Float32Array,
      record(options, 'options').into,
    );
    const readback = new Readback(context, context, this.#program, { arrays, first: 0 });
    try {
      await context.submit('read', (encoder) => {
        this.#program.touchGiven(encoder);
        readback.record(encoder);
      });
      return (await readback.collect()) as Result<Output>;
    } finally {
      readback.release();
    }
  }

  update(arrays: JobUpdate): void {
    this.#check();
    const { plan } = this.#program;
    const interleaved = plan.inputs.get('normals')?.store === plan.inputs.get('positions')!.store;
    const { mesh, fresh } = applyUpdate(this.#prepared, this.#current, arrays, interleaved);
    const [before, was] = [this.#live, this.#current];
    // What is derived from an array is made again only when that array changes.
    const box = mesh.positions === was.positions ? before.box : mesh.box;
    const needed = meshFor([...plan.outputs.keys()], { ...mesh, box });
    const live =
      mesh.indices === was.indices
        ? { ...needed, indices: before.indices, strip: before.strip }
        : withoutRestarts(needed);

    for (const key of fresh) {
      const column = columnAt(live, key);
      const input = column && plan.inputs.get(column.name);
      if (!input || column.count === 0) continue;
      const data = column.data as ArrayBufferView;
      this.#program.upload(
        input.store,
        bytesOf(data, key, input.span[0], Math.min(input.span[1], data.byteLength)),
      );
    }
    [this.#current, this.#live] = [mesh, live];
    if (fresh.includes('positions') || fresh.includes('instances'))
      this.#needs = viewNeeds({ ...this.#program.request, mesh: live });
    const shapeOf = ({ positions, indices, instances, skin, box, drawn }: Mesh): unknown[] => [
      positions.count,
      indices?.count,
      instances?.count,
      skin?.matrices.count,
      box,
      drawn,
    ];
    if (shapeOf(live).some((value, i) => value !== shapeOf(before)[i]))
      this.#first = this.#program.bind(live);
  }

  destroy(): void {
    this.#failure = new ClipspaceError('destroyed', 'The job has been destroyed. Prepare a new one.');
    this.#program.release();
  }
}
