// A job as plain data: the buffers that it needs and the dispatches that it makes. Planning calls no WebGPU.
import { isGpuBuffer } from '../../geometry/column.ts';
import { fail } from '../../math/error.ts';
import type { Kernel, Shader } from './shader.ts';
import { STORAGE } from './usage.ts';

/** A buffer to create, or the caller's. */
export interface Store {
  name: string;
  size: number;
  usage: number;
  given?: GPUBuffer;
  /** What it starts with, and where. The bytes are looked up only when they are uploaded. */
  contents?: [bytes: () => Uint8Array, offset: number][];
}

/** A binding. */
export interface BufferRange {
  store: Store;
  offset: number;
  size: number;
}

/** What a spatial index is asked, for `visible` and `clipped`, `selected`, `picked`, `nearest` and `touched`. As FOCUS in index.wgsl. */
export type Query = 0 | 1 | 2 | 3 | 4;
export const [IN_VIEW, IN_REGION, AT_CURSOR, NEAR_CURSOR, TOUCHING] = [0, 1, 2, 3, 4] as const;

/** The spatial index of some consecutive primitives or vertices. All instances share it. */
export interface IndexPart {
  /** Whether it is of the mesh's primitives, and not just of its vertices. */
  assembled: boolean;
  first: number;
  room: number;
  order: Store;
  boxes: Store;
  /** What it is asked. */
  queries: Set<Query>;
}

/** A step is for the frames in which all of some queries take the index, or for the others. */
export interface Way {
  /** A bit for each. */
  queries: number;
  indexed: boolean;
}

/** A dispatch. */
export interface Step {
  kernel: Kernel;
  /** By their names in the shader. One that is left out gets a placeholder. */
  ranges: Record<string, BufferRange | undefined>;
  /** The fields of the kernel's own uniform structs: a u32, or the floats of a vector. */
  params: Record<string, number | readonly number[]>;
  /** At least this many are started. */
  threads: number;
  /** In place of `threads`: where an earlier step has put the numbers of workgroups. */
  indirect?: Store;
  /** With a spatial index, a step belongs to one of two ways to answer a query, and each encode takes one of them. */
  way?: Way;
}

/** Some of what makes a step. */
export type StepFields = Partial<Pick<Step, 'ranges' | 'params' | 'indirect'> & Pick<Kernel, 'constants'>>;

/** A dispatch from its parts, of which the later win. */
export function createStep(shader: Shader, entry: string, threads: number, ...fields: StepFields[]): Step {
  const [constants, ranges, params] = (['constants', 'ranges', 'params'] as const).map((key) =>
    Object.assign({}, ...fields.map((part) => part[key])),
  );
  return {
    kernel: { shader, entry, constants },
    ranges,
    params,
    threads,
    indirect: fields.find(({ indirect }) => indirect)?.indirect,
  };
}

export function wholeStore(store: Store): BufferRange {
  return { store, offset: 0, size: store.size };
}

/** Elements `first` up to `end` of a packed store. `first` is a multiple of GRAIN. */
export function elementRange(store: Store, bytes: number, first: number, end: number): BufferRange {
  return { store, offset: first * bytes, size: (end - first) * bytes };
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

/** A step with the lengths of some arrays made known, as `Tuning.fixedRun` explains. `sizes` are their entries' bytes. */
export function withLengths(step: Step, sizes: Record<string, number>): Step {
  const lengths = Object.entries(sizes).flatMap(([name, size]) =>
    step.ranges[name] ? [[name, step.ranges[name].size / size]] : [],
  );
  return { ...step, kernel: { ...step.kernel, lengths: Object.fromEntries(lengths) } };
}

/** A point as the two vectors of split.wgsl. */
export function splitPoint(p: readonly number[]): [high: number[], low: number[]] {
  return [
    [...p, 1],
    [...p.map((value) => value - Math.fround(value)), 0],
  ];
}
