// From a user's code to the pipelines that capture it.
import type { Context } from '../gpu/device/context.ts';
import { record } from '../math/check.ts';
import { fail, refuse } from '../math/error.ts';
import { bind, type Binding, objectionTo } from './bindings.ts';
import { checkAttributes, constantsFor } from './inputs.ts';
import { type Field, type VertexFunction, vertexFunctionOf } from './reflect.ts';
import { declarationsOf } from './source.ts';
import type { CaptureOptions } from './types.ts';
import { bindingOf, wrap } from './wrap.ts';

export const TARGET_FORMAT = 'r8unorm';
const FRAGMENT_STAGE = 2;
/** The storage buffers that compatibility mode gives a fragment shader. More outputs take more draws. */
const OUTPUTS_PER_DRAW = 4;

/** What captures some of the outputs. */
export interface Stage {
  outputs: Field[];
  pipeline: GPURenderPipeline;
  layout: GPUBindGroupLayout;
}

/** The device's own compiler reads the code first, as it stands, so that an error has the user's line number. */
export async function inspect(device: GPUDevice, options: CaptureOptions): Promise<VertexFunction> {
  const { code, entryPoint } = options;
  if (typeof code !== 'string') refuse('code', code, 'WGSL, as a string');
  let module: GPUShaderModule | undefined;
  const objection = await objectionTo(
    device,
    () => (module = device.createShaderModule({ label: 'clipspace capture', code })),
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
  const shader = vertexFunctionOf(declarationsOf(code), entryPoint);
  checkAttributes(shader, options);
  return shader;
}

export async function compile(
  context: Context,
  shader: VertexFunction,
  options: CaptureOptions,
): Promise<{ group: GPUBindGroup; stages: Stage[] }> {
  const { device } = context;
  const { bindings = {}, buffers = [], count } = options;
  const label = 'clipspace capture';
  const [constants, missing] = constantsFor(shader, options.constants ?? {});
  const entries: Binding[] = [];
  for (const resource of shader.resources) {
    const given = Object.hasOwn(record(bindings, 'bindings'), resource.name) && bindings[resource.name];
    if (given) entries.push(await bind(context, resource, bindingOf(resource.name, shader), given));
    else missing.push(`bindings.${resource.name}`);
  }
  let inputs: GPUBindGroupLayout;

  const stageOf = async (outputs: Field[]): Promise<Stage> => {
    const layout = device.createBindGroupLayout({
      label,
      entries: outputs.map((_, binding) => ({
        binding,
        visibility: FRAGMENT_STAGE,
        buffer: { type: 'storage' },
      })),
    });
    const module = device.createShaderModule({ label, code: wrap(shader, outputs, count) });
    const pipeline = await device.createRenderPipelineAsync({
      label,
      layout: device.createPipelineLayout({ label, bindGroupLayouts: [inputs, layout] }),
      vertex: {
        module,
        entryPoint: 'clipspace_vertex',
        constants,
        buffers: Array.from(buffers, (buffer) => buffer?.layout ?? null),
      },
      fragment: { module, entryPoint: 'clipspace_fragment', targets: [{ format: TARGET_FORMAT }] },
      primitive: { topology: 'point-list' },
    });
    return { outputs, pipeline, layout };
  };
  const pending: Promise<Stage>[] = [];
  let group!: GPUBindGroup;
  const checked = context.guard(() => {
    inputs = device.createBindGroupLayout({ label, entries });
    group = device.createBindGroup({ label, layout: inputs, entries });
    for (let i = 0; i < shader.outputs.length; i += OUTPUTS_PER_DRAW)
      pending.push(stageOf(shader.outputs.slice(i, i + OUTPUTS_PER_DRAW)));
  });
  try {
    const [, ...stages] = await Promise.all([checked, ...pending]);
    return { group, stages };
  } catch (error) {
    context.check();
    // Only the compiler knows for sure what is used: a local may have the name of a binding.
    if (missing.length > 0)
      fail(
        'invalid-argument',
        `${shader.entry.name} needs ${missing.join(' and ')}. Pass each by its name in the WGSL.`,
      );
    return fail(
      'invalid-argument',
      `WebGPU refused ${shader.entry.name} with these buffers and bindings. (${(error as Error).message})`,
    );
  }
}
