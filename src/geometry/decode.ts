// Reads the numbers of a column on the CPU, in any format. decode.wgsl does the same on the GPU.
import { fail } from '../math/error.ts';
import { type Column, endByte, isGpuBuffer, viewUsedBytes } from './column.ts';
import { componentArrayType } from './encode.ts';
import { isHalfFloat, isNormalized } from './formats.ts';
import { decodeHalf } from './half-float.ts';
import { viewBytes } from './memory.ts';

/** Returns a column's array, and fails if its data is in a GPUBuffer instead. */
export function requireArray({ name, data }: Column): ArrayBufferView {
  if (!isGpuBuffer(data)) return data;
  return fail(
    'invalid-geometry',
    `${name} is a GPUBuffer, which the CPU cannot read. Pass the same data as a typed array.`,
  );
}

/** Creates a function that reads the component at a byte offset in a column's data, whether it is aligned or not. */
export function createComponentReader(column: Column): (at: number) => number {
  const { kind, bytes } = column;
  const end = column.count === 0 ? 0 : endByte(column);
  const data = viewBytes(requireArray(column), column.name, 0, end);
  const view = new DataView(data.buffer, data.byteOffset, data.byteLength);

  const readUnsigned = (at: number): number => {
    if (bytes === 4) return view.getUint32(at, true);
    return bytes === 2 ? view.getUint16(at, true) : view.getUint8(at);
  };
  // A shift up to the top of 32 bits and back down extends the sign.
  const spareBits = 32 - 8 * bytes;
  const readSigned = (at: number): number => (readUnsigned(at) << spareBits) >> spareBits;
  const maxUnsigned = 0xffffffff >>> spareBits;
  const maxSigned = maxUnsigned >>> 1;

  switch (kind) {
    case 'uint':
      return readUnsigned;
    case 'sint':
      return readSigned;
    case 'unorm':
      return (at) => readUnsigned(at) / maxUnsigned;
    case 'snorm':
      return (at) => Math.max(readSigned(at) / maxSigned, -1);
    case 'float':
      if (bytes === 2) return (at) => decodeHalf(readUnsigned(at));
      if (bytes === 4) return (at) => view.getFloat32(at, true);
      return (at) => view.getFloat64(at, true);
  }
}

/**
 * Views a column's components as a typed array that starts at its first element. The result is undefined where they
 * are not aligned, or need decoding.
 */
export function componentArray(column: Column): ArrayLike<number> | undefined {
  const { bytes, stride } = column;
  const data = viewUsedBytes(column, requireArray(column));
  const isAligned = data.byteOffset % bytes === 0 && stride % bytes === 0;
  if (!isAligned || isNormalized(column) || isHalfFloat(column)) return undefined;
  const Type = componentArrayType(column) as Float32ArrayConstructor;
  return new Type(data.buffer, data.byteOffset, data.length / bytes);
}

/** A decoder writes `count` elements from `first` on to `out`. It pads a short one to xyzw, from (0, 0, 0, 1). */
export type Decoder = (first: number, count: number, out: Float32Array | Float64Array) => void;

/** Creates the quick decoder, for a column whose components can be read from the typed array `numbers`. */
function createArrayDecoder({ stride, bytes, components }: Column, numbers: ArrayLike<number>): Decoder {
  const width = Math.max(components, 4);
  return (first, count, out) => {
    const numberStride = stride / bytes;
    let from = first * numberStride;
    for (let to = 0; to < count * width; to += width) {
      out[to] = numbers[from];
      out[to + 1] = components > 1 ? numbers[from + 1] : 0;
      out[to + 2] = components > 2 ? numbers[from + 2] : 0;
      out[to + 3] = components > 3 ? numbers[from + 3] : 1;
      for (let k = 4; k < components; k++) out[to + k] = numbers[from + k];
      from += numberStride;
    }
  };
}

/** Creates the decoder that works for any column. */
function createByteDecoder(column: Column): Decoder {
  const { offset, stride, bytes, components } = column;
  const width = Math.max(components, 4);
  const read = createComponentReader(column);
  return (first, count, out) => {
    for (let i = 0; i < count; i++) {
      const from = offset + (first + i) * stride;
      const to = i * width;
      for (let k = 0; k < components; k++) out[to + k] = read(from + k * bytes);
      for (let k = components; k < 4; k++) out[to + k] = k === 3 ? 1 : 0;
    }
  };
}

export function createDecoder(column: Column): Decoder {
  const numbers = componentArray(column);
  return numbers ? createArrayDecoder(column, numbers) : createByteDecoder(column);
}

/**
 * A gatherer writes the first `count` of the listed vertices to `out` as xyzw. In the list, the column's first element
 * has the number `base`.
 */
export type Gatherer = (
  vertices: Uint32Array,
  count: number,
  base: number,
  out: Float32Array | Float64Array,
) => void;

export function createGatherer(column: Column): Gatherer {
  // Plain xyz, which is the usual case, is copied straight from its array.
  const numbers = componentArray(column);
  if (numbers && column.components === 3) {
    const numberStride = column.stride / column.bytes;
    return (vertices, count, base, out) => {
      for (let i = 0; i < count; i++) {
        const from = (vertices[i] - base) * numberStride;
        out[4 * i] = numbers[from];
        out[4 * i + 1] = numbers[from + 1];
        out[4 * i + 2] = numbers[from + 2];
        out[4 * i + 3] = 1;
      }
    };
  }

  const decode = createDecoder(column);
  const xyzw = new Float64Array(4);
  return (vertices, count, base, out) => {
    for (let i = 0; i < count; i++) {
      decode(vertices[i] - base, 1, xyzw);
      for (let k = 0; k < 4; k++) out[4 * i + k] = xyzw[k];
    }
  };
}
