// A plan made real: its buffers, its bind groups, and the recording of its dispatches.
import { fail } from '../../math/error.ts';
import { type Plan, planJob } from '../plan/job.ts';
import type { Request } from '../plan/request.ts';
import type { Store } from '../plan/step.ts';
import { ALIGNMENT, COPY_DST, STORAGE, UNIFORM } from '../plan/usage.ts';
import type { Allocator, Context } from './context.ts';
import type { Pipelines } from './pipelines.ts';
import type { Pool } from './pool.ts';
import type { ViewBytes } from './view-bytes.ts';
import { bindSlot, isPass, type Recorder, type Slot, type ViewRing } from './view-ring.ts';

/** What all the work of one engine shares. */
export interface Services {
  context: Context;
  pipelines: Pipelines;
  views: ViewRing;
  /** For the chunks of `engine.transform`. */
  pool: Pool;
  /** For packing a view that is uploaded at once. */
  bytes: ViewBytes;
}

/** A list of dispatches. Most jobs have just one, which a link reaches sooner than an array would. */
export interface Dispatch {
  pipeline: GPUComputePipeline;
  group: GPUBindGroup;
  /** How many, or the buffer that says. */
  workgroups: number | GPUBuffer;
  next?: Dispatch;
}

/** Records a program's dispatches for the view in a slot, in the caller's pass or in one of its own. */
export function recordDispatches(recorder: Recorder, slot: Slot, first: Dispatch | undefined): void {
  const pass = isPass(recorder) ? recorder : recorder.beginComputePass({ label: 'clipspace' });
  bindSlot(pass, slot);
  for (let step = first; step; step = step.next) {
    pass.setPipeline(step.pipeline);
    pass.setBindGroup(1, step.group);
    if (typeof step.workgroups === 'number') pass.dispatchWorkgroups(step.workgroups);
    else pass.dispatchWorkgroupsIndirect(step.workgroups, 0);
  }
  if (pass !== recorder) pass.end();
}

export class Program {
  readonly request: Request;
  readonly plan: Plan;
  readonly #services: Services;
  readonly #allocator: Allocator;
  readonly #buffers = new Map<Store, GPUBuffer>();
  #pipelines: GPUComputePipeline[] = [];

  /** Plans the work, and checks the caller's buffers. It does nothing on the device. */
  constructor(services: Services, allocator: Allocator, request: Request) {
    this.#services = services;
    this.#allocator = allocator;
    this.request = request;
    this.plan = planJob(request, services.context.tuning);
    for (const store of this.plan.stores) this.#checkSize(store);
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
    const { maxBuffer } = this.#services.context.tuning;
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
      if (store.bytes) this.upload(store, store.bytes());
      store.bytes = undefined;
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

  /** Creates the bind groups, once the kernels have been compiled. */
  bind(): Dispatch | undefined {
    const { context, pipelines } = this.#services;
    const { steps } = this.plan;

    // Each step's parameters, which double as the placeholder of a binding that is only read.
    const words = new Uint32Array((ALIGNMENT / 4) * (steps.length + 1));
    const params: Store = { name: 'parameters', size: words.byteLength, usage: UNIFORM | STORAGE | COPY_DST };
    // Bindings that are written may not overlap, so each gets its own part of this one.
    const placeholders: Store = { name: 'placeholders', size: 8 * ALIGNMENT, usage: STORAGE };

    const dispatches = steps.map(
      ({ kernel: { shader, entry }, ranges, params: values, threads, indirect }, i) => {
        const { bindings, threads: groupSize } = shader.entries[entry];
        let unused = 0;
        const entries = bindings.map(([name, , binding, type, struct = '']) => {
          for (const [field, at] of Object.entries(shader.structs[struct]?.offsets ?? {}))
            words[(i * ALIGNMENT + at) / 4] = values[field] ?? 0;
          const spare =
            type === 'storage'
              ? { store: placeholders, offset: ALIGNMENT * unused++ }
              : { store: params, offset: ALIGNMENT * i };
          const { store, offset, size } = ranges[name] ?? { ...spare, size: ALIGNMENT };
          return { binding, resource: { buffer: this.buffer(store), offset, size } };
        });
        const group = context.device.createBindGroup({
          label: `clipspace ${entry}`,
          layout: pipelines.layout(bindings),
          entries,
        });
        const workgroups = indirect ? this.buffer(indirect) : Math.ceil(threads / groupSize);
        return { pipeline: this.#pipelines[i], group, workgroups };
      },
    );
    this.upload(params, new Uint8Array(words.buffer));
    return dispatches.reduceRight<Dispatch | undefined>(
      (next, { pipeline, group, workgroups }) => ({ pipeline, group, workgroups, next }),
      undefined,
    );
  }

  release(): void {
    for (const buffer of this.#buffers.values()) this.#allocator.release(buffer);
    this.#buffers.clear();
  }
}
