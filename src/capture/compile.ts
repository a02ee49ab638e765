// Compiles a user's code into the pipelines that capture it, and says in the user's terms why WebGPU refuses any.
import type { Context } from '../gpu/device/context.ts';
import { FRAGMENT_STAGE } from '../gpu/plan/usage.ts';
import { fail, refuse } from '../math/error.ts';
import { bindInputs } from './bindings.ts';
import { findValidationError, LABEL } from './device.ts';
import { checkConstants } from './inputs.ts';
import type { ShaderField, VertexFunction } from './reflect.ts';
import type { CaptureOptions } from './types.ts';
import { listIndexBuiltins, wrapShader } from './wrap.ts';

/** The format of the render target, whose pixels are never read. */
export const TARGET_FORMAT = 'r8unorm';

/** Compatibility mode gives a fragment shader this many storage buffers. More outputs take more pipelines. */
const OUTPUTS_PER_PIPELINE = 4;

/** A pipeline that captures some of the outputs. */
export interface CapturePipeline {
  outputs: ShaderField[];
  pipeline: GPURenderPipeline;
  /** The layout of group 1, which has a buffer for each of `outputs`. */
  outputLayout: GPUBindGroupLayout;
}

export interface CompiledCapture {
  pipelines: CapturePipeline[];
  /** Group 0, which has the user's bindings. */
  inputGroup: GPUBindGroup;
  /** The bytes of the shader's `var<immediate>`, if it has one. */
  immediates?: Uint8Array;
}

/** What all the pipelines of one capture share. */
interface PipelineInputs {
  inputLayout: GPUBindGroupLayout;
  immediates?: Uint8Array;
  constants: Record<string, number>;
  buffers: (GPUVertexBufferLayout | null)[];
}

/** Has the device's own compiler read the code as it stands, so that an error has the user's line number. */
export async function checkCode(device: GPUDevice, code: string): Promise<void> {
  if (typeof code !== 'string') refuse('code', code, 'WGSL, as a string');
  let module: GPUShaderModule | undefined;
  const validationError = await findValidationError(device, () => {
    module = device.createShaderModule({ label: LABEL, code });
  });
  if (!validationError) return;

  const info = await module?.getCompilationInfo();
  const error = info?.messages.find(({ type }) => type === 'error');
  if (error?.lineNum) {
    fail('invalid-argument', `The code has an error at line ${error.lineNum}: ${error.message}`);
  }
  fail('invalid-argument', `The code has an error: ${validationError}`);
}

/** Compatibility mode counts the vertex index and the instance index as attributes. */
function checkAttributeLimit(
  device: GPUDevice,
  { inputs, entry }: VertexFunction,
  options: CaptureOptions,
): void {
  const declaredBuiltins = inputs.map(({ builtin }) => builtin).filter(Boolean);
  const builtins = [...new Set([...declaredBuiltins, ...listIndexBuiltins(options)])];
  const attributes = inputs.length - declaredBuiltins.length;
  const limit = device.limits.maxVertexAttributes;
  const isCompatibilityMode = !device.features.has('core-features-and-limits');
  if (isCompatibilityMode && attributes + builtins.length > limit) {
    fail(
      'limit-exceeded',
      `${entry.name} takes ${attributes} attributes, and its capture needs ${builtins.join(' and ')} too. In compatibility mode these count towards maxVertexAttributes, which is ${limit}. Use a core device, or raise that limit.`,
    );
  }
}

/** Keeps only the attributes that the function takes. Any other would still count towards the device's limit. */
function buildVertexLayouts(
  { inputs }: VertexFunction,
  { buffers = [] }: CaptureOptions,
): PipelineInputs['buffers'] {
  const isTaken = ({ shaderLocation }: GPUVertexAttribute): boolean =>
    inputs.some(({ location }) => location === shaderLocation);
  return Array.from(buffers, (buffer) => {
    if (!buffer) return null;
    return { ...buffer.layout, attributes: [...buffer.layout.attributes].filter(isTaken) };
  });
}

async function createPipeline(
  device: GPUDevice,
  code: string,
  outputs: ShaderField[],
  { inputLayout, immediates, constants, buffers }: PipelineInputs,
): Promise<CapturePipeline> {
  const outputLayout = device.createBindGroupLayout({
    label: LABEL,
    entries: outputs.map((_, binding) => ({
      binding,
      visibility: FRAGMENT_STAGE,
      buffer: { type: 'storage' },
    })),
  });
  const module = device.createShaderModule({ label: LABEL, code });
  const layout = device.createPipelineLayout({
    label: LABEL,
    bindGroupLayouts: [inputLayout, outputLayout],
    ...(immediates && { immediateSize: immediates.length }),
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

export async function compile(
  context: Context,
  shader: VertexFunction,
  options: CaptureOptions,
): Promise<CompiledCapture> {
  const { device } = context;
  const { constants, missing: missingConstants } = checkConstants(shader, options.constants ?? {});
  const {
    entries,
    immediates,
    missing: missingBindings,
  } = await bindInputs(context, shader, options.bindings);
  const buffers = buildVertexLayouts(shader, options);

  // Start on every pipeline before waiting for any.
  const pending: Promise<CapturePipeline>[] = [];
  let inputGroup!: GPUBindGroup;
  const validated = context.guard(() => {
    const inputLayout = device.createBindGroupLayout({ label: LABEL, entries });
    inputGroup = device.createBindGroup({ label: LABEL, layout: inputLayout, entries });
    const inputs = { inputLayout, immediates, constants, buffers };
    for (let first = 0; first < shader.outputs.length; first += OUTPUTS_PER_PIPELINE) {
      const outputs = shader.outputs.slice(first, first + OUTPUTS_PER_PIPELINE);
      pending.push(createPipeline(device, wrapShader(shader, outputs, options), outputs, inputs));
    }
  });

  try {
    const [, ...pipelines] = await Promise.all([validated, ...pending]);
    return { pipelines, inputGroup, immediates };
  } catch (error) {
    // Look for the likeliest cause. What is missing is an error only here, because only the compiler knows
    // for sure what is used: a local may have the name of a binding.
    context.check();
    const { name } = shader.entry;
    const missing = [...missingConstants, ...missingBindings];
    if (missing.length > 0) {
      fail('invalid-argument', `${name} needs ${missing.join(' and ')}. Pass each by its name in the WGSL.`);
    }
    checkAttributeLimit(device, shader, options);
    const { message } = error as Error;
    return fail('invalid-argument', `WebGPU refused ${name} with these buffers and bindings. (${message})`);
  }
}
