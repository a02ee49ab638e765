// Binds what the caller gave by name. WebGPU is asked about each alone, so that a refusal has a name.
import { isGpuBuffer } from '../geometry/column.ts';
import { viewBytes } from '../geometry/memory.ts';
import type { Context } from '../gpu/device/context.ts';
import { COPY_DST, roundUp, STORAGE, UNIFORM } from '../gpu/plan/usage.ts';
import { typeName } from '../math/check.ts';
import { fail } from '../math/error.ts';
import { resolve, type WgslType, reflectType } from './layout.ts';
import { textAfter, type Declaration } from './source.ts';
import { pack } from './values.ts';

const VERTEX_STAGE = 1;

export type BoundEntry = GPUBindGroupLayoutEntry & GPUBindGroupEntry;
type Layout = Omit<GPUBindGroupLayoutEntry, 'binding' | 'visibility'>;

/** The bytes of an array or an ArrayBuffer, from any realm. */
export function bytesIn(data: unknown, name: string): Uint8Array | undefined {
  if (ArrayBuffer.isView(data)) return viewBytes(data, name);
  return typeName(data).endsWith('ArrayBuffer') ? new Uint8Array(data as ArrayBuffer) : undefined;
}

export function upload(context: Context, name: string, bytes: Uint8Array, usage: number): GPUBuffer {
  const [size, { maxBufferSize }] = [roundUp(Math.max(bytes.length, 4), 4), context.device.limits];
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
export async function findValidationError(device: GPUDevice, work: () => void): Promise<string | undefined> {
  let thrown: string | undefined;
  device.pushErrorScope('validation');
  try {
    work();
  } catch (error) {
    thrown = (error as Error).message;
  }
  return (await device.popErrorScope().catch(() => null))?.message ?? thrown;
}

/** The layouts that might fit an address space or a type, the most obliging first. A view or a sampler does not say which it needs. */
function layoutsFor(kind: string, format: string): Layout[] {
  if (kind === 'uniform' || kind === 'storage')
    return [{ buffer: { type: kind === 'uniform' ? kind : 'read-only-storage' } }];
  if (kind === 'sampler_comparison') return [{ sampler: { type: 'comparison' } }];
  if (kind === 'sampler') return [{ sampler: { type: 'non-filtering' } }, { sampler: { type: 'filtering' } }];
  if (kind === 'texture_external') return [{ externalTexture: {} }];
  const [, dimension, array] =
    /_([123]d|cube)(_array)?/.exec(kind) ?? fail('invalid-argument', `capture cannot bind a ${kind}.`);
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

/** The bytes that hold a type's data, without the padding after them. */
function extentOf(type: WgslType): number {
  if ('members' in type) return type.members.at(-1)!.offset + extentOf(type.members.at(-1)!.type);
  return 'element' in type && !type.count ? 0 : type.size;
}

function checkSize(name: string, length: number, least: number): void {
  if (length < least)
    fail(
      'invalid-argument',
      `bindings.${name} holds ${length} bytes, and the shader's ${name} takes ${least}.`,
    );
}

/** Undefined where the type is beyond us. Bytes need none, and WebGPU then checks their size in its own words. */
function typeIfKnown({ text }: Declaration, declarations: Declaration[]): WgslType | undefined {
  try {
    return reflectType(textAfter(':', text), declarations);
  } catch {
    return undefined;
  }
}

/** What was given as bytes or as a value, with room for all of its type. */
export function bytesFor(variable: Declaration, declarations: Declaration[], given: unknown): Uint8Array {
  const name = `bindings.${variable.name}`;
  const bytes = typeName(given) === 'Float64Array' ? undefined : bytesIn(given, name);
  if (!bytes) return pack(reflectType(textAfter(':', variable.text), declarations), given, name);
  const type = typeIfKnown(variable, declarations);
  if (!type || bytes.length >= type.size) return bytes;
  checkSize(variable.name, bytes.length, extentOf(type));
  const padded = new Uint8Array(type.size);
  padded.set(bytes);
  return padded;
}

function bufferFor(
  context: Context,
  variable: Declaration,
  declarations: Declaration[],
  given: unknown,
): GPUBufferBinding {
  const { name, space } = variable;
  const binding = (isGpuBuffer(given) ? { buffer: given } : given) as GPUBufferBinding;
  if (!isGpuBuffer(binding.buffer)) {
    const bytes = bytesFor(variable, declarations, given);
    return { buffer: upload(context, `bindings.${name}`, bytes, space === 'uniform' ? UNIFORM : STORAGE) };
  }
  const { buffer, offset = 0, size = buffer.size - offset } = binding;
  checkSize(name, size, typeIfKnown(variable, declarations)?.size ?? 0);
  return binding;
}

export async function bind(
  context: Context,
  variable: Declaration,
  declarations: Declaration[],
  binding: number,
  given: unknown,
): Promise<BoundEntry> {
  const { device } = context;
  const [kind, [format = '']] = variable.space
    ? [variable.space, []]
    : resolve(textAfter(':', variable.text), declarations);
  const layouts = layoutsFor(kind, format && resolve(format, declarations)[0]);
  const [{ buffer, texture, storageTexture }] = layouts;
  let resource = given as GPUBindingResource;
  if (buffer) await context.guard(() => (resource = bufferFor(context, variable, declarations, given)));
  let objection: string | undefined;
  for (const layout of layouts) {
    const entry = { binding, visibility: VERTEX_STAGE, ...layout };
    objection = await findValidationError(device, () => {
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
    `bindings.${variable.name} does not fit the shader's ${kind} in a vertex stage. (${objection})`,
  );
}
