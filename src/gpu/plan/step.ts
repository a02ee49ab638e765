// A job as plain data: the buffers that it needs and the dispatches that it makes. Planning calls no WebGPU.
import { type Column, endOf, isGpuBuffer, slice } from '../../geometry/column.ts';
import { bytesOf } from '../../geometry/memory.ts';
import { fail } from '../../math/error.ts';
import type { Kernel } from './shader.ts';
import { ALIGNMENT, COPY_DST, roundUp, STORAGE } from './usage.ts';

/** A buffer to create, or the caller's. */
export interface Store {
  name: string;
  size: number;
  usage: number;
  given?: GPUBuffer;
  /** What it starts with, looked up only when it is uploaded. */
  bytes?: () => Uint8Array;
}

/** A binding. */
export interface Range {
  store: Store;
  offset: number;
  size: number;
}

/** A dispatch. */
export interface Step {
  kernel: Kernel;
  /** By their names in the shader. One that is left out gets a placeholder. */
  ranges: Record<string, Range | undefined>;
  /** The fields of the kernel's own uniform struct. */
  params: Record<string, number>;
  /** At least this many are started. */
  threads: number;
  /** In place of `threads`: where an earlier step has put the numbers of workgroups. */
  indirect?: Store;
}

/** A column, with its offset counted from the start of a store. */
export interface Input extends Column {
  store: Store;
  /** The bytes of `data` that the store holds. */
  span: [start: number, end: number];
}

/** Part of one instance, or several whole ones. */
export interface Tile {
  firstInstance: number;
  instances: number;
  /** Elements, within an instance. */
  first: number;
  count: number;
}

/** Cuts `instances` rows of `each` elements into tiles, in order, of at most `limit` elements and `maxInstances` rows. */
export function* tiles(
  instances: number,
  each: number,
  limit: number,
  maxInstances: number = Infinity,
): Generator<Tile> {
  const rows = Math.max(1, Math.min(Math.floor(limit / each), Math.floor(maxInstances)));
  for (let firstInstance = 0; firstInstance < instances && each > 0; firstInstance += rows) {
    for (let first = 0; first < each; first += limit) {
      yield {
        firstInstance,
        instances: Math.min(rows, instances - firstInstance),
        first,
        count: Math.min(limit, each - first),
      };
    }
  }
}

/** 64 elements of any whole number of words are a multiple of the binding alignment. */
export const GRAIN = ALIGNMENT / 4;

/** The most elements of this size that fit a binding wherever they start: a multiple of GRAIN. */
export function elementsPerBinding(maxBinding: number, bytes: number): number {
  return Math.max(1, Math.floor(maxBinding / bytes / GRAIN) - 2) * GRAIN;
}

export function scratch(name: string, size: number): Store {
  return { name, size, usage: STORAGE };
}

/** Scratch that starts with `head` bytes of zeros, even in a buffer that has been used before. */
export function zeroed(name: string, size: number, head: number = size): Store {
  return { name, size, usage: STORAGE | COPY_DST, bytes: () => new Uint8Array(head) };
}

export function entire(store: Store): Range {
  return { store, offset: 0, size: store.size };
}

/** Elements `first` up to `end` of a packed store. `first` is a multiple of GRAIN. */
export function elements(
  store: Store | undefined,
  bytes: number,
  first: number,
  end: number,
): Range | undefined {
  return store && { store, offset: first * bytes, size: (end - first) * bytes };
}

/** The binding that holds `count` elements of an input from `first` on, and the bytes that precede them in it. */
export function inputRange(input: Input, first: number, count: number): [range: Range, skipped: number] {
  const part = slice(input, first, count);
  const skipped = part.offset % ALIGNMENT;
  const offset = part.offset - skipped;
  return [{ store: input.store, offset, size: roundUp(endOf(part), 4) - offset }, skipped];
}

/** A store for a buffer of the caller's, which must be usable as storage and hold `size` bytes. */
export function givenStore(name: string, given: GPUBuffer, size: number): Store {
  const refuse = (problem: string): never => fail('invalid-buffer', `${name} ${problem}.`);
  if (!isGpuBuffer(given)) refuse('is not a GPUBuffer. Pass one from device.createBuffer');
  if (!(given.usage & STORAGE))
    refuse(`has usage ${given.usage}, without STORAGE. Create it with GPUBufferUsage.STORAGE`);
  if (given.mapState !== 'unmapped') refuse(`is ${given.mapState}. Call unmap() first`);
  if (given.size < size)
    refuse(`holds ${given.size} bytes, and the job needs ${size}. Create a larger buffer`);
  return { name, size, usage: given.usage, given };
}

/** Places columns of one array or buffer in one store. An array is uploaded as it lies, from the first byte in use. */
export function inputsOf(columns: Column[]): Input[] {
  const [{ name, data }] = columns;
  const end = Math.max(...columns.map(endOf));
  if (isGpuBuffer(data)) {
    const store = givenStore(name, data, roundUp(end, 4));
    return columns.map((column) => ({ ...column, store, span: [0, end] }));
  }
  const first = Math.min(...columns.map(({ offset }) => offset));
  const start = first - (first % 4);
  const span: Input['span'] = columns[0].count > 0 ? [start, end] : [0, 0];
  const bytes = (): Uint8Array => bytesOf(data, name, ...span);
  const store = { name, size: roundUp(span[1] - span[0], 4), usage: STORAGE | COPY_DST, bytes };
  return columns.map((column) => ({ ...column, offset: column.offset - start, store, span }));
}
