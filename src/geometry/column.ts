// A run of equally spaced elements in an array or a buffer: the one shape of positions, normals, indices and instances.
import { checkObject, typeName, checkWholeNumber } from '../math/check.ts';
import { fail, refuse, refuseGeometry } from '../math/error.ts';
import type { Encoding } from './formats.ts';
import type { Attribute } from './geometry.ts';
import { allocate, viewBytes } from './memory.ts';

/** 32 times what WebGPU allows a vertex buffer. A few dozen vertices must always fit one binding. */
const MAX_STRIDE = 65536;

export interface Column extends Encoding {
  /** What messages call it. */
  name: string;
  data: ArrayBufferView | GPUBuffer;
  /** The bytes that `data` held when it was checked. */
  length: number;
  offset: number;
  stride: number;
  count: number;
  /** Where an update has lowered `count`, the elements that it can go back up to. */
  available?: number;
  /** Of indices or joints: the largest of the first `count`. Copies of a column share it, and a check fills it in. */
  checked: { count: number; largest: number };
}

export function isGpuBuffer(value: unknown): value is GPUBuffer {
  return typeof (value as GPUBuffer | undefined)?.mapAsync === 'function';
}

/** The byte after the last one that a column uses. */
export function endByte({
  offset,
  stride,
  count,
  bytes,
  components,
}: Pick<Column, 'offset' | 'stride' | 'count' | 'bytes' | 'components'>): number {
  return count === 0 ? offset : offset + (count - 1) * stride + bytes * components;
}

/** Whether two columns are interleaved in one array or buffer. */
export function overlaps(a: Column, b: Column): boolean {
  return a.data === b.data && a.offset < endByte(b) && b.offset < endByte(a);
}

export function sliceColumn(column: Column, first: number, count: number): Column {
  return { ...column, offset: column.offset + first * column.stride, count };
}

/** Whether an earlier check shows that all of a column's numbers are below `limit`. */
export function isKnownBelow({ count, checked }: Column, limit: number): boolean {
  return checked.count >= count && checked.largest < limit;
}

/** The same column in an array of its own, which the caller cannot change. It may reuse an earlier copy that is as long or longer. */
export function copyColumn(column: Column, earlier?: Uint8Array): Column {
  if (isGpuBuffer(column.data)) return column;
  const [start, end] = column.count > 0 ? [column.offset, endByte(column)] : [0, 0];
  const data =
    earlier?.subarray(0, end - start) ?? allocate(Uint8Array, end - start, `a copy of ${column.name}`);
  data.set(viewBytes(column.data, column.name, start, end));
  return { ...column, data, offset: 0, length: data.length };
}

/** Checks where the elements lie, and counts them. Messages call the elements `what`. */
export function checkColumn(
  name: string,
  place: Pick<Column, 'data'> & Omit<Attribute, 'data' | 'format'>,
  encoding: Encoding,
  what: string,
): Column {
  const { kind, bytes, components } = encoding;
  const size = bytes * components;
  const { data, offset = 0, stride = size, count } = checkObject(place, name);
  const onGpu = isGpuBuffer(data);
  if (!onGpu && !ArrayBuffer.isView(data))
    refuseGeometry(`${name}.data`, data, 'a typed array, an ArrayBuffer, an array of numbers or a GPUBuffer');
  const length = onGpu ? data.size : viewBytes(data, `${name}.data`).length;

  checkWholeNumber(offset, `${name}.offset`);
  checkWholeNumber(stride, `${name}.stride`);
  if (stride > MAX_STRIDE) refuse(`${name}.stride`, stride, `at most ${MAX_STRIDE} bytes`, 'limit-exceeded');
  if (stride === 0 ? count === undefined : stride < size) {
    refuseGeometry(`${name}.stride`, stride, `at least ${size} bytes for ${what}, or 0 with a count`);
  }

  const fitting = Math.max(0, Math.floor((length - offset - size) / stride) + 1);
  const column = {
    kind,
    bytes,
    components,
    name,
    data,
    length,
    offset,
    stride,
    count: checkWholeNumber(count ?? fitting, `${name}.count`),
    checked: { count: 0, largest: -1 },
  };
  if (column.count > 0 ? endByte(column) > length : offset > Math.max(length, stride)) {
    fail(
      onGpu ? 'invalid-buffer' : 'invalid-geometry',
      `${name} needs ${endByte(column)} bytes for ${column.count} ${what} at offset ${offset}, but its data has ${length}. Check count, offset and stride.`,
    );
  }
  if (count === undefined && offset + fitting * stride < length) {
    const held = typeName(data).startsWith('Float')
      ? `${(data as Float32Array).length} floats`
      : `${length} bytes`;
    fail(
      'invalid-geometry',
      `${name}.data holds ${held}, which is not a whole number of ${what}. Check the format, or pass count.`,
    );
  }
  return column;
}
