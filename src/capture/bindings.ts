// Binds what the caller gave by name. WebGPU is asked about each alone, so that a refusal has a name.
import { isGpuBuffer } from '../geometry/column.ts';
import { bytesOf } from '../geometry/memory.ts';
import type { Context } from '../gpu/device/context.ts';
import { COPY_DST, roundUp, STORAGE, UNIFORM } from '../gpu/plan/usage.ts';
import { typeName } from '../math/check.ts';
import { fail, refuse } from '../math/error.ts';
import type { Resource } from './reflect.ts';

const VERTEX_STAGE = 1;

export type Binding = GPUBindGroupLayoutEntry & GPUBindGroupEntry;
type Layout = Omit<GPUBindGroupLayoutEntry, 'binding' | 'visibility'>;

/** The bytes of an array or an ArrayBuffer, from any realm. */
export function bytesIn(data: unknown, name: string): Uint8Array | undefined {
  if (ArrayBuffer.isView(data)) return bytesOf(data, name);
  return typeName(data).endsWith('ArrayBuffer') ? new Uint8Array(data as ArrayBuffer) : undefined;
}

export function upload(
  context: Context,
  name: string,
  bytes: Uint8Array,
  usage: number,
  least: number = 4,
): GPUBuffer {
  const [size, { maxBufferSize }] = [roundUp(Math.max(bytes.length, least), 4), context.device.limits];
  if (size > maxBufferSize)
    fail(
      'limit-exceeded',
      `${name} holds ${size} bytes, and the device's maxBufferSize is ${maxBufferSize}.`,
    );
  const buffer = context.allocate(name, size, usage | COPY_DST);
  context.upload(buffer, bytes);
  return buffer;
}

/** What WebGPU has against some calls, if anything. */
export async function objectionTo(device: GPUDevice, work: () => void): Promise<string | undefined> {
  let thrown: string | undefined;
  device.pushErrorScope('validation');
  try {
    work();
  } catch (error) {
    thrown = (error as Error).message;
  }
  return (await device.popErrorScope().catch(() => null))?.message ?? thrown;
}

/** The layouts that might fit, the most obliging first. A view or a sampler does not say which it needs. */
function layoutsFor(kind: string): Layout[] {
  if (kind === 'uniform' || kind === 'storage')
    return [{ buffer: { type: kind === 'uniform' ? kind : 'read-only-storage' } }];
  if (kind === 'sampler_comparison') return [{ sampler: { type: 'comparison' } }];
  if (kind === 'sampler') return [{ sampler: { type: 'non-filtering' } }, { sampler: { type: 'filtering' } }];
  if (kind === 'texture_external') return [{ externalTexture: {} }];
  const [, dimension, array, format] = /_([123]d|cube)(_array)?(?:<(\w+))?/.exec(kind)!;
  const viewDimension = (array ? `${dimension}-array` : dimension) as GPUTextureViewDimension;
  if (kind.includes('storage'))
    return [{ storageTexture: { access: 'read-only', format: format as GPUTextureFormat, viewDimension } }];
  const types = { f32: ['float', 'unfilterable-float'], i32: ['sint'], u32: ['uint'] }[format] ?? ['depth'];
  return types.map((type) => ({
    texture: {
      sampleType: type as GPUTextureSampleType,
      viewDimension,
      multisampled: kind.includes('multisampled'),
    },
  }));
}

function bufferFor(
  context: Context,
  { name, kind, needed, size }: Resource,
  given: unknown,
): GPUBufferBinding {
  const bytes = bytesIn(given, `bindings.${name}`);
  const binding = (isGpuBuffer(given) ? { buffer: given } : given) as GPUBufferBinding;
  if (!bytes && !isGpuBuffer(binding.buffer))
    refuse(`bindings.${name}`, given, `a typed array or a GPUBuffer, for a ${kind} variable`);
  const [length, least] = bytes
    ? [bytes.length, needed]
    : [binding.size ?? binding.buffer.size - (binding.offset ?? 0), size];
  if (length < least)
    fail(
      'invalid-argument',
      `bindings.${name} holds ${length} bytes, and the shader's ${name} takes ${least}.`,
    );
  return bytes
    ? { buffer: upload(context, `bindings.${name}`, bytes, kind === 'uniform' ? UNIFORM : STORAGE, size) }
    : binding;
}

export async function bind(
  context: Context,
  wanted: Resource,
  binding: number,
  given: unknown,
): Promise<Binding> {
  const { device } = context;
  const layouts = layoutsFor(wanted.kind);
  const [{ buffer, texture, storageTexture }] = layouts;
  let resource = given as GPUBindingResource;
  if (buffer) await context.guard(() => (resource = bufferFor(context, wanted, given)));
  let objection: string | undefined;
  for (const layout of layouts) {
    const entry = { binding, visibility: VERTEX_STAGE, ...layout };
    objection = await objectionTo(device, () => {
      resource =
        (given as GPUTexture).createView?.({ dimension: (texture ?? storageTexture)?.viewDimension }) ??
        resource;
      device.createBindGroup({
        layout: device.createBindGroupLayout({ entries: [entry] }),
        entries: [{ binding, resource }],
      });
    });
    if (!objection) return { ...entry, resource };
  }
  return fail(
    'invalid-argument',
    `bindings.${wanted.name} does not fit the shader's ${wanted.kind} in a vertex stage. (${objection})`,
  );
}
