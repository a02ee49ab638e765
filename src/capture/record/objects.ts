// What a device's objects were made from, which WebGPU does not tell. Descriptors are copied, since renderers reuse them.
import { isGpuBuffer } from '../../geometry/column.ts';
import { COPY_SRC, INDEX, INDIRECT } from '../../gpu/plan/usage.ts';
import { intercept, observe } from './intercept.ts';

export interface Pipeline {
  /** Undefined where its module is older than the recorder. */
  code?: string;
  entryPoint?: string;
  constants: Record<string, number>;
  layouts: (GPUVertexBufferLayout | null)[];
  topology: GPUPrimitiveTopology;
  cullMode: GPUCullMode;
  frontFace: GPUFrontFace;
}

export interface BindGroup {
  resources: Map<number, GPUBindingResource>;
  /** The bindings that take a dynamic offset, in order. Undefined for an automatic layout, or an older one. */
  dynamic?: number[];
}

/** Each entry goes when the renderer lets go of its object. */
export class ObjectRegistry {
  readonly pipelines = new WeakMap<GPURenderPipeline, Pipeline>();
  readonly groups = new WeakMap<GPUBindGroup, BindGroup>();
  readonly #codes = new WeakMap<GPUShaderModule, string>();
  readonly #dynamic = new WeakMap<GPUBindGroupLayout, number[]>();

  /** Gives the ways to stop. */
  follow(device: GPUDevice): (() => void)[] {
    return [
      // Indices and indirect arguments have to be read back.
      intercept(device, 'createBuffer', (create, given) =>
        create(
          given.usage & (INDEX | INDIRECT)
            ? { ...descriptorOf(given), usage: given.usage | COPY_SRC }
            : given,
        ),
      ),
      observe(device, 'createShaderModule', (module, { code }) => this.#codes.set(module, String(code))),
      observe(device, 'createBindGroupLayout', (layout, { entries }) => {
        const dynamic = [...entries]
          .filter(({ buffer }) => buffer?.hasDynamicOffset)
          .map(({ binding }) => binding);
        this.#dynamic.set(
          layout,
          dynamic.sort((a, b) => a - b),
        );
      }),
      observe(device, 'createBindGroup', (group, { layout, entries }) => {
        const resources = new Map(
          Array.from(entries, ({ binding, resource }) => [binding, resourceOf(resource)]),
        );
        this.groups.set(group, { resources, dynamic: this.#dynamic.get(layout) });
      }),
      observe(device, 'createRenderPipeline', (pipeline, given) =>
        this.pipelines.set(pipeline, this.#pipelineOf(given)),
      ),
      intercept(device, 'createRenderPipelineAsync', async (create, given) => {
        const [made, description] = [create(given), this.#pipelineOf(given)];
        const pipeline = await made;
        this.pipelines.set(pipeline, description);
        return pipeline;
      }),
    ];
  }

  #pipelineOf({ vertex, primitive }: GPURenderPipelineDescriptor): Pipeline {
    return {
      code: this.#codes.get(vertex.module),
      entryPoint: vertex.entryPoint,
      constants: { ...vertex.constants },
      layouts: Array.from(vertex.buffers ?? [], (layout) => (layout ? layoutOf(layout) : null)),
      topology: primitive?.topology ?? 'triangle-list',
      cullMode: primitive?.cullMode ?? 'none',
      frontFace: primitive?.frontFace ?? 'ccw',
    };
  }
}

function descriptorOf({ label, size, usage, mappedAtCreation }: GPUBufferDescriptor): GPUBufferDescriptor {
  return { label, size, usage, mappedAtCreation };
}

function layoutOf({
  arrayStride,
  stepMode = 'vertex',
  attributes,
}: GPUVertexBufferLayout): GPUVertexBufferLayout {
  return {
    arrayStride,
    stepMode,
    attributes: Array.from(attributes, ({ format, offset, shaderLocation }) => ({
      format,
      offset,
      shaderLocation,
    })),
  };
}

function resourceOf(resource: GPUBindingResource): GPUBindingResource {
  if (isGpuBuffer(resource)) return { buffer: resource, offset: 0, size: resource.size };
  if (!('buffer' in resource)) return resource;
  const { buffer, offset = 0, size = buffer.size - offset } = resource;
  return { buffer, offset, size };
}
