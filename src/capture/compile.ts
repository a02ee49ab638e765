// From a user's code to the pipelines that capture it.
import type { Context } from '../gpu/device/context.ts';
import { roundUp } from '../gpu/plan/usage.ts';
import { checkObject } from '../math/check.ts';
import { fail, refuse } from '../math/error.ts';
import { bind, type BoundEntry, bytesFor, findValidationError } from './bindings.ts';
import { checkAttributes, constantsFor } from './inputs.ts';
import { type Field, type VertexFunction, reflectVertexFunction } from './reflect.ts';
import type { CaptureOptions } from './types.ts';
import { bindingOf, indicesFor, wrap } from './wrap.ts';

export const LABEL = 'clipspace capture';
export const TARGET_FORMAT = 'r8unorm';
const FRAGMENT_STAGE = 2;
/** The storage buffers that compatibility mode gives a fragment shader. More outputs take more draws. */
const OUTPUTS_PER_DRAW = 4;

/** What captures some of the outputs. */
export interface CapturePipeline {
  outputs: Field[];
  pipeline: GPURenderPipeline;
  layout: GPUBindGroupLayout;
}

export interface CompiledCapture {
  stages: CapturePipeline[];
  group: GPUBindGroup;
  /** Of a `var<immediate>`. */
  immediates?: Uint8Array;
}

/** The device's own compiler reads the code first, as it stands, so that an error has the user's line number. */
export async function inspect(device: GPUDevice, options: CaptureOptions): Promise<VertexFunction> {
  const { code, entryPoint } = options;
  if (typeof code !== 'string') refuse('code', code, 'WGSL, as a string');
  let module: GPUShaderModule | undefined;
  const objection = await findValidationError(
    device,
    () => (module = device.createShaderModule({ label: LABEL, code })),
  );
  if (objection) {
    const error = (await module?.getCompilationInfo())?.messages.find(({ type }) => type === 'error');
    fail(
      'invalid-argument',
      error?.lineNum
        ? `The code has an error at line ${error.lineNum}: ${error.message}`
        : `The code has an error: ${objection}`,
    );
  }
  const shader = reflectVertexFunction(code, entryPoint);
  checkAttributes(shader, options);
  return shader;
}

/** Compatibility mode counts each of the two indices as an attribute. */
function checkRoom(device: GPUDevice, { inputs, entry }: VertexFunction, options: CaptureOptions): void {
  const own = inputs.map(({ builtin }) => builtin).filter((builtin) => builtin);
  const indices = [...new Set([...own, ...indicesFor(options)])];
  const [attributes, most] = [inputs.length - own.length, device.limits.maxVertexAttributes];
  if (attributes + indices.length > most && !device.features.has('core-features-and-limits'))
    fail(
      'limit-exceeded',
      `${entry.name} takes ${attributes} attributes, and its capture needs ${indices.join(' and ')} too. In compatibility mode these count towards maxVertexAttributes, which is ${most}. Use a core device, or raise that limit.`,
    );
}

export async function compile(
  context: Context,
  shader: VertexFunction,
  options: CaptureOptions,
): Promise<CompiledCapture> {
  const { device } = context;
  const { bindings = {}, buffers = [] } = options;
  const label = LABEL;
  const [constants, missing] = constantsFor(shader, options.constants ?? {});
  const entries: BoundEntry[] = [];
  let immediates: Uint8Array | undefined;
  for (const variable of shader.resources) {
    const { name, space } = variable;
    const given = Object.hasOwn(checkObject(bindings, 'bindings'), name) ? bindings[name] : undefined;
    if (given === undefined || given === null) missing.push(`bindings.${name}`);
    else if (space !== 'immediate')
      entries.push(await bind(context, variable, shader.declarations, bindingOf(name, shader), given));
    else {
      const bytes = bytesFor(variable, shader.declarations, given);
      (immediates = new Uint8Array(roundUp(bytes.length, 4))).set(bytes);
    }
  }
  // An attribute that the function does not take would still count towards the device's limit.
  const isTaken = ({ shaderLocation }: GPUVertexAttribute): boolean =>
    shader.inputs.some(({ location }) => location === shaderLocation);
  const layouts = Array.from(buffers, (buffer) =>
    buffer ? { ...buffer.layout, attributes: [...buffer.layout.attributes].filter(isTaken) } : null,
  );
  let inputs: GPUBindGroupLayout;

  const stageOf = async (outputs: Field[]): Promise<CapturePipeline> => {
    const layout = device.createBindGroupLayout({
      label,
      entries: outputs.map((_, binding) => ({
        binding,
        visibility: FRAGMENT_STAGE,
        buffer: { type: 'storage' },
      })),
    });
    const module = device.createShaderModule({ label, code: wrap(shader, outputs, options) });
    const pipeline = await device.createRenderPipelineAsync({
      label,
      layout: device.createPipelineLayout({
        label,
        bindGroupLayouts: [inputs, layout],
        ...(immediates && { immediateSize: immediates.length }),
      }),
      vertex: {
        module,
        entryPoint: 'clipspace_vertex',
        constants,
        buffers: layouts,
      },
      fragment: { module, entryPoint: 'clipspace_fragment', targets: [{ format: TARGET_FORMAT }] },
      primitive: { topology: 'point-list' },
    });
    return { outputs, pipeline, layout };
  };
  const pending: Promise<CapturePipeline>[] = [];
  let group!: GPUBindGroup;
  const checked = context.guard(() => {
    inputs = device.createBindGroupLayout({ label, entries });
    group = device.createBindGroup({ label, layout: inputs, entries });
    for (let i = 0; i < shader.outputs.length; i += OUTPUTS_PER_DRAW)
      pending.push(stageOf(shader.outputs.slice(i, i + OUTPUTS_PER_DRAW)));
  });
  try {
    const [, ...stages] = await Promise.all([checked, ...pending]);
    return { group, stages, immediates };
  } catch (error) {
    context.check();
    // Only the compiler knows for sure what is used: a local may have the name of a binding.
    if (missing.length > 0)
      fail(
        'invalid-argument',
        `${shader.entry.name} needs ${missing.join(' and ')}. Pass each by its name in the WGSL.`,
      );
    checkRoom(device, shader, options);
    return fail(
      'invalid-argument',
      `WebGPU refused ${shader.entry.name} with these buffers and bindings. (${(error as Error).message})`,
    );
  }
}
