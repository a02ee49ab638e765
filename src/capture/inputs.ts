// Checks the vertex buffers and the constants against the vertex function, so that a message can use the
// user's own names.
import { isGpuBuffer } from '../geometry/column.ts';
import { VERTEX } from '../gpu/plan/usage.ts';
import { checkObject, checkWholeNumber } from '../math/check.ts';
import { fail, refuse } from '../math/error.ts';
import { asBytes } from './device.ts';
import { evaluateAttribute } from './evaluate.ts';
import type { ScalarName } from './layout.ts';
import type { VertexFunction } from './reflect.ts';
import type { Declaration } from './source.ts';
import type { CaptureOptions } from './types.ts';

/** How many vertices and instances a draw reads from the start of its buffers, counting those that it skips. */
interface ElementCounts {
  vertices: number;
  instances: number;
}

/** Checks a vertex format, and returns its size in bytes. */
function checkFormat(format: string, name: string): number {
  const isPackedWord = /^unorm(10-10-10-2|8x4-bgra)$/.test(format);
  if (isPackedWord) return 4;
  const match = /^(?:[su]int|[su]norm|float)(8|16|32)(?:x([234]))?$/.exec(format);
  if (!match) refuse(name, format, 'a GPUVertexFormat');
  const [, bits, components = 1] = match;
  return (Number(bits) / 8) * Number(components);
}

/** Checks a vertex buffer's data, and returns its size in bytes. */
function checkVertexData(data: unknown, name: string): number {
  if (!isGpuBuffer(data)) {
    const bytes = asBytes(data, name);
    if (!bytes) refuse(name, data, 'a typed array or a GPUBuffer');
    return bytes.length;
  }
  if (!(data.usage & VERTEX)) {
    fail(
      'invalid-buffer',
      `${name} has usage ${data.usage}, without VERTEX. Create it with GPUBufferUsage.VERTEX.`,
    );
  }
  return data.size;
}

/** Checks a layout's attributes, and returns the byte at which the last of them ends. */
function checkLayoutAttributes(attributes: Iterable<GPUVertexAttribute>, name: string): number {
  const ends = Array.from(
    checkObject(attributes, name),
    ({ offset, format }, i) => offset + checkFormat(format, `${name}[${i}].format`),
  );
  return Math.max(0, ...ends);
}

function checkVertexBuffer(
  { layout, data, offset = 0 }: { layout: GPUVertexBufferLayout; data: unknown; offset?: number },
  name: string,
  counts: ElementCounts,
): void {
  const { arrayStride, attributes, stepMode } = checkObject(layout, `${name}.layout`);
  const size = checkVertexData(data, `${name}.data`);
  checkWholeNumber(offset, `${name}.offset`);
  if (offset % 4 !== 0) refuse(`${name}.offset`, offset, 'a multiple of 4');
  const attributesEnd = checkLayoutAttributes(attributes, `${name}.layout.attributes`);

  // The last element needs no padding up to the stride.
  const unit = stepMode === 'instance' ? 'instances' : 'vertices';
  const count = counts[unit];
  let needed = 0;
  if (count > 0) {
    checkWholeNumber(arrayStride, `${name}.layout.arrayStride`);
    needed = (count - 1) * arrayStride + attributesEnd;
  }
  const available = size - offset;
  if (available < needed) {
    const where = offset > 0 ? ' after its offset' : '';
    fail(
      'invalid-argument',
      `${name}.data holds ${available} bytes${where}, and ${count} ${unit} take ${needed}.`,
    );
  }
}

/** Whether a shader may read an attribute of some format as a type of scalar. */
function formatGives(format: GPUVertexFormat, scalar: ScalarName): boolean {
  if (/^uint/.test(format)) return scalar === 'u32';
  if (/^sint/.test(format)) return scalar === 'i32';
  return scalar === 'f32' || scalar === 'f16';
}

/** Checks that each buffer is large enough for the draw, and that each input has an attribute that suits it. */
export function checkVertexBuffers({ inputs, entry }: VertexFunction, options: CaptureOptions): void {
  const { buffers = [], count, instanceCount = 1, firstVertex = 0, firstInstance = 0 } = options;
  if (!Array.isArray(buffers)) refuse('buffers', buffers, 'an array of { layout, data }');
  const counts = {
    vertices: count > 0 ? firstVertex + count : 0,
    instances: instanceCount > 0 ? firstInstance + instanceCount : 0,
  };
  for (const [slot, buffer] of buffers.entries()) {
    if (buffer) checkVertexBuffer(buffer, `buffers[${slot}]`, counts);
  }

  const attributes: GPUVertexAttribute[] = buffers.flatMap((buffer) => [
    ...(buffer?.layout.attributes ?? []),
  ]);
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

/** Returns the key by which a pipeline sets an override: its `@id` if it has one, and otherwise its name. */
function overrideKey({ name, text }: Declaration, declarations: Declaration[]): string {
  return String(evaluateAttribute(text, 'id', declarations) ?? name);
}

/**
 * Checks the user's constants. It returns only those that the function may use, since Safari refuses any other, and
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

  const usedKeys: string[] = [];
  const missing: string[] = [];
  for (const override of overrides) {
    const key = overrideKey(override, declarations);
    const hasDefault = override.text.includes('=');
    usedKeys.push(key);
    if (!hasDefault && !(key in given)) missing.push(`constants.${override.name}`);
  }
  const usedEntries = Object.entries(given).filter(([key]) => usedKeys.includes(key));
  return { constants: Object.fromEntries(usedEntries), missing };
}
