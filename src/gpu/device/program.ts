// A program is a plan made real on a device: its buffers, its pipelines and its bind groups.
import type { Mesh } from '../../geometry/mesh.ts';
import { fail } from '../../math/error.ts';
import type { Plan } from '../plan/job.ts';
import type { GpuOutput } from '../plan/output.ts';
import type { JobRequest } from '../plan/request.ts';
import type { Step, Store } from '../plan/step.ts';
import { ALIGNMENT, COPY_DST, STORAGE, UNIFORM } from '../plan/usage.ts';
import type { Allocator } from './context.ts';
import type { Dispatch } from './dispatch.ts';
import { packParams, paramsOffset, paramsSize } from './params.ts';
import type { Services } from './services.ts';

/** No kernel has more storage bindings than this, which is compatibility mode's limit. */
const MAX_STORAGE_BINDINGS = 8;
/** No buffer is smaller than this, since a caller who draws from an empty one could not bind it. */
const MIN_BUFFER_BYTES = 16;

/** A bind group, and the step that it was made for. */
interface BoundStep {
  step: Step;
  group: GPUBindGroup;
}

/** Whether two versions of a step can use one bind group. */
function haveSameOffsets(a: Step, b: Step): boolean {
  return Object.entries(a.ranges).every(([name, range]) => range?.offset === b.ranges[name]?.offset);
}

export class Program {
  readonly request: JobRequest<GpuOutput>;
  readonly plan: Plan;
  readonly #services: Services;
  readonly #allocator: Allocator;
  /** The buffers that have been created so far. A program shares this map with its subsets. */
  readonly #buffers: Map<Store, GPUBuffer>;
  readonly #params: Store;
  /** This stands in for the writable bindings that a step leaves out. */
  readonly #placeholders: Store = {
    name: 'placeholders',
    size: MAX_STORAGE_BINDINGS * ALIGNMENT,
    usage: STORAGE,
  };
  #pipelines: GPUComputePipeline[] = [];
  #bound: BoundStep[] = [];

  /** Checks that the plan's stores are within the device's limit. Nothing is done on the device yet. */
  constructor(services: Services, allocator: Allocator, plan: Plan, buffers = new Map<Store, GPUBuffer>()) {
    this.#services = services;
    this.#allocator = allocator;
    this.#buffers = buffers;
    this.request = plan.request;
    this.plan = plan;
    this.#params = { name: 'parameters', size: paramsSize(plan.steps), usage: UNIFORM | STORAGE | COPY_DST };
    for (const store of plan.stores) this.#checkSize(store);
  }

  #checkSize({ name, size, given }: Store): void {
    const { maxBuffer } = this.#services.tuning;
    if (given || size <= maxBuffer) return;
    fail(
      'limit-exceeded',
      `The job's '${name}' buffer needs ${size} bytes, and the device's maxBufferSize is ${maxBuffer}. Raise maxBufferSize in requiredLimits, or pass arrays to engine.transform.`,
    );
  }

  /**
   * Builds and compiles a program for some of the outputs, in the same buffers. It is released with this one.
   */
  subset(outputs: GpuOutput[]): Program {
    const program = new Program(this.#services, this.#allocator, this.plan.subset(outputs), this.#buffers);
    program.#pipelines = program.plan.steps.map(({ kernel }) => this.#services.pipelines.getNow(kernel));
    return program;
  }

  /** The caller's buffers that the work uses. */
  get givenBuffers(): GPUBuffer[] {
    const stores = this.plan.stores.filter(({ given, size }) => given && size > 0);
    return stores.map(({ given }) => given!);
  }

  /**
   * Records commands that fail if any of the caller's buffers has been destroyed. wgpu objects to binding
   * such a buffer, and Dawn to submitting it.
   */
  touchGivenBuffers(encoder: GPUCommandEncoder): void {
    const { context, pipelines } = this.#services;
    const label = 'clipspace check';
    for (const buffer of this.givenBuffers) {
      const layout = pipelines.bufferLayout([
        { name: 'given', group: 1, binding: 0, type: 'read-only-storage' },
      ]);
      const entries = [{ binding: 0, resource: { buffer, size: 4 } }];
      const pass = encoder.beginComputePass({ label });
      pass.setBindGroup(0, context.device.createBindGroup({ label, layout, entries }));
      pass.end();
    }
  }

  /** Gives the buffer of a store, which is created and filled on first use. */
  buffer(store: Store): GPUBuffer {
    const existing = store.given ?? this.#buffers.get(store);
    if (existing) return existing;

    const buffer = this.#allocator.allocate(store.name, Math.max(store.size, MIN_BUFFER_BYTES), store.usage);
    this.#buffers.set(store, buffer);
    for (const { bytes, offset } of store.contents ?? []) {
      this.#services.context.upload(buffer, bytes(), offset);
    }
    store.contents = undefined;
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
    const compilations = this.plan.steps.map(({ kernel }) => pipelines.get(kernel));
    this.#pipelines = await context.waitForPipelines(compilations);
  }

  /**
   * Builds the list of dispatches for a mesh's present counts, once the kernels have been compiled. Fewer of
   * anything usually changes only the parameters, which also reach commands that are already recorded. New
   * bind groups are needed only where instances then start in other bindings.
   */
  bind(live: Mesh): Dispatch | undefined {
    const { plan, request } = this;
    const isAsPlanned = this.#bound.length === 0 && live === (request.largestMesh ?? request.mesh);
    const steps = isAsPlanned ? plan.steps : plan.stepsFor(live);
    this.upload(this.#params, packParams(steps));
    this.#bound = steps.map((step, i) => {
      const earlier = this.#bound[i];
      if (earlier && haveSameOffsets(step, earlier.step)) return earlier;
      return { step, group: this.#createGroup(step, i) };
    });
    return this.#linkDispatches();
  }

  #createGroup({ kernel, ranges }: Step, stepIndex: number): GPUBindGroup {
    const { context, pipelines } = this.#services;
    const { bindings } = kernel.shader.entries[kernel.entry];
    let writableCount = 0;
    let uniformCount = 0;
    const entries = bindings.map(({ name, binding, type }) => {
      // A binding that is only read, and that the step leaves out, gets the step's parameters as a
      // placeholder.
      const fallback = { store: this.#params, offset: paramsOffset(stepIndex), size: ALIGNMENT };
      if (type === 'uniform') {
        fallback.offset = paramsOffset(stepIndex, uniformCount++);
      } else if (type === 'storage') {
        // Writable bindings may not overlap, so each gets its own part of the placeholders.
        fallback.store = this.#placeholders;
        fallback.offset = ALIGNMENT * writableCount++;
      }
      const { store, offset, size } = ranges[name] ?? fallback;
      return { binding, resource: { buffer: this.buffer(store), offset, size } };
    });
    const layout = pipelines.bufferLayout(bindings);
    return context.device.createBindGroup({ label: `clipspace ${kernel.entry}`, layout, entries });
  }

  /**
   * Links the steps into a list, from the last to the first. Each keeps the threads that it was planned with.
   */
  #linkDispatches(): Dispatch | undefined {
    const { steps } = this.plan;
    let first: Dispatch | undefined;
    for (let i = steps.length - 1; i >= 0; i--) {
      const { kernel, threads, indirect, condition, narrowsInstances = false } = steps[i];
      const workgroupSize = kernel.shader.entries[kernel.entry].workgroupSize;
      first = {
        pipeline: this.#pipelines[i],
        group: this.#bound[i].group,
        workgroups: indirect ? this.buffer(indirect) : Math.ceil(threads / workgroupSize),
        // With no queries, "the index answers them all" is always true, so such a step runs in every frame.
        queries: condition?.queries ?? 0,
        indexed: condition?.indexed ?? true,
        narrowsInstances,
        next: first,
      };
    }
    return first;
  }

  release(): void {
    for (const buffer of this.#buffers.values()) this.#allocator.release(buffer);
    this.#buffers.clear();
  }
}
