// Reduces a geometry's indices to a column, reads them in any type, and checks that they name vertices.
import { checkChoice, typeName } from '../math/check.ts';
import { refuse, refuseGeometry } from '../math/error.ts';
import {
  checkColumn,
  type Column,
  endByte,
  isGpuBuffer,
  isKnownBelow,
  isMisaligned,
  recordLargest,
} from './column.ts';
import { requireArray } from './decode.ts';
import { asView, componentArrayType } from './encode.ts';
import { type Format, parseFormat } from './formats.ts';
import type { Geometry, IndexBuffer } from './geometry.ts';
import { allocate, viewBytes } from './memory.ts';

/** Indices may come in these types of array, which have these formats. */
const ARRAY_FORMATS: Record<string, Format> = {
  Uint8Array: 'uint8',
  Uint16Array: 'uint16',
  Uint32Array: 'uint32',
  Int32Array: 'sint32',
};

export const UINT32_RESTART = 0xffffffff;

/** A plain array is packed as `sint32`, so a restart that is written as in a Uint32Array must become -1. */
function withSignedRestarts(indices: readonly number[]): readonly number[] {
  if (!indices.includes(UINT32_RESTART)) return indices;
  return indices.map((index) => (index === UINT32_RESTART ? -1 : index));
}

/** Builds the column of indices that are in a plain or a typed array. */
function indexArrayColumn(indices: ArrayBufferView | readonly number[], format: Format): Column {
  const encoding = parseFormat(format, 'indices');
  const data = asView<ArrayBufferView>(indices, encoding, 'indices');
  return checkColumn('indices', { data }, encoding, 'indices');
}

/** Builds the column of indices that are given as `{ data, format, count }`. */
function indexBufferColumn(indices: IndexBuffer): Column {
  if (!indices?.data) {
    const types = Object.keys(ARRAY_FORMATS).join(', ');
    refuseGeometry(
      'indices',
      indices,
      `a ${types} or plain array, or { data, format, count } for a GPUBuffer`,
    );
  }
  const { data, offset = 0, count, format } = indices;
  checkChoice(format, ['uint16', 'uint32'], 'indices.format');
  const encoding = parseFormat(format, 'indices.format');
  if (isMisaligned(offset, encoding.bytes)) {
    refuseGeometry('indices.offset', offset, `bytes, a multiple of ${encoding.bytes}`);
  }
  return checkColumn('indices', { data, offset, count }, encoding, `'${format}' indices`);
}

/** Checks the form of a geometry's indices, and builds their column. `checkIndices` checks their values. */
export function buildIndexColumn(indices: NonNullable<Geometry['indices']>): Column {
  if (Array.isArray(indices)) return indexArrayColumn(withSignedRestarts(indices), 'sint32');
  const format = ARRAY_FORMATS[typeName(indices)];
  if (format) return indexArrayColumn(indices as ArrayBufferView, format);
  return indexBufferColumn(indices as IndexBuffer);
}

/** Views a column of indices as a typed array. They are copied only where they are not aligned. */
export function indexArray(indices: Column): ArrayLike<number> {
  const bytes = viewBytes(requireArray(indices), 'indices', indices.offset, endByte(indices));
  const Type = componentArrayType(indices) as Uint32ArrayConstructor;
  const isAligned = bytes.byteOffset % indices.bytes === 0;
  if (isAligned) return new Type(bytes.buffer, bytes.byteOffset, indices.count);
  const copy = allocate(Type, indices.count, 'indices');
  viewBytes(copy, 'indices').set(bytes);
  return copy;
}

/** Gives the index that restarts a strip, whose bits are all ones. A list has none. */
export function restartIndex(indices: Column | undefined, isStrip: boolean): number | undefined {
  if (!indices || !isStrip) return undefined;
  return indices.kind === 'sint' ? -1 : 256 ** indices.bytes - 1;
}

/** Finds the largest index, or -1 if there is none. A negative index counts as 2^31 or more. */
function findLargestUnsigned(indices: ArrayLike<number>): number {
  let largest = -1;
  // Four to a turn was timed, and is quicker than one.
  const restStart = indices.length - (indices.length % 4);
  for (let i = 0; i < restStart; i += 4) {
    largest = Math.max(
      largest,
      indices[i] >>> 0,
      indices[i + 1] >>> 0,
      indices[i + 2] >>> 0,
      indices[i + 3] >>> 0,
    );
  }
  for (let i = restStart; i < indices.length; i++) largest = Math.max(largest, indices[i] >>> 0);
  return largest;
}

/**
 * Checks that each index in an array names a vertex or restarts a strip. Those in a GPUBuffer are left to the shaders.
 */
export function checkIndices(column: Column, isStrip: boolean, vertexCount: number): void {
  if (isGpuBuffer(column.data) || isKnownBelow(column, vertexCount)) return;
  const wanted = `indices from 0 and below ${vertexCount}, the number of vertices`;
  const indices = indexArray(column);
  // A list has no restarts, so its largest index alone can show that all are good.
  const largestOfList = isStrip ? Infinity : findLargestUnsigned(indices);
  if (largestOfList < Math.min(vertexCount, 2 ** 31)) {
    recordLargest(column, largestOfList);
    return;
  }

  const restart = restartIndex(column, isStrip);
  let largest = -1;
  for (let i = 0; i < indices.length; i++) {
    const index = indices[i];
    // An index that is no larger than a good one is good too.
    if (index <= largest && index >= 0) continue;
    if (index === restart) continue;
    if (index < 0 || index >= vertexCount) refuse(`indices[${i}]`, index, wanted, 'index-out-of-range');
    largest = index;
  }
  recordLargest(column, largest);
}
