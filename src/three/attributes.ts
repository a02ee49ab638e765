// Describes three.js's attributes in clipspace's terms, without copying their arrays.
import type { BufferAttribute, BufferGeometry, InterleavedBufferAttribute } from 'three';
import { buildAttributeColumn } from '../geometry/attributes.ts';
import { createDecoder } from '../geometry/decode.ts';
import type { Format } from '../geometry/formats.ts';
import type { Attribute } from '../geometry/geometry.ts';
import { typeName } from '../math/check.ts';
import { fail } from '../math/error.ts';
import { Memo, watchDisposals } from './memo.ts';

export type ThreeAttribute = BufferAttribute | InterleavedBufferAttribute;

/** A run of `count` vertices, from vertex `first` on. */
export interface VertexRange {
  first: number;
  count: number;
}

/** Refuses something that three.js draws, but whose vertices we cannot find. */
export function unsupported(what: string, remedy: string): never {
  return fail('invalid-geometry', `Cannot place ${what}. ${remedy}.`);
}

/** Whether an attribute still has its values. To save memory, an app may free the array once it has been uploaded. */
export function hasArray(source: ThreeAttribute): boolean {
  if (!ArrayBuffer.isView(source.array)) return false;
  const isInterleaved = 'data' in source;
  const stride = isInterleaved ? source.data.stride : source.itemSize;
  return source.array.length >= stride * Math.floor(source.count);
}

/** Refuses an attribute whose values are not on the CPU. */
export function checkArray(source: ThreeAttribute, name: string): void {
  if (hasArray(source)) return;
  unsupported(
    `the attribute ${name}, which has no array of its ${source.count} values on the CPU`,
    'Do not free its array, or pass its buffer to the engine',
  );
}

/** Names the type of an attribute's components as a `Format` does, such as 'float32' or 'unorm8'. */
function findComponentType(source: ThreeAttribute, name: string): string {
  const match = /^(U?)(int|float)(\d+)/i.exec(typeName(source.array));
  if (!match) {
    unsupported(`the attribute ${name}, which is a ${typeName(source.array)}`, 'Convert it to floats');
  }
  const [, unsignedPrefix, kind, bits] = match;

  // three.js keeps half floats in a Uint16Array.
  if ('isFloat16BufferAttribute' in source) return 'float16';
  if (kind === 'Float') return `float${bits}`;
  if (source.normalized && bits === '32') {
    unsupported(`the attribute ${name}, which is normalized from 32 bits`, 'Convert it to floats');
  }
  const sign = unsignedPrefix ? 'u' : 's';
  return source.normalized ? `${sign}norm${bits}` : `${sign}int${bits}`;
}

/** Describes a range of an attribute's vertices, with at most `maxComponents` components of each. */
export function readAttribute(
  source: ThreeAttribute,
  name: string,
  maxComponents: number,
  { first, count }: VertexRange,
): Attribute {
  checkArray(source, name);
  const componentType = findComponentType(source, name);
  const components = Math.min(source.itemSize, maxComponents);
  const format = components > 1 ? `${componentType}x${components}` : componentType;

  // three.js counts strides and offsets in array elements, and we count them in bytes.
  const isInterleaved = 'data' in source;
  const stride = isInterleaved ? source.data.stride : source.itemSize;
  const offset = isInterleaved ? source.offset : 0;
  const elementBytes = source.array.BYTES_PER_ELEMENT;
  return {
    data: source.array,
    format: format as Format,
    offset: count ? elementBytes * (offset + first * stride) : 0,
    stride: elementBytes * stride,
    count,
  };
}

/** Decodes a range of an attribute's vertices to xyzw. What they lack is taken from (0, 0, 0, 1). */
export function decodeAttribute(source: ThreeAttribute, name: string, range: VertexRange): Float64Array {
  const decode = createDecoder(buildAttributeColumn(readAttribute(source, name, 4, range), name));
  const xyzw = new Float64Array(4 * range.count);
  decode(0, range.count, xyzw);
  return xyzw;
}

/** Reads an attribute's version, which grows each time that it is marked `needsUpdate`. */
export function readVersion(source: ThreeAttribute): number {
  // An interleaved attribute has no version of its own.
  return (source as BufferAttribute).version ?? (source as InterleavedBufferAttribute).data.version;
}

/** Lists all that shows a change to an attribute, as inputs for a `Memo`. */
export function listIdentity(source: ThreeAttribute | null | undefined): unknown[] {
  return source ? [source, source.array, readVersion(source)] : [];
}

const memos = /* @__PURE__ */ new WeakMap<ThreeAttribute, Memo<unknown>>();

/** Computes a value from some attributes of a geometry, and keeps it with the first until any of them changes. */
export function cachedValue<T>(geometry: BufferGeometry, sources: ThreeAttribute[], compute: () => T): T {
  const memo = memos.get(sources[0]) ?? new Memo();
  memos.set(sources[0], memo);
  return memo.get([watchDisposals(geometry).count, ...sources.flatMap(listIdentity)], compute) as T;
}
