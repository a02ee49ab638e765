// Checks the vertex buffers and the constants against the vertex function, so that a message can use the
// user's own names.
import { isGpuBuffer } from '../geometry/column.ts';
import { VERTEX } from '../gpu/plan/usage.ts';
import { checkChoice, checkObject, checkOperand, checkWholeNumber, isIndex } from '../math/check.ts';
import { fail, refuse } from '../math/error.ts';
import { asBytes } from './device.ts';
import { evaluateAttribute } from './evaluate.ts';
import type { ScalarName } from './layout.ts';
import type { ShaderField, VertexFunction } from './reflect.ts';
import type { Declaration } from './source.ts';
import type { CaptureOptions } from './types.ts';

/** A vertex buffer that has been checked. Its layout is our own copy, with only the attributes that the function takes. */
export interface VertexBuffer {
  /** Its path in the options, such as 'buffers[2]'. */
  name: string;
  layout: GPUVertexBufferLayout & { attributes: GPUVertexAttribute[] };
  data: GPUBuffer | Uint8Array;
  offset: number;
}

/** This matches a vertex format. It captures the bits of a component, or of each packed one, and the components. */
const VERTEX_FORMAT = /^(?:[su]int|[su]norm|float)(8|16|32|10-10-10-2)(?:x([234]))?(?:-bgra)?$/;

/** Returns the size of a vertex format in bytes. */
function measureFormat(format: GPUVertexFormat): number {
  const [, bits, components = 1] = VERTEX_FORMAT.exec(format)!;
  return bits === '10-10-10-2' ? 4 : (Number(bits) / 8) * Number(components);
}

/** Reads what WebGPU takes as a sequence. That is any iterable, even one that can be read only once. */
function checkSequence<T>(sequence: Iterable<T>, name: string, wanted: string): T[] {
  const isIterable = typeof sequence === 'object' && typeof sequence?.[Symbol.iterator] === 'function';
  if (!isIterable || ArrayBuffer.isView(sequence)) refuse(name, sequence, wanted);
  return [...sequence];
}

function checkVertexData(data: unknown, name: string): GPUBuffer | Uint8Array {
  if (!isGpuBuffer(data)) return asBytes(data, name) ?? refuse(name, data, 'a typed array or a GPUBuffer');
  if (!(data.usage & VERTEX)) {
    fail(
      'invalid-buffer',
      `${name} has usage ${data.usage}, without VERTEX. Create it with GPUBufferUsage.VERTEX.`,
    );
  }
  return data;
}

function checkAttribute(attribute: GPUVertexAttribute, name: string): GPUVertexAttribute {
  const { format, offset, shaderLocation } = checkObject(attribute, name);
  if (typeof format !== 'string' || !VERTEX_FORMAT.test(format)) {
    refuse(`${name}.format`, format, 'a GPUVertexFormat');
  }
  return {
    format,
    offset: checkLayoutNumber(offset, `${name}.offset`),
    shaderLocation: checkLayoutNumber(shaderLocation, `${name}.shaderLocation`),
  };
}

/** Converts a number in a layout as WebGPU does, which drops any fraction. */
function checkLayoutNumber(value: number, name: string): number {
  const whole = Math.trunc(checkOperand(value, name));
  return isIndex(whole) ? whole : refuse(name, value, 'a whole number, 0 or more');
}

function checkVertexBuffer(
  given: { layout: GPUVertexBufferLayout; data: unknown; offset?: number },
  name: string,
  inputs: ShaderField[],
): VertexBuffer {
  const { offset = 0 } = given;
  const { arrayStride, attributes, stepMode = 'vertex' } = checkObject(given.layout, `${name}.layout`);
  const data = checkVertexData(given.data, `${name}.data`);
  checkWholeNumber(offset, `${name}.offset`);
  if (offset % 4 !== 0) refuse(`${name}.offset`, offset, 'a multiple of 4');

  // An attribute that the function does not take would still need its bytes, and count towards the device's limit.
  const path = `${name}.layout.attributes`;
  const taken = checkSequence(attributes, path, 'an array of { format, offset, shaderLocation }')
    .map((attribute, i) => checkAttribute(attribute, `${path}[${i}]`))
    .filter(({ shaderLocation }) => inputs.some(({ location }) => location === shaderLocation));
  const layout = {
    arrayStride: checkLayoutNumber(arrayStride, `${name}.layout.arrayStride`),
    stepMode: checkChoice(stepMode, ['vertex', 'instance'], `${name}.layout.stepMode`),
    attributes: taken,
  };
  return { name, layout, data, offset };
}

/** Checks that a buffer holds all that a draw reads from it, counting the elements that the draw skips. */
function checkHoldsDraw({ name, layout, data, offset }: VertexBuffer, options: CaptureOptions): void {
  const { count, instanceCount = 1, firstVertex = 0, firstInstance = 0 } = options;
  const isPerInstance = layout.stepMode === 'instance';
  const elements = isPerInstance ? firstInstance + instanceCount : firstVertex + count;
  const isEmpty = count === 0 || instanceCount === 0;

  // The last element needs no padding up to the stride.
  const ends = layout.attributes.map((attribute) => attribute.offset + measureFormat(attribute.format));
  const needed = isEmpty ? 0 : (elements - 1) * layout.arrayStride + Math.max(...ends);
  const available = (isGpuBuffer(data) ? data.size : data.length) - offset;
  if (available < needed) {
    const where = offset > 0 ? ' after its offset' : '';
    const unit = isPerInstance ? 'instances' : 'vertices';
    fail(
      'invalid-argument',
      `${name}.data holds ${available} bytes${where}, and ${elements} ${unit} take ${needed}.`,
    );
  }
}

/** Whether a shader may read an attribute of some format as a type of scalar. */
function formatGives(format: GPUVertexFormat, scalar: ScalarName): boolean {
  if (/^uint/.test(format)) return scalar === 'u32';
  if (/^sint/.test(format)) return scalar === 'i32';
  return scalar === 'f32' || scalar === 'f16';
}

/** Checks that each input has an attribute that suits it. */
function checkInputsAreFed({ inputs, entry }: VertexFunction, buffers: VertexBuffer[]): void {
  const attributes = buffers.flatMap(({ layout }) => layout.attributes);
  for (const { name, location, scalar } of inputs) {
    if (location === undefined) continue;
    const takes = `${entry.name} takes ${name} at @location(${location})`;
    const attribute = attributes.find(({ shaderLocation }) => shaderLocation === location);
    if (!attribute) fail('invalid-argument', `${takes}, and no buffer's layout has that shaderLocation.`);
    if (!formatGives(attribute.format, scalar)) {
      fail(
        'invalid-argument',
        `${takes} as ${scalar}, which the format '${attribute.format}' does not give.`,
      );
    }
  }
}

/** Checks the vertex buffers against a function and a draw, and returns those that the function reads. */
export function checkVertexBuffers(shader: VertexFunction, options: CaptureOptions): VertexBuffer[] {
  const { buffers = [] } = options;
  const used: VertexBuffer[] = [];
  for (const [slot, given] of checkSequence(buffers, 'buffers', 'an array of { layout, data }').entries()) {
    if (!given) continue;
    const buffer = checkVertexBuffer(given, `buffers[${slot}]`, shader.inputs);
    if (buffer.layout.attributes.length === 0) continue;
    checkHoldsDraw(buffer, options);
    used.push(buffer);
  }
  checkInputsAreFed(shader, used);
  return used;
}

/** Returns the key by which a pipeline sets an override: its `@id` if it has one, and otherwise its name. */
function overrideKey({ name, text }: Declaration, declarations: Declaration[]): string {
  return String(evaluateAttribute(text, 'id', declarations) ?? name);
}

/** Converts a constant as WebGPU does, which takes `true` as 1. */
function checkConstant(value: number, name: string): number {
  const number = Number(checkOperand(value, name));
  return Number.isFinite(number) ? number : refuse(name, value, 'a finite number');
}

/**
 * Checks the user's constants. It returns only those that the function uses, since Safari refuses any other, and
 * names the overrides that have neither a constant nor a default.
 */
export function checkConstants(
  { declarations, overrides }: VertexFunction,
  given: Record<string, number>,
): { constants: Record<string, number>; missing: string[] } {
  const allOverrides = declarations.filter(({ keyword }) => keyword === 'override');
  const knownKeys = allOverrides.map((override) => overrideKey(override, declarations));
  const unknown = Object.keys(checkObject(given, 'constants')).find((key) => !knownKeys.includes(key));
  if (unknown !== undefined) {
    fail(
      'invalid-argument',
      `constants has ${unknown}, which is not the name or the @id of an override in the code.`,
    );
  }

  const constants: Record<string, number> = {};
  const missing: string[] = [];
  for (const override of overrides) {
    const key = overrideKey(override, declarations);
    const hasDefault = override.text.includes('=');
    if (Object.hasOwn(given, key)) constants[key] = checkConstant(given[key], `constants.${key}`);
    else if (!hasDefault) missing.push(`constants.${override.name}`);
  }
  return { constants, missing };
}
