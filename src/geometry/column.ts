// A column is a run of equally spaced elements in an array or a buffer. Positions, normals, indices, instances and the
// parts of a pose are all reduced to this one shape.
import { checkObject, checkWholeNumber, typeName } from '../math/check.ts';
import { fail, refuse, refuseGeometry } from '../math/error.ts';
import type { Encoding } from './formats.ts';
import type { Attribute } from './geometry.ts';
import { allocate, viewBytes } from './memory.ts';

/** This is 32 times the stride that WebGPU allows a vertex buffer. A few dozen vertices must always fit one binding. */
const MAX_STRIDE = 65536;

export interface Column extends Encoding {
  /** Error messages call the column by this name. */
  name: string;
  data: ArrayBufferView | GPUBuffer;
  /** The number of bytes that `data` held when it was checked. */
  length: number;
  /** The number of bytes before the first element. */
  offset: number;
  /** The number of bytes from one element to the next. */
  stride: number;
  /** The number of elements. */
  count: number;
  /** Where an update has lowered `count`, a later one may raise it again as far as this. */
  available?: number;
  /**
   * The check of indices or joints records here how many elements it read, and the largest number among them. Copies
   * of a column share the record, so that they need not be read again.
   */
  checked: { count: number; largest: number };
}

export function isGpuBuffer(value: unknown): value is GPUBuffer {
  return typeof (value as GPUBuffer | undefined)?.mapAsync === 'function';
}

/** Finds the byte of `data` after the last one that a column uses. */
export function endByte(
  column: Pick<Column, 'offset' | 'stride' | 'count' | 'bytes' | 'components'>,
): number {
  const { offset, stride, count, bytes, components } = column;
  return count === 0 ? offset : offset + (count - 1) * stride + bytes * components;
}

/**
 * Views the bytes of `data` from a column's first element to its last. An empty column's offset may lie beyond them.
 */
export function viewUsedBytes(column: Column, data: ArrayBufferView): Uint8Array {
  if (column.count === 0) return viewBytes(data, column.name, 0, 0);
  return viewBytes(data, column.name, column.offset, endByte(column));
}

/** Whether two columns are interleaved in one array or buffer. */
export function overlaps(a: Column, b: Column): boolean {
  return a.data === b.data && a.offset < endByte(b) && b.offset < endByte(a);
}

/** Takes `count` elements of a column from `first` on, without copying them. */
export function sliceColumn(column: Column, first: number, count: number): Column {
  return { ...column, offset: column.offset + first * column.stride, count };
}

/** Whether an earlier check shows that all of a column's numbers are below `limit`. */
export function isKnownBelow({ count, checked }: Column, limit: number): boolean {
  return checked.count >= count && checked.largest < limit;
}

/** Records that all of a column's numbers have been checked, and that none is above `largest`. */
export function recordLargest({ count, checked }: Column, largest: number): void {
  checked.count = count;
  checked.largest = largest;
}

/**
 * Copies a column to an array of its own, which the caller cannot change. It reuses `earlier`, an earlier copy that is
 * as long or longer, if that is given. A column in a GPUBuffer is returned as it is.
 */
export function copyColumn(column: Column, earlier?: Uint8Array): Column {
  if (isGpuBuffer(column.data)) return column;
  const length = endByte(column) - column.offset;
  const data = earlier?.subarray(0, length) ?? allocate(Uint8Array, length, `a copy of ${column.name}`);
  data.set(viewUsedBytes(column, column.data));
  return { ...column, data, offset: 0, length: data.length };
}

/** Checks that `data` is a view or a GPUBuffer, and measures it in bytes. */
function checkData(data: Column['data'], name: string): number {
  if (isGpuBuffer(data)) return data.size;
  if (!ArrayBuffer.isView(data)) {
    refuseGeometry(name, data, 'a typed array, an ArrayBuffer, an array of numbers or a GPUBuffer');
  }
  return viewBytes(data, name).length;
}

/** Checks that a column lies within its data. An empty one may start at any place within the first stride. */
function checkWithinData(column: Column, elementsName: string): void {
  const { name, data, length, offset, stride, count } = column;
  const overruns = count > 0 ? endByte(column) > length : offset > Math.max(length, stride);
  if (!overruns) return;
  fail(
    isGpuBuffer(data) ? 'invalid-buffer' : 'invalid-geometry',
    `${name} needs ${endByte(column)} bytes for ${count} ${elementsName} at offset ${offset}, but its data has ${length}. Check count, offset and stride.`,
  );
}

/** Checks that a column's data does not end with a part of an element, which suggests that the format is wrong. */
function checkNothingLeftOver(column: Column, elementsName: string): void {
  const { name, data, length, offset, stride, count } = column;
  if (offset + count * stride >= length) return;
  const isFloats = typeName(data).startsWith('Float');
  const held = isFloats ? `${(data as Float32Array).length} floats` : `${length} bytes`;
  fail(
    'invalid-geometry',
    `${name}.data holds ${held}, which is not a whole number of ${elementsName}. Check the format, or pass count.`,
  );
}

/**
 * Checks where some elements lie, fills in the defaults, and builds their column. Messages call the column `name`, and
 * its elements `elementsName`.
 */
export function checkColumn(
  name: string,
  layout: Pick<Column, 'data'> & Omit<Attribute, 'data' | 'format'>,
  encoding: Encoding,
  elementsName: string,
): Column {
  const { kind, bytes, components } = encoding;
  const elementBytes = bytes * components;
  const { data, offset = 0, stride = elementBytes, count: givenCount } = checkObject(layout, name);
  const length = checkData(data, `${name}.data`);
  checkWholeNumber(offset, `${name}.offset`);
  checkWholeNumber(stride, `${name}.stride`);
  if (stride > MAX_STRIDE) refuse(`${name}.stride`, stride, `at most ${MAX_STRIDE} bytes`, 'limit-exceeded');

  // A stride of 0 repeats one element, so it needs a count.
  const isStrideGood = stride === 0 ? givenCount !== undefined : stride >= elementBytes;
  if (!isStrideGood) {
    const wanted = `at least ${elementBytes} bytes for ${elementsName}, or 0 with a count`;
    refuseGeometry(`${name}.stride`, stride, wanted);
  }

  // The last element needs only its own bytes, and not a whole stride.
  const fittingCount = Math.max(0, Math.floor((length - offset - elementBytes) / stride) + 1);
  const count = checkWholeNumber(givenCount ?? fittingCount, `${name}.count`);
  const checked = { count: 0, largest: -1 };
  const column = { kind, bytes, components, name, data, length, offset, stride, count, checked };
  checkWithinData(column, elementsName);
  if (givenCount === undefined) checkNothingLeftOver(column, elementsName);
  return column;
}

/** Whether an offset is a number that is no multiple of `alignment`. `checkColumn` refuses one that is no number. */
export function isMisaligned(offset: unknown, alignment: number): boolean {
  return Number.isFinite(offset) && (offset as number) % alignment !== 0;
}
