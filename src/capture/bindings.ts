// Binds what the caller gave by name. WebGPU is asked about each resource alone, so that a refusal can name it.
import { isGpuBuffer } from '../geometry/column.ts';
import type { Context } from '../gpu/device/context.ts';
import { roundUp, STORAGE, UNIFORM, VERTEX_STAGE } from '../gpu/plan/usage.ts';
import { checkObject, typeName } from '../math/check.ts';
import { fail } from '../math/error.ts';
import { asBytes, findValidationError, upload } from './device.ts';
import { cachedVariableType, resolveType, type WgslType } from './layout.ts';
import type { VertexFunction } from './reflect.ts';
import { type Declaration, textAfter } from './source.ts';
import type { CaptureOptions } from './types.ts';
import { packValue } from './values.ts';
import { findBindingNumber } from './wrap.ts';

/** A resource, and the layout in which WebGPU accepts it. */
interface BoundResource {
  layout: GPUBindGroupLayoutEntry;
  resource: GPUBindingResource;
}

/** The part of a layout's entry that says what kind of resource it takes. */
type ResourceLayout = Omit<GPUBindGroupLayoutEntry, 'binding' | 'visibility'>;

/** What the caller gave for the resources of a vertex function. */
export interface BoundInputs {
  bound: BoundResource[];
  /** The bytes of its `var<immediate>`, if it has one. */
  immediates?: Uint8Array;
  /** The paths, such as 'bindings.camera', of those that it uses and that were not given. */
  missing: string[];
}

function listSampleTypes(scalar: string, mayFilter: boolean): GPUTextureSampleType[] {
  if (scalar === 'f32') return mayFilter ? ['float', 'unfilterable-float'] : ['unfilterable-float'];
  if (scalar === 'i32') return ['sint'];
  if (scalar === 'u32') return ['uint'];
  return ['depth'];
}

/** `texel` is the first argument of the texture's type: a storage texture's format, or another's scalar, or ''. */
function listTextureLayouts(kind: string, texel: string, mayFilter: boolean): ResourceLayout[] {
  const match = /_([123]d|cube)(_array)?/.exec(kind);
  if (!match) fail('invalid-argument', `capture cannot bind a ${kind}.`);
  const [, dimension, arraySuffix] = match;
  const viewDimension = (arraySuffix ? `${dimension}-array` : dimension) as GPUTextureViewDimension;

  if (kind.includes('storage')) {
    return [{ storageTexture: { access: 'read-only', format: texel as GPUTextureFormat, viewDimension } }];
  }
  const multisampled = kind.includes('multisampled');
  return listSampleTypes(texel, mayFilter).map((sampleType) => ({
    texture: { sampleType, viewDimension, multisampled },
  }));
}

function listSamplerLayouts(mayFilter: boolean): ResourceLayout[] {
  const types: GPUSamplerBindingType[] = mayFilter ? ['filtering'] : ['non-filtering', 'filtering'];
  return types.map((type) => ({ sampler: { type } }));
}

/**
 * Lists the layouts that might fit a kind of resource. A view or a sampler does not say which it needs, so they are
 * tried in turn. The first takes the most resources that the shader allows, so that draws share their pipelines.
 */
function listLayouts(kind: string, texel: string, mayFilter: boolean): ResourceLayout[] {
  if (kind === 'uniform') return [{ buffer: { type: 'uniform' } }];
  if (kind === 'storage') return [{ buffer: { type: 'read-only-storage' } }];
  if (kind === 'sampler_comparison') return [{ sampler: { type: 'comparison' } }];
  if (kind === 'sampler') return listSamplerLayouts(mayFilter);
  if (kind === 'texture_external') return [{ externalTexture: {} }];
  return listTextureLayouts(kind, texel, mayFilter);
}

/** Finds what kind of resource a variable is: a buffer's address space, or else the name of its type. */
function findResourceKind(
  variable: Declaration,
  declarations: Declaration[],
): { kind: string; texel: string } {
  if (variable.space) return { kind: variable.space, texel: '' };
  const { name, args } = resolveType(textAfter(':', variable.text), declarations);
  const texel = args.length > 0 ? resolveType(args[0], declarations).name : '';
  return { kind: name, texel };
}

/** Measures the bytes that a type's data takes at the least: no padding at its end, and no runtime-sized elements. */
function measureUnpadded(type: WgslType): number {
  if ('members' in type) {
    const last = type.members.at(-1)!;
    return last.offset + measureUnpadded(last.type);
  }
  const isRuntimeSized = 'element' in type && !type.count;
  return isRuntimeSized ? 0 : type.size;
}

function checkSize({ name }: Declaration, size: number, needed: number, remedy: string): void {
  if (size < needed) {
    fail(
      'invalid-argument',
      `bindings.${name} holds ${size} bytes, and the shader's ${name} takes ${needed}. ${remedy}.`,
    );
  }
}

/**
 * Returns a variable's type, or undefined if it is beyond us. Bytes can be bound without it, and WebGPU then checks
 * their size in its own words.
 */
function reflectTypeIfKnown(variable: Declaration, declarations: Declaration[]): WgslType | undefined {
  try {
    return cachedVariableType(variable, declarations);
  } catch {
    return undefined;
  }
}

function padBytes(bytes: Uint8Array, size: number): Uint8Array {
  const padded = new Uint8Array(size);
  padded.set(bytes);
  return padded;
}

/** Builds a variable's bytes from bytes or from a value, with room for all of its type. */
function buildBytes(variable: Declaration, declarations: Declaration[], given: unknown): Uint8Array {
  const name = `bindings.${variable.name}`;
  // WGSL has no f64, so a Float64Array can only be a list of numbers.
  const bytes = typeName(given) === 'Float64Array' ? undefined : asBytes(given, name);
  if (!bytes) return packValue(cachedVariableType(variable, declarations), given, name);

  const type = reflectTypeIfKnown(variable, declarations);
  if (!type || bytes.length >= type.size) return bytes;
  const remedy = "Lay the bytes out with WGSL's padding, or pass plain numbers to have them packed";
  checkSize(variable, bytes.length, measureUnpadded(type), remedy);
  return padBytes(bytes, type.size);
}

/** Builds immediate data in whole words. Bytes past the variable's end are dropped, since the size is a pipeline's. */
function buildImmediates(variable: Declaration, declarations: Declaration[], given: unknown): Uint8Array {
  const size = reflectTypeIfKnown(variable, declarations)?.size;
  const bytes = buildBytes(variable, declarations, given).subarray(0, size);
  return padBytes(bytes, roundUp(bytes.length, 4));
}

/** Checks the caller's own buffer, or uploads the bytes or the value that was given in place of one. */
function buildBufferBinding(
  context: Context,
  variable: Declaration,
  declarations: Declaration[],
  given: unknown,
): GPUBufferBinding {
  const binding = (isGpuBuffer(given) ? { buffer: given } : given) as GPUBufferBinding;
  if (isGpuBuffer(binding.buffer)) {
    const { buffer, offset = 0, size = buffer.size - offset } = binding;
    const type = reflectTypeIfKnown(variable, declarations);
    checkSize(variable, size, type?.size ?? 0, 'Bind a larger buffer, or more of it');
    return binding;
  }

  const bytes = buildBytes(variable, declarations, given);
  const usage = variable.space === 'uniform' ? UNIFORM : STORAGE;
  return { buffer: upload(context, `bindings.${variable.name}`, bytes, usage) };
}

/** Binds one variable, with the first layout in which WebGPU accepts what was given. */
async function bindVariable(
  context: Context,
  shader: VertexFunction,
  variable: Declaration,
  given: unknown,
  mayFilter: boolean,
): Promise<BoundResource> {
  const { device } = context;
  const binding = findBindingNumber(variable.name, shader);
  const { kind, texel } = findResourceKind(variable, shader.declarations);
  const layouts = listLayouts(kind, texel, mayFilter);
  const { buffer, texture, storageTexture } = layouts[0];
  const dimension = (texture ?? storageTexture)?.viewDimension;

  let resource = given as GPUBindingResource;
  if (buffer) {
    await context.guard(() => {
      resource = buildBufferBinding(context, variable, shader.declarations, given);
    });
  }

  let error: string | undefined;
  for (const layout of layouts) {
    const entry = { binding, visibility: VERTEX_STAGE, ...layout };
    error = await findValidationError(device, () => {
      // A texture is bound through a view, and making that can fail too.
      const view = (given as Partial<GPUTexture>).createView?.({ dimension });
      if (view) resource = view;
      const groupLayout = device.createBindGroupLayout({ entries: [entry] });
      device.createBindGroup({ layout: groupLayout, entries: [{ binding, resource }] });
    });
    if (!error) return { layout: entry, resource };
  }
  return fail(
    'invalid-argument',
    `bindings.${variable.name} does not fit the shader's ${kind} in a vertex stage. (${error})`,
  );
}

function allowsFiltering({ layout }: BoundResource): boolean {
  return !layout.texture || layout.texture.sampleType === 'float';
}

/** Binds all that was given for the resources that a function uses. */
export async function bindInputs(
  context: Context,
  shader: VertexFunction,
  bindings: CaptureOptions['bindings'] = {},
): Promise<BoundInputs> {
  const { resources, declarations } = shader;
  const samplers = resources.filter(
    (variable) => findResourceKind(variable, declarations).kind === 'sampler',
  );
  const others = resources.filter((variable) => !samplers.includes(variable));

  // Samplers come last, since their layouts depend on those of the textures.
  const inputs: BoundInputs = { bound: [], missing: [] };
  for (const variable of [...others, ...samplers]) {
    const { name, space } = variable;
    checkObject(bindings, 'bindings');
    const given = Object.hasOwn(bindings, name) ? bindings[name] : undefined;
    if (given === undefined || given === null) {
      inputs.missing.push(`bindings.${name}`);
    } else if (space === 'immediate') {
      inputs.immediates = buildImmediates(variable, declarations, given);
    } else {
      const mayFilter = samplers.includes(variable)
        ? inputs.bound.every(allowsFiltering)
        : samplers.length > 0;
      inputs.bound.push(await bindVariable(context, shader, variable, given, mayFilter));
    }
  }
  return inputs;
}
