// Remembers what a device's objects were made from, which WebGPU does not tell. Descriptors are copied, since renderers
// reuse them.
import { isGpuBuffer } from '../../geometry/column.ts';
import { COPY_SRC, INDEX, INDIRECT, STORAGE, UNIFORM, VERTEX } from '../../gpu/plan/usage.ts';
import { toArray, toInteger, toText, withArray, withMember } from './idl.ts';
import { intercept, observe, type Restore } from './intercept.ts';
import type { StageRecord } from './variables.ts';

/** What a render pipeline was made from. */
export interface RenderPipelineRecord {
  vertex: StageRecord;
  constants: Record<string, number>;
  layouts: (GPUVertexBufferLayout | null)[];
  topology: GPUPrimitiveTopology;
  cullMode: GPUCullMode;
  frontFace: GPUFrontFace;
  depthCompare: GPUCompareFunction;
}

export interface BindGroupRecord {
  /** The resources, by binding. A buffer's has its offset and its size. */
  resources: Map<number, GPUBindingResource>;
  /**
   * The bindings that take a dynamic offset, in ascending order, as the offsets are given. This is undefined if the
   * layout is automatic, or older than the recorder.
   */
  dynamicBindings?: number[];
}

export type Pipeline = GPURenderPipeline | GPUComputePipeline;

/** Files what a descriptor said under the pipeline that was made from it, and returns that pipeline. */
type Registration<P> = (pipeline: P) => P;

/** A draw can read a buffer that has any of these usages. */
const DRAW_USAGES = VERTEX | INDEX | INDIRECT | UNIFORM | STORAGE;

/** Adds `COPY_SRC` to a buffer that a draw could read, since it may have to be copied or read back. */
function makeCopyable(descriptor: GPUBufferDescriptor): GPUBufferDescriptor {
  const usage = toInteger(descriptor?.usage);
  return usage & DRAW_USAGES ? withMember(descriptor, 'usage', usage | COPY_SRC) : descriptor;
}

/** Returns a pipeline's descriptor with arrays for its vertex buffers and their attributes. */
function withVertexArrays(descriptor: GPURenderPipelineDescriptor): GPURenderPipelineDescriptor {
  const layouts = toArray(descriptor?.vertex?.buffers as Iterable<GPUVertexBufferLayout | null>);
  if (!Array.isArray(layouts)) return descriptor;
  const buffers = layouts.map((layout) => layout && withArray(layout, 'attributes'));
  return withMember(descriptor, 'vertex', withMember(descriptor.vertex, 'buffers', buffers));
}

function copyVertexLayout(layout: GPUVertexBufferLayout | null | undefined): GPUVertexBufferLayout | null {
  if (!layout) return null;
  const attributes = Array.from(layout.attributes, ({ format, offset, shaderLocation }) => ({
    format: toText(format),
    offset: toInteger(offset),
    shaderLocation: toInteger(shaderLocation),
  }));
  return {
    arrayStride: toInteger(layout.arrayStride),
    stepMode: toText(layout.stepMode) ?? 'vertex',
    attributes,
  };
}

function copyConstants(constants: Record<string, number> = {}): Record<string, number> {
  return Object.fromEntries(Object.entries(constants).map(([name, value]) => [name, Number(value)]));
}

/** Copies a buffer's binding, with its offset and size filled in. Any other resource is returned as it is. */
function copyResource(resource: GPUBindingResource): GPUBindingResource {
  if (isGpuBuffer(resource)) return { buffer: resource, offset: 0, size: resource.size };
  if (!('buffer' in resource)) return resource;
  const { buffer } = resource;
  const offset = toInteger(resource.offset);
  return { buffer, offset, size: toInteger(resource.size, buffer.size - offset) };
}

function listDynamicBindings({ entries }: GPUBindGroupLayoutDescriptor): number[] {
  const dynamicEntries = [...entries].filter(({ buffer }) => buffer?.hasDynamicOffset);
  return dynamicEntries.map(({ binding }) => toInteger(binding)).sort((a, b) => a - b);
}

/** Registers a pipeline once it arrives. A descriptor that cannot be read has made WebGPU reject, in its own words. */
function registerLater<P>(pending: Promise<P>, readDescriptor: () => Registration<P>): Promise<P> {
  try {
    return pending.then(readDescriptor());
  } catch {
    return pending;
  }
}

/** The records of one device's objects. Each goes when the renderer lets go of its object. */
export class ObjectRegistry {
  readonly renderPipelines = new WeakMap<GPURenderPipeline, RenderPipelineRecord>();
  /** Only a fragment stage or a compute stage can write. A pipeline that has neither has null. */
  readonly writingStages = new WeakMap<Pipeline, StageRecord | null>();
  readonly groups = new WeakMap<GPUBindGroup, BindGroupRecord>();
  readonly #moduleCode = new WeakMap<GPUShaderModule, string>();
  readonly #dynamicBindings = new WeakMap<GPUBindGroupLayout, number[] | undefined>();
  readonly #groupLayouts = new WeakMap<GPUPipelineLayout, (GPUBindGroupLayout | null | undefined)[]>();

  /** Starts to record what a device makes, and returns what puts back each method that it wraps. */
  follow(device: GPUDevice): Restore[] {
    return [
      intercept(device, 'createBuffer', (create, descriptor) => create(makeCopyable(descriptor))),
      observe(device, 'createShaderModule', (module, { code }) => {
        this.#moduleCode.set(module, String(code));
      }),
      ...this.#followGroups(device),
      ...this.#followPipelines(device),
    ];
  }

  #followGroups(device: GPUDevice): Restore[] {
    return [
      intercept(device, 'createBindGroupLayout', (create, given) => {
        const descriptor = withArray(given, 'entries');
        const layout = create(descriptor);
        this.#dynamicBindings.set(layout, listDynamicBindings(descriptor));
        return layout;
      }),
      intercept(device, 'createPipelineLayout', (create, given) => {
        const descriptor = withArray(given, 'bindGroupLayouts');
        const layout = create(descriptor);
        this.#groupLayouts.set(layout, [...descriptor.bindGroupLayouts]);
        return layout;
      }),
      intercept(device, 'createBindGroup', (create, given) => {
        const descriptor = withArray(given, 'entries');
        const group = create(descriptor);
        this.groups.set(group, this.#buildGroupRecord(descriptor));
        return group;
      }),
    ];
  }

  /** The renderer may have changed a descriptor by the time that its pipeline arrives, so each is read at once. */
  #followPipelines(device: GPUDevice): Restore[] {
    return [
      intercept(device, 'createRenderPipeline', (create, given) => {
        const descriptor = withVertexArrays(given);
        const pipeline = create(descriptor);
        return this.#readRenderDescriptor(descriptor)(pipeline);
      }),
      intercept(device, 'createRenderPipelineAsync', (create, given) => {
        const descriptor = withVertexArrays(given);
        return registerLater(create(descriptor), () => this.#readRenderDescriptor(descriptor));
      }),
      intercept(device, 'createComputePipeline', (create, descriptor) => {
        const pipeline = create(descriptor);
        return this.#readComputeDescriptor(descriptor)(pipeline);
      }),
      intercept(device, 'createComputePipelineAsync', (create, descriptor) =>
        registerLater(create(descriptor), () => this.#readComputeDescriptor(descriptor)),
      ),
    ];
  }

  #buildGroupRecord({ layout, entries }: GPUBindGroupDescriptor): BindGroupRecord {
    const resources = new Map<number, GPUBindingResource>();
    for (const { binding, resource } of entries) resources.set(toInteger(binding), copyResource(resource));
    return { resources, dynamicBindings: this.#dynamicBindings.get(layout) };
  }

  #buildStageRecord(kind: StageRecord['kind'], { module, entryPoint }: GPUProgrammableStage): StageRecord {
    return { kind, code: this.#moduleCode.get(module), entryPoint: toText(entryPoint) };
  }

  #readRenderDescriptor(descriptor: GPURenderPipelineDescriptor): Registration<GPURenderPipeline> {
    const { layout, vertex, fragment, primitive, depthStencil } = descriptor;
    const record: RenderPipelineRecord = {
      vertex: this.#buildStageRecord('vertex', vertex),
      constants: copyConstants(vertex.constants),
      layouts: Array.from(vertex.buffers ?? [], copyVertexLayout),
      topology: toText(primitive?.topology) ?? 'triangle-list',
      cullMode: toText(primitive?.cullMode) ?? 'none',
      frontFace: toText(primitive?.frontFace) ?? 'ccw',
      depthCompare: toText(depthStencil?.depthCompare) ?? 'always',
    };
    const writingStage = fragment ? this.#buildStageRecord('fragment', fragment) : null;
    return (pipeline) => {
      this.renderPipelines.set(pipeline, record);
      return this.#registerPipeline(pipeline, layout, writingStage);
    };
  }

  #readComputeDescriptor({
    layout,
    compute,
  }: GPUComputePipelineDescriptor): Registration<GPUComputePipeline> {
    const writingStage = this.#buildStageRecord('compute', compute);
    return (pipeline) => this.#registerPipeline(pipeline, layout, writingStage);
  }

  #registerPipeline<P extends Pipeline>(
    pipeline: P,
    layout: GPUPipelineDescriptorBase['layout'],
    writingStage: StageRecord | null,
  ): P {
    this.writingStages.set(pipeline, writingStage);
    // `getBindGroupLayout` gives a new object, which stands for the one that the pipeline's layout was made from.
    const groupLayouts = this.#groupLayouts.get(layout as GPUPipelineLayout);
    if (!groupLayouts) return pipeline;
    observe(pipeline as GPUPipelineBase, 'getBindGroupLayout', (groupLayout, index) => {
      const original = groupLayouts[toInteger(index)];
      if (original) this.#dynamicBindings.set(groupLayout, this.#dynamicBindings.get(original));
    });
    return pipeline;
  }
}
