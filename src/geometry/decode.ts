// Reads array-backed columns on the CPU. The twin of fetch.wgsl.
import { fail } from '../math/error.ts';
import { type Column, endByte, isGpuBuffer } from './column.ts';
import { componentArrayType } from './encode.ts';
import { viewBytes } from './memory.ts';

/** Writes elements `first` to `first + count - 1` to `out`, each padded to xyzw if it is shorter. */
export type Decoder = (first: number, count: number, out: Float32Array | Float64Array) => void;

export function requireArray({ name, data }: Column): ArrayBufferView {
  if (!isGpuBuffer(data)) return data;
  return fail(
    'invalid-geometry',
    `${name} is a GPUBuffer, which the CPU cannot read. Pass the same data as a typed array.`,
  );
}

function halfToNumber(bits: number): number {
  const exponent = (bits >> 10) & 31;
  const fraction = (bits & 1023) / 1024;
  const size =
    exponent === 31
      ? fraction
        ? NaN
        : Infinity
      : exponent
        ? (1 + fraction) * 2 ** (exponent - 15)
        : fraction * 2 ** -14;
  return bits & 0x8000 ? -size : size;
}

/** The function from a byte offset to the number that is stored there. */
export function componentReader(column: Column): (at: number) => number {
  const { kind, bytes } = column;
  const data = viewBytes(requireArray(column), column.name, 0, column.count && endByte(column));
  const view = new DataView(data.buffer, data.byteOffset, data.byteLength);
  const spare = 32 - 8 * bytes;
  const unsigned = (at: number): number =>
    bytes === 4 ? view.getUint32(at, true) : bytes === 2 ? view.getUint16(at, true) : view.getUint8(at);
  const signed = (at: number): number => (unsigned(at) << spare) >> spare;
  switch (kind) {
    case 'uint':
      return unsigned;
    case 'sint':
      return signed;
    case 'unorm':
      return (at) => unsigned(at) / (-1 >>> spare);
    case 'snorm':
      return (at) => Math.max(signed(at) / (-1 >>> (spare + 1)), -1);
    case 'float':
      if (bytes === 2) return (at) => halfToNumber(unsigned(at));
      return bytes === 4 ? (at) => view.getFloat32(at, true) : (at) => view.getFloat64(at, true);
  }
}

/** A column's components as a typed array, where they are plain numbers that are aligned. */
export function componentArray(column: Column): ArrayLike<number> | undefined {
  const { kind, bytes, offset, stride, count } = column;
  const data = viewBytes(requireArray(column), column.name, count && offset, count && endByte(column));
  if ((data.byteOffset | stride) % bytes || kind.endsWith('norm') || (kind === 'float' && bytes === 2))
    return undefined;
  const Type = componentArrayType(column) as Float32ArrayConstructor;
  return new Type(data.buffer, data.byteOffset, data.length / bytes);
}

export function createDecoder(column: Column): Decoder {
  const { offset, stride, bytes, components } = column;
  const numbers = componentArray(column);
  const width = Math.max(components, 4);
  if (numbers) {
    return (first, count, out) => {
      for (let to = 0, at = (first * stride) / bytes; to < count * width; to += width, at += stride / bytes) {
        out[to] = numbers[at];
        out[to + 1] = components > 1 ? numbers[at + 1] : 0;
        out[to + 2] = components > 2 ? numbers[at + 2] : 0;
        out[to + 3] = components > 3 ? numbers[at + 3] : 1;
        for (let k = 4; k < components; k++) out[to + k] = numbers[at + k];
      }
    };
  }
  const read = componentReader(column);
  return (first, count, out) => {
    for (let i = 0; i < count; i++) {
      const at = offset + (first + i) * stride;
      for (let k = 0; k < width; k++)
        out[i * width + k] = k < components ? read(at + k * bytes) : k === 3 ? 1 : 0;
    }
  };
}

/** Writes the first `count` of some vertices to `out` as xyzw. Their numbers start at `base`. */
export type Gatherer = (
  vertices: Uint32Array,
  count: number,
  base: number,
  out: Float32Array | Float64Array,
) => void;

export function createGatherer(column: Column): Gatherer {
  const [numbers, step] = [componentArray(column), column.stride / column.bytes];
  if (numbers && column.components === 3) {
    return (vertices, count, base, out) => {
      for (let i = 0; i < count; i++) {
        const at = (vertices[i] - base) * step;
        out[4 * i] = numbers[at];
        out[4 * i + 1] = numbers[at + 1];
        out[4 * i + 2] = numbers[at + 2];
        out[4 * i + 3] = 1;
      }
    };
  }
  const [read, vertex] = [createDecoder(column), new Float64Array(4)];
  return (vertices, count, base, out) => {
    for (let i = 0; i < count; i++) {
      read(vertices[i] - base, 1, vertex);
      for (let k = 0; k < 4; k++) out[4 * i + k] = vertex[k];
    }
  };
}
