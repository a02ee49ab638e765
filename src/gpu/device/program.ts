// A plan made real: its buffers, its bind groups, and the recording of its dispatches.
import type { Mesh } from '../../geometry/mesh.ts';
import { fail } from '../../math/error.ts';
import type { Plan } from '../plan/job.ts';
import type { GpuOutput } from '../plan/output.ts';
import type { Request } from '../plan/request.ts';
import type { Binding, Shader } from '../plan/shader.ts';
import type { Step, Store, Way } from '../plan/step.ts';
import type { Tuning } from '../plan/tuning.ts';
import { ALIGNMENT, COPY_DST, STORAGE, UNIFORM } from '../plan/usage.ts';
import type { Allocator, Context } from './context.ts';
import type { Pipelines } from './pipelines.ts';
import type { Pool } from './pool.ts';
import type { Snapshots } from './snapshots.ts';
import type { PackedView } from './view-bytes.ts';
import type { ViewResources } from './view-resources.ts';
import { bindSlot, isPass, type EncoderOrPass, type ViewSlot, type ViewRing } from './view-ring.ts';

/** What all the work of one engine shares. */
export interface Services {
  context: Context;
  tuning: Tuning;
  pipelines: Pipelines;
  views: ViewRing;
  resources: ViewResources;
  snapshots: Snapshots;
  /** For the chunks of `engine.transform`. */
  pool: Pool;
  /** For packing a view that is uploaded at once. */
  bytes: PackedView;
}

/** A list of dispatches. Most jobs have just one, which a link reaches sooner than an array would. */
export interface Dispatch extends Way {
  pipeline: GPUComputePipeline;
  group: GPUBindGroup;
  /** How many, or the buffer that says. */
  workgroups: number | GPUBuffer;

  next?: Dispatch;
}

/** Records a program's dispatches for the view in a slot, in the caller's pass or in one of its own. */
export function recordDispatches(
  recorder: EncoderOrPass,
  slot: ViewSlot,
  first: Dispatch | undefined,
  resources?: GPUBindGroup,
  indexed: number = 0,
): void {
  const pass = isPass(recorder) ? recorder : recorder.beginComputePass({ label: 'clipspace' });
  bindSlot(pass, slot);
  if (resources) pass.setBindGroup(2, resources);
  for (let step = first; step; step = step.next) {
    if (((indexed & step.queries) === step.queries) !== step.indexed) continue;
    pass.setPipeline(step.pipeline);
    pass.setBindGroup(1, step.group);
    if (typeof step.workgroups === 'number') pass.dispatchWorkgroups(step.workgroups);
    else pass.dispatchWorkgroupsIndirect(step.workgroups, 0);
  }
  if (pass !== recorder) pass.end();
}

/** The bytes of a step's parameters: room for two uniform structs. */
const SLOT = 2 * ALIGNMENT;

function uniformsOf(shader: Shader, entry: string): Binding[] {
  return shader.entries[entry].bindings.filter(([, , , type]) => type === 'uniform');
}

export class Program {
  readonly request: Request<GpuOutput>;
  readonly plan: Plan;
  readonly #services: Services;
  readonly #allocator: Allocator;
  readonly #buffers: Map<Store, GPUBuffer>;
  readonly #params: Store;
  readonly #placeholders: Store = { name: 'placeholders', size: 8 * ALIGNMENT, usage: STORAGE };
  #pipelines: GPUComputePipeline[] = [];
  #bound: { step: Step; group: GPUBindGroup }[] = [];

  /** It does nothing on the device. */
  constructor(services: Services, allocator: Allocator, plan: Plan, buffers = new Map<Store, GPUBuffer>()) {
    this.#services = services;
    this.#allocator = allocator;
    this.#buffers = buffers;
    this.request = plan.request;
    this.plan = plan;
    this.#params = {
      name: 'parameters',
      size: SLOT * this.plan.steps.length,
      usage: UNIFORM | STORAGE | COPY_DST,
    };
    for (const store of this.plan.stores) this.#checkSize(store);
  }

  /** The program of just some of its outputs, compiled and in the same buffers. It is released with this one. */
  subset(outputs: GpuOutput[]): Program {
    const program = new Program(this.#services, this.#allocator, this.plan.subset(outputs), this.#buffers);
    program.#pipelines = program.plan.steps.map(({ kernel }) => this.#services.pipelines.getNow(kernel));
    return program;
  }

  /** The caller's buffers that the work uses. */
  get given(): GPUBuffer[] {
    return this.plan.stores.flatMap(({ given, size }) => (given && size > 0 ? given : []));
  }

  /** Finds out whether any of them has been destroyed: wgpu objects to binding one, and Dawn to submitting it. */
  touchGiven(encoder: GPUCommandEncoder): void {
    const { context, pipelines } = this.#services;
    const label = 'clipspace check';
    for (const buffer of this.given) {
      const layout = pipelines.layout([['given', 1, 0, 'read-only-storage']]);
      const entries = [{ binding: 0, resource: { buffer, size: 4 } }];
      const pass = encoder.beginComputePass({ label });
      pass.setBindGroup(0, context.device.createBindGroup({ label, layout, entries }));
      pass.end();
    }
  }

  #checkSize({ name, size, given }: Store): void {
    const { maxBuffer } = this.#services.tuning;
    if (given || size <= maxBuffer) return;
    fail(
      'limit-exceeded',
      `The job's '${name}' buffer needs ${size} bytes, and the device's maxBufferSize is ${maxBuffer}. Raise maxBufferSize in requiredLimits, or pass arrays to engine.transform.`,
    );
  }

  /** The buffer of a store, created and filled on first use. */
  buffer(store: Store): GPUBuffer {
    let buffer = store.given ?? this.#buffers.get(store);
    if (!buffer) {
      // An empty buffer could not be bound by a caller who draws from it.
      buffer = this.#allocator.allocate(store.name, Math.max(store.size, 16), store.usage);
      this.#buffers.set(store, buffer);
      for (const { bytes, offset } of store.contents ?? [])
        this.#services.context.upload(buffer, bytes(), offset);
      store.contents = undefined;
    }
    return buffer;
  }

  upload(store: Store, bytes: Uint8Array): void {
    this.#services.context.upload(this.buffer(store), bytes);
  }

  /** Uploads the input and creates the outputs. */
  allocate(): void {
    for (const store of this.plan.stores) this.buffer(store);
  }

  async compile(): Promise<void> {
    const { context, pipelines } = this.#services;
    this.#pipelines = await context.wait(
      Promise.all(this.plan.steps.map(({ kernel }) => pipelines.get(kernel))),
    );
  }

  /** Writes each step's parameters. A step's slot doubles as the placeholder of a binding that is only read. */
  #writeParams(steps: Step[]): void {
    const words = new Uint32Array(this.#params.size / 4);
    const floats = new Float32Array(words.buffer);
    steps.forEach(({ kernel: { shader, entry }, params }, i) => {
      uniformsOf(shader, entry).forEach(([, , , , struct], k) => {
        for (const [field, offset] of Object.entries(shader.structs[struct!].offsets)) {
          const [value = 0, at] = [params[field], (SLOT * i + ALIGNMENT * k + offset) / 4];
          if (typeof value === 'number') words[at] = value;
          else floats.set(value, at);
        }
      });
    });
    this.upload(this.#params, new Uint8Array(words.buffer));
  }

  #groupOf({ kernel: { shader, entry }, ranges }: Step, i: number): GPUBindGroup {
    const { context, pipelines } = this.#services;
    const { bindings } = shader.entries[entry];
    let [unused, uniforms] = [0, 0];
    const entries = bindings.map(([name, , binding, type]) => {
      // Bindings that are written may not overlap, so each gets its own part of the placeholders.
      const spare =
        type === 'storage'
          ? { store: this.#placeholders, offset: ALIGNMENT * unused++ }
          : { store: this.#params, offset: SLOT * i + (type === 'uniform' ? ALIGNMENT * uniforms++ : 0) };
      const { store, offset, size } = ranges[name] ?? { ...spare, size: ALIGNMENT };
      return { binding, resource: { buffer: this.buffer(store), offset, size } };
    });
    const layout = pipelines.layout(bindings);
    return context.device.createBindGroup({ label: `clipspace ${entry}`, layout, entries });
  }

  /**
   * The dispatches for a mesh's present counts, once the kernels have been compiled. Fewer of anything changes only
   * the parameters, which reach commands that are already recorded; unless instances then start in other bindings.
   */
  bind(live: Mesh): Dispatch | undefined {
    const steps =
      live === (this.request.largestMesh ?? this.request.mesh) && this.#bound.length === 0
        ? this.plan.steps
        : this.plan.stepsFor(live);
    this.#writeParams(steps);
    this.#bound = steps.map((step, i) => {
      const before = this.#bound[i];
      const stays =
        before &&
        Object.entries(step.ranges).every(
          ([name, range]) => range?.offset === before.step.ranges[name]?.offset,
        );
      return stays ? before : { step, group: this.#groupOf(step, i) };
    });
    return this.plan.steps.reduceRight<Dispatch | undefined>(
      (next, { kernel, threads, indirect, way }, i) => {
        const workgroups = indirect
          ? this.buffer(indirect)
          : Math.ceil(threads / kernel.shader.entries[kernel.entry].threads);
        const { queries = 0, indexed = true } = way ?? {};
        const [pipeline, { group }] = [this.#pipelines[i], this.#bound[i]];
        return { pipeline, group, workgroups, queries, indexed, next };
      },
      undefined,
    );
  }

  release(): void {
    for (const buffer of this.#buffers.values()) this.#allocator.release(buffer);
    this.#buffers.clear();
  }
}
