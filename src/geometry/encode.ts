// Turns a caller's data into a view of bytes, whether it comes as a typed array, an ArrayBuffer or a plain array.
import { typeName } from '../math/check.ts';
import { refuse, refuseGeometry } from '../math/error.ts';
import { type Encoding, isHalfFloat } from './formats.ts';
import { encodeHalf } from './half-float.ts';
import { allocate, type ArrayType } from './memory.ts';

type NumberArray = ArrayBufferView & { [i: number]: number };

/** Chooses the type of array that holds the components of an encoding. Half floats lie in a Uint16Array. */
export function componentArrayType({ kind, bytes }: Encoding): ArrayType<NumberArray> {
  if (kind === 'float' && bytes === 8) return Float64Array;
  if (kind === 'float' && bytes === 4) return Float32Array;
  const isSigned = kind === 'sint' || kind === 'snorm';
  if (bytes === 4) return isSigned ? Int32Array : Uint32Array;
  if (bytes === 2) return isSigned ? Int16Array : Uint16Array;
  return isSigned ? Int8Array : Uint8Array;
}

/** Copies a plain array to a typed one. An integer must fit as it is: nothing is rounded or wrapped in silence. */
function packNumbers(list: readonly number[], encoding: Encoding, name: string): ArrayBufferView {
  const type = componentArrayType(encoding);
  const array = allocate(type, list.length, name);
  const isInteger = encoding.kind !== 'float';
  const isHalf = isHalfFloat(encoding);
  for (let i = 0; i < list.length; i++) {
    const value = list[i];
    if (typeof value !== 'number') refuseGeometry(`${name}[${i}]`, value, 'a flat array of numbers');
    array[i] = isHalf ? encodeHalf(value) : value;
    if (isInteger && array[i] !== value) {
      refuseGeometry(`${name}[${i}]`, value, `whole numbers that a ${type.name} can hold`);
    }
  }
  return array;
}

/** Makes a view of a plain array or an ArrayBuffer. Anything else is returned as it is. */
export function asView<T>(
  data: T | readonly number[] | ArrayBufferLike,
  encoding: Encoding,
  name: string,
): T | ArrayBufferView {
  if (ArrayBuffer.isView(data)) return data;
  if (Array.isArray(data)) return packNumbers(data, encoding, name);
  const isArrayBuffer = typeName(data).endsWith('ArrayBuffer');
  if (!isArrayBuffer) return data as T;
  try {
    return new Uint8Array(data as ArrayBuffer);
  } catch {
    return refuse(name, 'detached', 'an ArrayBuffer that has not been transferred');
  }
}
