// Remembers what a device's objects were made from, which WebGPU does not tell. Descriptors are copied, since renderers
// reuse them.
import { isGpuBuffer } from '../../geometry/column.ts';
import { COPY_SRC, INDEX, INDIRECT } from '../../gpu/plan/usage.ts';
import { intercept, observe, type Restore } from './intercept.ts';

/** What a render pipeline's vertex stage and primitive state were made from. */
export interface PipelineRecord {
  /** This is undefined if its module is older than the recorder. */
  code?: string;
  entryPoint?: string;
  constants: Record<string, number>;
  layouts: (GPUVertexBufferLayout | null)[];
  topology: GPUPrimitiveTopology;
  cullMode: GPUCullMode;
  frontFace: GPUFrontFace;
}

interface BindGroupRecord {
  /** The resources, by binding. */
  resources: Map<number, GPUBindingResource>;
  /**
   * The bindings that take a dynamic offset, in ascending order, as the offsets are given. This is undefined if the
   * layout is automatic, or older than the recorder.
   */
  dynamicBindings?: number[];
}

/** Adds `COPY_SRC` to a buffer of indices or indirect arguments, since those have to be read back. */
function makeReadable(descriptor: GPUBufferDescriptor): GPUBufferDescriptor {
  if (!(descriptor.usage & (INDEX | INDIRECT))) return descriptor;
  const { label, size, usage, mappedAtCreation } = descriptor;
  return { label, size, usage: usage | COPY_SRC, mappedAtCreation };
}

function copyVertexLayout(layout: GPUVertexBufferLayout | null | undefined): GPUVertexBufferLayout | null {
  if (!layout) return null;
  const { arrayStride, stepMode = 'vertex' } = layout;
  const attributes = Array.from(layout.attributes, ({ format, offset, shaderLocation }) => ({
    format,
    offset,
    shaderLocation,
  }));
  return { arrayStride, stepMode, attributes };
}

/** Copies a buffer's binding, with its offset and size filled in. Any other resource is returned as it is. */
function copyResource(resource: GPUBindingResource): GPUBindingResource {
  if (isGpuBuffer(resource)) return { buffer: resource, offset: 0, size: resource.size };
  if (!('buffer' in resource)) return resource;
  const { buffer, offset = 0, size = buffer.size - offset } = resource;
  return { buffer, offset, size };
}

function listDynamicBindings({ entries }: GPUBindGroupLayoutDescriptor): number[] {
  const dynamicEntries = [...entries].filter(({ buffer }) => buffer?.hasDynamicOffset);
  return dynamicEntries.map(({ binding }) => binding).sort((a, b) => a - b);
}

/** The records of one device's objects. Each goes when the renderer lets go of its object. */
export class ObjectRegistry {
  readonly pipelines = new WeakMap<GPURenderPipeline, PipelineRecord>();
  readonly groups = new WeakMap<GPUBindGroup, BindGroupRecord>();
  readonly #moduleCode = new WeakMap<GPUShaderModule, string>();
  readonly #dynamicBindings = new WeakMap<GPUBindGroupLayout, number[]>();

  /** Starts to record what a device makes, and returns what puts back each method that it wraps. */
  follow(device: GPUDevice): Restore[] {
    return [
      intercept(device, 'createBuffer', (create, descriptor) => create(makeReadable(descriptor))),
      observe(device, 'createShaderModule', (module, { code }) => {
        this.#moduleCode.set(module, String(code));
      }),
      observe(device, 'createBindGroupLayout', (layout, descriptor) => {
        this.#dynamicBindings.set(layout, listDynamicBindings(descriptor));
      }),
      observe(device, 'createBindGroup', (group, descriptor) => {
        this.groups.set(group, this.#buildGroupRecord(descriptor));
      }),
      observe(device, 'createRenderPipeline', (pipeline, descriptor) => {
        this.pipelines.set(pipeline, this.#buildPipelineRecord(descriptor));
      }),
      intercept(device, 'createRenderPipelineAsync', async (create, descriptor) => {
        const pending = create(descriptor);
        // The renderer may have changed the descriptor by the time that the pipeline arrives.
        const record = this.#buildPipelineRecord(descriptor);
        const pipeline = await pending;
        this.pipelines.set(pipeline, record);
        return pipeline;
      }),
    ];
  }

  #buildGroupRecord({ layout, entries }: GPUBindGroupDescriptor): BindGroupRecord {
    const resources = new Map<number, GPUBindingResource>();
    for (const { binding, resource } of entries) resources.set(binding, copyResource(resource));
    return { resources, dynamicBindings: this.#dynamicBindings.get(layout) };
  }

  #buildPipelineRecord({ vertex, primitive }: GPURenderPipelineDescriptor): PipelineRecord {
    return {
      code: this.#moduleCode.get(vertex.module),
      entryPoint: vertex.entryPoint,
      constants: { ...vertex.constants },
      layouts: Array.from(vertex.buffers ?? [], copyVertexLayout),
      topology: primitive?.topology ?? 'triangle-list',
      cullMode: primitive?.cullMode ?? 'none',
      frontFace: primitive?.frontFace ?? 'ccw',
    };
  }
}
