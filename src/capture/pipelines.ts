// Creates the pipelines that capture a vertex function, once for all the draws that can share them.
import { FRAGMENT_STAGE } from '../gpu/plan/usage.ts';
import { DeviceCache } from './cache.ts';
import { findValidationError, LABEL } from './device.ts';
import type { ShaderField, VertexFunction } from './reflect.ts';
import {
  type IndexBuiltin,
  OUTPUTS_PER_PIPELINE,
  RANGE_BINDING,
  renameReserved,
  wrapShader,
} from './wrap.ts';

/** The format of the render target, whose pixels are never read. */
export const TARGET_FORMAT = 'r8unorm';

/** All that the pipelines depend on, besides the function. It is plain data, and holds none of a draw's resources. */
export interface PipelineSettings {
  /** The layouts of the user's bindings. */
  bindings: GPUBindGroupLayoutEntry[];
  /** The bytes that the shader's `var<immediate>` takes, or 0. */
  immediateSize: number;
  constants: Record<string, number>;
  buffers: GPUVertexBufferLayout[];
  indexBuiltins: IndexBuiltin[];
}

/** A pipeline that captures some of the outputs. */
export interface CapturePipeline {
  outputs: ShaderField[];
  pipeline: GPURenderPipeline;
  /** The layout of group 1, which has a buffer for each of `outputs`, and one for the draw's range. */
  outputLayout: GPUBindGroupLayout;
}

/** What the draws of one pipeline share. */
export interface SharedPipelines {
  pipelines: CapturePipeline[];
  /** The layout of group 0, which has the user's bindings. */
  inputLayout: GPUBindGroupLayout;
  /** This does nothing. On OpenGL, later commands can miss what a draw stores unless a dispatch follows. */
  barrier: GPUComputePipeline;
}

const cache = /* @__PURE__ */ new DeviceCache<SharedPipelines>();

function createOutputLayout(device: GPUDevice, outputs: ShaderField[]): GPUBindGroupLayout {
  const visibility = FRAGMENT_STAGE;
  const entries: GPUBindGroupLayoutEntry[] = outputs.map((_, binding) => ({
    binding,
    visibility,
    buffer: { type: 'storage' },
  }));
  entries.push({ binding: RANGE_BINDING, visibility, buffer: { type: 'uniform' } });
  return device.createBindGroupLayout({ label: LABEL, entries });
}

async function createPipeline(
  device: GPUDevice,
  shader: VertexFunction,
  outputs: ShaderField[],
  inputLayout: GPUBindGroupLayout,
  settings: PipelineSettings,
): Promise<CapturePipeline> {
  const { immediateSize, buffers, indexBuiltins } = settings;
  const constants = Object.fromEntries(
    Object.entries(settings.constants).map(([key, value]) => [renameReserved(key, shader), value]),
  );
  const module = device.createShaderModule({
    label: LABEL,
    code: wrapShader(shader, outputs, indexBuiltins),
  });
  const outputLayout = createOutputLayout(device, outputs);
  const layout = device.createPipelineLayout({
    label: LABEL,
    bindGroupLayouts: [inputLayout, outputLayout],
    ...(immediateSize > 0 && { immediateSize }),
  });
  const pipeline = await device.createRenderPipelineAsync({
    label: LABEL,
    layout,
    vertex: { module, entryPoint: 'clipspace_vertex', constants, buffers },
    fragment: { module, entryPoint: 'clipspace_fragment', targets: [{ format: TARGET_FORMAT }] },
    primitive: { topology: 'point-list' },
  });
  return { outputs, pipeline, outputLayout };
}

function createBarrier(device: GPUDevice): Promise<GPUComputePipeline> {
  const module = device.createShaderModule({
    label: LABEL,
    code: '@compute @workgroup_size(1) fn nothing() {}',
  });
  return device.createComputePipelineAsync({
    label: LABEL,
    layout: 'auto',
    compute: { module, entryPoint: 'nothing' },
  });
}

/** Starts on every pipeline before it waits for any. */
async function createPipelines(
  device: GPUDevice,
  shader: VertexFunction,
  settings: PipelineSettings,
): Promise<SharedPipelines> {
  const inputLayout = device.createBindGroupLayout({ label: LABEL, entries: settings.bindings });
  const pending: Promise<CapturePipeline>[] = [];
  for (let first = 0; first < shader.outputs.length; first += OUTPUTS_PER_PIPELINE) {
    const outputs = shader.outputs.slice(first, first + OUTPUTS_PER_PIPELINE);
    pending.push(createPipeline(device, shader, outputs, inputLayout, settings));
  }
  const [barrier, ...pipelines] = await Promise.all([createBarrier(device), ...pending]);
  return { pipelines, inputLayout, barrier };
}

/** Rejects with the first error that WebGPU reports, since any later one follows from it. */
async function createCheckedPipelines(
  device: GPUDevice,
  shader: VertexFunction,
  settings: PipelineSettings,
): Promise<SharedPipelines> {
  let created!: Promise<SharedPipelines>;
  const validated = findValidationError(device, () => {
    created = createPipelines(device, shader, settings);
  });
  await Promise.allSettled([created]);
  const message = await validated;
  if (message) throw new Error(message);
  return created;
}

function buildKey({ code, entry }: VertexFunction, settings: PipelineSettings): string {
  // JSON would write -0 as 0, and a shader can tell them apart.
  const keepSign = (_: string, value: unknown): unknown => (Object.is(value, -0) ? '-0' : value);
  return JSON.stringify([entry.name, settings, code], keepSign);
}

/** Finds or creates a function's pipelines. It rejects with WebGPU's own words. */
export function cachedPipelines(
  device: GPUDevice,
  shader: VertexFunction,
  settings: PipelineSettings,
): Promise<SharedPipelines> {
  const key = buildKey(shader, settings);
  return cache.findOrCreate(device, key, () => createCheckedPipelines(device, shader, settings));
}
