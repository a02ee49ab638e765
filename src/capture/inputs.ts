// Checks the vertex buffers and the constants against the function, in the user's own names.
import { isGpuBuffer } from '../geometry/column.ts';
import { VERTEX } from '../gpu/plan/usage.ts';
import { checkObject, checkWholeNumber } from '../math/check.ts';
import { fail, refuse } from '../math/error.ts';
import { bytesIn } from './bindings.ts';
import { evaluateInteger } from './layout.ts';
import type { VertexFunction } from './reflect.ts';
import { findAttribute, type Declaration } from './source.ts';
import type { CaptureOptions } from './types.ts';

function sizeOf(format: string, name: string): number {
  if (/^unorm(10-10-10-2|8x4-bgra)$/.test(format)) return 4;
  const [, bits, components = 1] =
    /^(?:[su]int|[su]norm|float)(8|16|32)(?:x([234]))?$/.exec(format) ??
    refuse(name, format, 'a GPUVertexFormat');
  return (Number(bits) / 8) * Number(components);
}

function checkBuffer(
  { layout, data, offset = 0 }: { layout: GPUVertexBufferLayout; data: unknown; offset?: number },
  name: string,
  vertices: number,
  instances: number,
): void {
  const { arrayStride, attributes, stepMode } = checkObject(layout, `${name}.layout`);
  if (isGpuBuffer(data) && !(data.usage & VERTEX))
    fail(
      'invalid-buffer',
      `${name}.data has usage ${data.usage}, without VERTEX. Create it with GPUBufferUsage.VERTEX.`,
    );
  const size = isGpuBuffer(data)
    ? data.size
    : (bytesIn(data, `${name}.data`) ?? refuse(`${name}.data`, data, 'a typed array or a GPUBuffer')).length;
  if (checkWholeNumber(offset, `${name}.offset`) % 4 !== 0)
    refuse(`${name}.offset`, offset, 'a multiple of 4');
  const ends = Array.from(
    checkObject(attributes, `${name}.layout.attributes`),
    ({ offset, format }, i) => offset + sizeOf(format, `${name}.layout.attributes[${i}].format`),
  );
  const [count, things] = stepMode === 'instance' ? [instances, 'instances'] : [vertices, 'vertices'];
  const needed =
    count && (count - 1) * checkWholeNumber(arrayStride, `${name}.layout.arrayStride`) + Math.max(0, ...ends);
  const holds = offset > 0 ? `${size - offset} bytes after its offset` : `${size} bytes`;
  if (size - offset < needed)
    fail('invalid-argument', `${name}.data holds ${holds}, and ${count} ${things} take ${needed}.`);
}

export function checkAttributes(
  { inputs, entry }: VertexFunction,
  { buffers = [], count, instanceCount = 1, firstVertex = 0, firstInstance = 0 }: CaptureOptions,
): void {
  if (!Array.isArray(buffers)) refuse('buffers', buffers, 'an array of { layout, data }');
  const [vertices, instances] = [
    count && firstVertex + count,
    instanceCount && firstInstance + instanceCount,
  ];
  buffers.forEach((buffer, slot) => buffer && checkBuffer(buffer, `buffers[${slot}]`, vertices, instances));
  const attributes: GPUVertexAttribute[] = buffers.flatMap((buffer) => [
    ...(buffer?.layout.attributes ?? []),
  ]);
  for (const { name, location, scalar } of inputs) {
    if (location === undefined) continue;
    const { format } =
      attributes.find(({ shaderLocation }) => shaderLocation === location) ??
      fail(
        'invalid-argument',
        `${entry.name} takes ${name} at @location(${location}), and no buffer's layout has that shaderLocation.`,
      );
    if (scalar[0] !== (/^uint/.test(format) ? 'u' : /^sint/.test(format) ? 'i' : 'f'))
      fail(
        'invalid-argument',
        `${entry.name} takes ${name} at @location(${location}) as ${scalar}, which the format '${format}' does not give.`,
      );
  }
}

/** The constants that the function uses, since Safari refuses any other; and the overrides that lack one. */
export function constantsFor(
  { declarations, overrides }: VertexFunction,
  given: Record<string, number>,
): [Record<string, number>, string[]] {
  const keyOf = ({ name, text }: Declaration): string => {
    const id = findAttribute(text, 'id');
    return id ? String(evaluateInteger(id, declarations)) : name;
  };
  const keys = declarations.filter(({ keyword }) => keyword === 'override').map(keyOf);
  const unknown = Object.keys(checkObject(given, 'constants')).filter((key) => !keys.includes(key));
  if (unknown.length > 0)
    fail(
      'invalid-argument',
      `constants has ${unknown[0]}, which is not the name or the @id of an override in the code.`,
    );
  const used = overrides.map(keyOf);
  const missing = overrides.filter((override) => !override.text.includes('=') && !(keyOf(override) in given));
  return [
    Object.fromEntries(Object.entries(given).filter(([key]) => used.includes(key))),
    missing.map(({ name }) => `constants.${name}`),
  ];
}
