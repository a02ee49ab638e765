// Compiles a user's code into the pipelines that capture it, and says in the user's terms why WebGPU refuses any.
import type { Context } from '../gpu/device/context.ts';
import { fail } from '../math/error.ts';
import { bindInputs } from './bindings.ts';
import { LABEL } from './device.ts';
import { checkConstants, type VertexBuffer } from './inputs.ts';
import { cachedPipelines, type SharedPipelines } from './pipelines.ts';
import type { VertexFunction } from './reflect.ts';
import type { CaptureOptions } from './types.ts';
import type { IndexBuiltin } from './wrap.ts';

export interface CompiledCapture extends SharedPipelines {
  /** Group 0, which has the user's bindings. */
  inputGroup: GPUBindGroup;
  /** The bytes of the shader's `var<immediate>`, if it has one. */
  immediates?: Uint8Array;
}

function countAttributes({ inputs }: VertexFunction): number {
  return inputs.filter(({ builtin }) => !builtin).length;
}

/** Whether a function has room for some built-in inputs, which compatibility mode counts as attributes. */
function hasRoomFor(device: GPUDevice, shader: VertexFunction, builtins: IndexBuiltin[]): boolean {
  if (device.features.has('core-features-and-limits')) return true;
  return countAttributes(shader) + builtins.length <= device.limits.maxVertexAttributes;
}

/** Lists the built-in inputs of a capture. With both it serves any draw, so it does without one only if it must. */
function listIndexBuiltins(
  device: GPUDevice,
  shader: VertexFunction,
  { instanceCount = 1 }: CaptureOptions,
): IndexBuiltin[] {
  const both: IndexBuiltin[] = ['vertex_index', 'instance_index'];
  const needsInstance =
    instanceCount > 1 || shader.inputs.some(({ builtin }) => builtin === 'instance_index');
  return needsInstance || hasRoomFor(device, shader, both) ? both : ['vertex_index'];
}

function checkAttributeLimit(device: GPUDevice, shader: VertexFunction, builtins: IndexBuiltin[]): void {
  if (hasRoomFor(device, shader, builtins)) return;
  fail(
    'limit-exceeded',
    `${shader.entry.name} takes ${countAttributes(shader)} attributes, and its capture needs ${builtins.join(' and ')} too. In compatibility mode these count towards maxVertexAttributes, which is ${device.limits.maxVertexAttributes}. Use a core device, or raise that limit.`,
  );
}

export async function compile(
  context: Context,
  shader: VertexFunction,
  vertexBuffers: VertexBuffer[],
  options: CaptureOptions,
): Promise<CompiledCapture> {
  const { device } = context;
  const { constants, missing: missingConstants } = checkConstants(shader, options.constants ?? {});
  const { bound, immediates, missing: missingBindings } = await bindInputs(context, shader, options.bindings);
  const indexBuiltins = listIndexBuiltins(device, shader, options);

  try {
    const pending = cachedPipelines(device, shader, {
      bindings: bound.map(({ layout }) => layout),
      immediateSize: immediates?.length ?? 0,
      constants,
      buffers: vertexBuffers.map(({ layout }) => layout),
      indexBuiltins,
    });
    const shared = await context.wait(pending);

    const entries = bound.map(({ layout, resource }) => ({ binding: layout.binding, resource }));
    let inputGroup!: GPUBindGroup;
    await context.guard(() => {
      inputGroup = device.createBindGroup({ label: LABEL, layout: shared.inputLayout, entries });
    });
    return { ...shared, inputGroup, immediates };
  } catch (error) {
    await context.waitForLoss();
    // Look for the likeliest cause. These are errors only here, because some devices do without what others need.
    const { name } = shader.entry;
    const missing = [...missingConstants, ...missingBindings];
    if (missing.length > 0) {
      fail('invalid-argument', `${name} needs ${missing.join(' and ')}. Pass each by its name in the WGSL.`);
    }
    checkAttributeLimit(device, shader, indexBuiltins);
    const { message } = error as Error;
    return fail('invalid-argument', `WebGPU refused ${name} with these buffers and bindings. (${message})`);
  }
}
