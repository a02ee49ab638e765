// Gives a caller's data, in whatever they hold it, as bytes.
import { typeName } from '../math/check.ts';
import { refuse, refuseGeometry } from '../math/error.ts';
import type { Encoding } from './formats.ts';
import { allocate, type ArrayType } from './memory.ts';

type Numbers = ArrayBufferView & { [i: number]: number };

/** The typed array that holds components of this encoding. Half floats lie in a Uint16Array. */
export function componentArrayType({ kind, bytes }: Omit<Encoding, 'components'>): ArrayType<Numbers> {
  if (kind === 'float') return bytes === 8 ? Float64Array : bytes === 4 ? Float32Array : Uint16Array;
  return (
    kind.startsWith('s') ? [Int8Array, Int16Array, Int32Array] : [Uint8Array, Uint16Array, Uint32Array]
  )[bytes >> 1];
}

export function encodeHalf(value: number): number {
  if (Number.isNaN(value)) return 0x7e00;
  const size = Math.min(Math.abs(value), 65536);
  const exponent = Math.max(Math.floor(Math.log2(size)), -14);
  const units = size * 2 ** (10 - exponent);
  const nearestEven = units % 2 === 0.5 ? Math.floor(units) : Math.round(units);
  return (value < 0 ? 0x8000 : 0) + 1024 * (exponent + 14) + nearestEven;
}

/** A plain array, packed. An integer must fit as it is: nothing is rounded or wrapped in silence. */
function packed(list: readonly number[], encoding: Encoding, name: string): ArrayBufferView {
  const type = componentArrayType(encoding);
  const array = allocate(type, list.length, name);
  const isFloat = encoding.kind === 'float';
  for (let i = 0; i < list.length; i++) {
    const value = list[i];
    if (typeof value !== 'number') refuseGeometry(`${name}[${i}]`, value, 'a flat array of numbers');
    array[i] = isFloat && encoding.bytes === 2 ? encodeHalf(value) : value;
    if (!isFloat && array[i] !== value)
      refuseGeometry(`${name}[${i}]`, value, `whole numbers that a ${type.name} can hold`);
  }
  return array;
}

/** A plain array or an ArrayBuffer as a view. Anything else is returned as it is. */
export function asView<T>(
  data: T | readonly number[] | ArrayBufferLike,
  encoding: Encoding,
  name: string,
): T | ArrayBufferView {
  if (ArrayBuffer.isView(data)) return data;
  if (Array.isArray(data)) return packed(data, encoding, name);
  if (!typeName(data).endsWith('ArrayBuffer')) return data as T;
  try {
    return new Uint8Array(data as ArrayBuffer);
  } catch {
    return refuse(name, 'detached', 'an ArrayBuffer that has not been transferred');
  }
}
