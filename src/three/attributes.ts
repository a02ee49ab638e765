// three.js's attributes, read where they lie.
import type { BufferAttribute, InterleavedBufferAttribute } from 'three';
import type { Format } from '../geometry/formats.ts';
import type { Attribute } from '../geometry/geometry.ts';
import { typeName } from '../math/check.ts';
import { fail } from '../math/error.ts';

export type ThreeAttribute = BufferAttribute | InterleavedBufferAttribute;

/** The vertices that are drawn. */
export type VertexRange = [first: number, count: number];

export function unsupported(what: string, remedy: string): never {
  return fail('invalid-geometry', `Cannot place ${what}. ${remedy}.`);
}

function componentOf(source: ThreeAttribute, name: string): string {
  const [, sign, kind, bits] = /^(U?)(int|float)(\d+)/i.exec(typeName(source.array)) ?? [];
  if (!bits) unsupported(`the attribute ${name}, which has no array`, 'Pass its buffer to the engine');
  if ('isFloat16BufferAttribute' in source) return 'float16';
  if (kind === 'Float') return `float${bits}`;
  if (source.normalized && bits === '32')
    unsupported(`the attribute ${name}, which is normalized from 32 bits`, 'Convert it to floats');
  return `${sign ? 'u' : 's'}${source.normalized ? 'norm' : 'int'}${bits}`;
}

/** Up to `most` components of some of an attribute's vertices. */
export function readAttribute(
  source: ThreeAttribute,
  name: string,
  most: number,
  [first, count]: VertexRange,
): Attribute {
  const component = componentOf(source, name);
  const components = Math.min(source.itemSize, most);
  const [stride, offset] = 'data' in source ? [source.data.stride, source.offset] : [source.itemSize, 0];
  const bytes = source.array.BYTES_PER_ELEMENT;
  const format = `${component}${components > 1 ? `x${components}` : ''}` as Format;
  return {
    data: source.array,
    format,
    offset: count && bytes * (offset + first * stride),
    stride: bytes * stride,
    count,
  };
}

/** It grows each time that the attribute is marked `needsUpdate`. */
export function readVersion(source: ThreeAttribute): number {
  return ('data' in source ? source.data : source).version;
}

const known = /* @__PURE__ */ new WeakMap<ThreeAttribute, { from: unknown[]; value: unknown }>();

/** What is worked out from some attributes, kept with the first until any of them is marked as changed. */
export function cachedValue<T>(sources: ThreeAttribute[], make: () => T): T {
  const from = sources.flatMap((source) => [source.array, readVersion(source)]);
  const before = known.get(sources[0]);
  if (!before?.from.every((part, i) => part === from[i])) known.set(sources[0], { from, value: make() });
  return known.get(sources[0])!.value as T;
}
