// Indices: reading them in any type, and checking them.
import { checkChoice, typeName } from '../math/check.ts';
import { refuse, refuseGeometry } from '../math/error.ts';
import { type Column, checkColumn, endByte, isGpuBuffer, isKnownBelow } from './column.ts';
import { requireArray } from './decode.ts';
import { componentArrayType, asView } from './encode.ts';
import { parseFormat, type Format } from './formats.ts';
import type { Geometry, IndexBuffer } from './geometry.ts';
import { allocate, viewBytes } from './memory.ts';

const FORMATS: Record<string, Format> = {
  Uint8Array: 'uint8',
  Uint16Array: 'uint16',
  Uint32Array: 'uint32',
  Int32Array: 'sint32',
};

export function indexColumn(indices: NonNullable<Geometry['indices']>): Column {
  const format = Array.isArray(indices) ? 'sint32' : FORMATS[typeName(indices)];
  if (format) {
    const encoding = parseFormat(format, 'indices');
    const list =
      Array.isArray(indices) && indices.includes(0xffffffff)
        ? indices.map((index) => (index === 0xffffffff ? -1 : index))
        : indices;
    const data = asView(list, encoding, 'indices') as ArrayBufferView;
    return checkColumn('indices', { data }, encoding, 'indices');
  }
  const { data, offset = 0, count, format: given } = (indices ?? {}) as IndexBuffer;
  if (!data) {
    const wanted = `a ${Object.keys(FORMATS).join(', ')} or plain array, or { data, format, count } for a GPUBuffer`;
    refuseGeometry('indices', indices, wanted);
  }
  const encoding = parseFormat(checkChoice(given, ['uint16', 'uint32'], 'indices.format'), 'indices.format');
  if (offset % encoding.bytes)
    refuseGeometry('indices.offset', offset, `bytes, a multiple of ${encoding.bytes}`);
  return checkColumn('indices', { data, offset, count }, encoding, `'${given}' indices`);
}

/** A column of indices as a typed array: where it lies, unless that is not aligned. */
export function indexArray(indices: Column): ArrayLike<number> {
  const bytes = viewBytes(requireArray(indices), 'indices', indices.offset, endByte(indices));
  const type = componentArrayType(indices) as Uint32ArrayConstructor;
  if (bytes.byteOffset % indices.bytes === 0) return new type(bytes.buffer, bytes.byteOffset, indices.count);
  const copy = allocate(type, indices.count, 'indices');
  viewBytes(copy, 'indices').set(bytes);
  return copy;
}

/** The index that restarts a strip: all ones. In a list, every index is ordinary. */
export function restartIndex(indices: Column | undefined, strip: boolean): number | undefined {
  if (!indices || !strip) return undefined;
  return indices.kind === 'sint' ? -1 : 256 ** indices.bytes - 1;
}

/** Indices in an array are checked before any work. Those in a GPUBuffer are left to the shaders. */
export function checkIndices(column: Column, strip: boolean, count: number): void {
  if (isGpuBuffer(column.data) || isKnownBelow(column, count)) return;
  const wanted = `indices from 0 and below ${count}, the number of vertices`;
  const [indices, restart] = [indexArray(column), restartIndex(column, strip)];
  let largest = -1;
  for (let i = 0; i < indices.length; i++) {
    const index = indices[i];
    if ((index <= largest && index >= 0) || index === restart) continue;
    if (index < 0 || index >= count) refuse(`indices[${i}]`, index, wanted, 'index-out-of-range');
    largest = index;
  }
  Object.assign(column.checked, { count: indices.length, largest });
}
