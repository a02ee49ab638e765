import { fail } from '../../math/error.ts';
import { type Binding, codeOf, constantsOf, type Entry, type Kernel } from '../plan/shader.ts';
import { COMPUTE_STAGE } from '../plan/usage.ts';

const MAX_CACHED = 512;

const byDevice = /* @__PURE__ */ new WeakMap<GPUDevice, Pipelines>();

function cached<K, V>(cache: Map<K, V>, key: K, create: () => V): V {
  if (!cache.has(key)) cache.set(key, create());
  // A job holds on to its own pipelines, so forgetting the oldest costs at most a compilation.
  if (cache.size > MAX_CACHED) cache.delete(cache.keys().next().value!);
  return cache.get(key)!;
}

/** Compiles each kernel once for a device, however many engines share it. */
export class Pipelines {
  readonly #device: GPUDevice;
  readonly #modules = new Map<string, GPUShaderModule>();
  readonly #layouts = new Map<string, GPUBindGroupLayout>();
  readonly #pipelines = new Map<string, Promise<GPUComputePipeline>>();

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

  get(kernel: Kernel): Promise<GPUComputePipeline> {
    const { shader, entry, lengths } = kernel;
    const device = this.#device;
    const constants = constantsOf(kernel);
    return cached(this.#pipelines, JSON.stringify([shader.name, entry, constants, lengths]), async () => {
      const label = `clipspace ${entry}`;
      const module = cached(this.#modules, JSON.stringify([shader.name, lengths]), () =>
        device.createShaderModule({ label: `clipspace ${shader.name}`, code: codeOf(kernel) }),
      );
      const { slot, bindings, resources } = shader.entries[entry];
      const bindGroupLayouts =
        bindings.length > 0 ? [this.layout([slot]), this.layout(bindings)] : [this.layout([slot])];
      if (resources.length > 0) bindGroupLayouts.push(this.layoutOf(resources));
      const layout = device.createPipelineLayout({ label, bindGroupLayouts });
      return device
        .createComputePipelineAsync({ label, layout, compute: { module, entryPoint: entry, constants } })
        .catch((error: Error) =>
          fail('gpu-error', `The kernel ${entry} did not compile. Please report this. (${error.message})`),
        );
    });
  }
}
