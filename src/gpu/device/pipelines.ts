// Compiles each kernel once for a device, however many engines share it.
import { fail } from '../../math/error.ts';
import {
  type BufferBinding,
  type EntryPoint,
  type Kernel,
  kernelCode,
  kernelConstants,
} from '../plan/shader.ts';
import { COMPUTE_STAGE } from '../plan/usage.ts';
import { Limiter } from './limiter.ts';

/** The most entries that any one cache keeps. */
const MAX_CACHED = 512;

const byDevice = /* @__PURE__ */ new WeakMap<GPUDevice, Pipelines>();

/** Looks a key up in a cache, and first creates its value if it is missing. */
function cached<V>(cache: Map<string, V>, key: string, create: () => V): V {
  if (!cache.has(key)) cache.set(key, create());
  if (cache.size > MAX_CACHED) {
    // A job holds on to its own pipelines, so forgetting the oldest costs at most a compilation.
    const [oldest] = cache.keys();
    cache.delete(oldest);
  }
  return cache.get(key)!;
}

function pipelineKey(kernel: Kernel): string {
  return JSON.stringify([kernel.shader.name, kernel.entry, kernelConstants(kernel), kernel.lengths]);
}

/**
 * Chrome compiles on a pool of threads, one fewer than the cores and at least three, which it also needs to show a page.
 * With a job's kernels all in that pool's queue, a page was timed to stand still until the last had started. So one of
 * the threads is left free.
 */
function countCompilerThreads(): number {
  const cores = globalThis.navigator?.hardwareConcurrency ?? Infinity;
  return Math.max(2, cores - 2);
}

export class Pipelines {
  readonly #device: GPUDevice;
  readonly #modules = new Map<string, GPUShaderModule>();
  readonly #layouts = new Map<string, GPUBindGroupLayout>();
  /** Every compilation that `get` has started, whether it has ended or not. */
  readonly #compilations = new Map<string, Promise<GPUComputePipeline>>();
  /** The pipelines that can be used at once. */
  readonly #ready = new Map<string, GPUComputePipeline>();
  readonly #compilerThreads = new Limiter(countCompilerThreads());

  private constructor(device: GPUDevice) {
    this.#device = device;
  }

  static forDevice(device: GPUDevice): Pipelines {
    if (!byDevice.has(device)) byDevice.set(device, new Pipelines(device));
    return byDevice.get(device)!;
  }

  /**
   * Gives the layout of a group of buffers. Group 0 is a slot of the view ring, chosen by a dynamic offset.
   */
  bufferLayout(bindings: BufferBinding[]): GPUBindGroupLayout {
    const entries = bindings.map(({ group, binding, type }) => ({
      binding,
      buffer: { type, hasDynamicOffset: group === 0 },
    }));
    return this.layout(entries);
  }

  /** Gives the layout of a group of any resources. */
  layout(resources: EntryPoint['resources']): GPUBindGroupLayout {
    const entries = resources.map((resource) => ({ ...resource, visibility: COMPUTE_STAGE }));
    return cached(this.#layouts, JSON.stringify(entries), () =>
      this.#device.createBindGroupLayout({ label: 'clipspace layout', entries }),
    );
  }

  /** Compiles a kernel, and holds nothing up meanwhile. */
  get(kernel: Kernel): Promise<GPUComputePipeline> {
    const key = pipelineKey(kernel);
    return cached(this.#compilations, key, () => this.#compilerThreads.run(() => this.#compile(kernel, key)));
  }

  async #compile(kernel: Kernel, key: string): Promise<GPUComputePipeline> {
    // `getNow` may have got there first.
    const ready = this.#ready.get(key);
    if (ready) return ready;
    const compilation = this.#device.createComputePipelineAsync(this.#describe(kernel));
    const pipeline = await compilation.catch((error: Error) =>
      fail('gpu-error', `The kernel ${kernel.entry} did not compile. Please report this. (${error.message})`),
    );
    return cached(this.#ready, key, () => pipeline);
  }

  /** Gives a pipeline to work that cannot wait. If the kernel is new, the queue waits for it instead. */
  getNow(kernel: Kernel): GPUComputePipeline {
    return cached(this.#ready, pipelineKey(kernel), () =>
      this.#device.createComputePipeline(this.#describe(kernel)),
    );
  }

  #describe(kernel: Kernel): GPUComputePipelineDescriptor {
    const device = this.#device;
    const { shader, entry, lengths } = kernel;
    const module = cached(this.#modules, JSON.stringify([shader.name, lengths]), () =>
      device.createShaderModule({ label: `clipspace ${shader.name}`, code: kernelCode(kernel) }),
    );

    const { slot, bindings, resources } = shader.entries[entry];
    const bindGroupLayouts = [this.bufferLayout([slot])];
    if (bindings.length > 0) bindGroupLayouts.push(this.bufferLayout(bindings));
    if (resources.length > 0) bindGroupLayouts.push(this.layout(resources));

    const label = `clipspace ${entry}`;
    const layout = device.createPipelineLayout({ label, bindGroupLayouts });
    return { label, layout, compute: { module, entryPoint: entry, constants: kernelConstants(kernel) } };
  }
}
