import { fail } from '../../math/error.ts';
import { type Binding, kernelCode, kernelConstants, type Entry, type Kernel } from '../plan/shader.ts';
import { COMPUTE_STAGE } from '../plan/usage.ts';

const MAX_CACHED = 512;

const byDevice = /* @__PURE__ */ new WeakMap<GPUDevice, Pipelines>();

function cached<K, V>(cache: Map<K, V>, key: K, create: () => V): V {
  if (!cache.has(key)) cache.set(key, create());
  // A job holds on to its own pipelines, so forgetting the oldest costs at most a compilation.
  if (cache.size > MAX_CACHED) cache.delete(cache.keys().next().value!);
  return cache.get(key)!;
}

function keyOf(kernel: Kernel): string {
  return JSON.stringify([kernel.shader.name, kernel.entry, kernelConstants(kernel), kernel.lengths]);
}

/** Compiles each kernel once for a device, however many engines share it. */
export class Pipelines {
  readonly #device: GPUDevice;
  readonly #modules = new Map<string, GPUShaderModule>();
  readonly #layouts = new Map<string, GPUBindGroupLayout>();
  readonly #pipelines = new Map<string, Promise<GPUComputePipeline>>();
  readonly #compiled = new Map<string, GPUComputePipeline>();

  private constructor(device: GPUDevice) {
    this.#device = device;
  }

  static of(device: GPUDevice): Pipelines {
    if (!byDevice.has(device)) byDevice.set(device, new Pipelines(device));
    return byDevice.get(device)!;
  }

  /** The layout of one group. Group 0 is a slot of the view ring, chosen by a dynamic offset. */
  layout(bindings: Binding[]): GPUBindGroupLayout {
    return this.layoutOf(
      bindings.map(([, group, binding, type]) => ({
        binding,
        buffer: { type, hasDynamicOffset: group === 0 },
      })),
    );
  }

  layoutOf(bindings: Entry['resources']): GPUBindGroupLayout {
    const entries = bindings.map((binding) => ({ ...binding, visibility: COMPUTE_STAGE }));
    return cached(this.#layouts, JSON.stringify(entries), () =>
      this.#device.createBindGroupLayout({ label: 'clipspace layout', entries }),
    );
  }

  #descriptorOf(kernel: Kernel): GPUComputePipelineDescriptor {
    const [{ shader, entry, lengths }, device] = [kernel, this.#device];
    const label = `clipspace ${entry}`;
    const module = cached(this.#modules, JSON.stringify([shader.name, lengths]), () =>
      device.createShaderModule({ label: `clipspace ${shader.name}`, code: kernelCode(kernel) }),
    );
    const { slot, bindings, resources } = shader.entries[entry];
    const bindGroupLayouts = [this.layout([slot])];
    if (bindings.length > 0) bindGroupLayouts.push(this.layout(bindings));
    if (resources.length > 0) bindGroupLayouts.push(this.layoutOf(resources));
    const layout = device.createPipelineLayout({ label, bindGroupLayouts });
    return { label, layout, compute: { module, entryPoint: entry, constants: kernelConstants(kernel) } };
  }

  get(kernel: Kernel): Promise<GPUComputePipeline> {
    return cached(this.#pipelines, keyOf(kernel), async () => {
      const pipeline = await this.#device
        .createComputePipelineAsync(this.#descriptorOf(kernel))
        .catch((error: Error) =>
          fail(
            'gpu-error',
            `The kernel ${kernel.entry} did not compile. Please report this. (${error.message})`,
          ),
        );
      return cached(this.#compiled, keyOf(kernel), () => pipeline);
    });
  }

  /** For work that cannot wait. If the kernel is new, the queue waits for it instead. */
  getNow(kernel: Kernel): GPUComputePipeline {
    return cached(this.#compiled, keyOf(kernel), () =>
      this.#device.createComputePipeline(this.#descriptorOf(kernel)),
    );
  }
}
