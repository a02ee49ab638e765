// The plain data that a plan is made of. A store stands for a buffer, and a step for a dispatch.
import { isGpuBuffer } from '../../geometry/column.ts';
import { fail } from '../../math/error.ts';
import type { Kernel, Shader } from './shader.ts';
import { STORAGE } from './usage.ts';

/** A buffer that a job needs: either one to create, or the caller's. */
export interface Store {
  name: string;
  /** Its size in bytes. The caller's buffer may be larger. */
  size: number;
  usage: number;
  /** The caller's buffer, if it is one. */
  given?: GPUBuffer;
  /** What a new buffer starts with. */
  contents?: Upload[];
}

/** Bytes to write at an offset in a store. They are looked up only when they are uploaded. */
export interface Upload {
  bytes(): Uint8Array;
  offset: number;
}

/** The bytes of a store that one binding covers. */
export interface BufferRange {
  store: Store;
  offset: number;
  size: number;
}

/** A question for a spatial index. The numbers are those of FOCUS in index.wgsl. */
export type IndexQuery = 0 | 1 | 2 | 3 | 4;
/** The query of `visible` and `clipped`. */
export const IN_VIEW: IndexQuery = 0;
/** The query of `selected`. */
export const IN_REGION: IndexQuery = 1;
/** The query of `picked`. */
export const AT_CURSOR: IndexQuery = 2;
/** The query of `nearest`. */
export const NEAR_CURSOR: IndexQuery = 3;
/** The query of `touched`. */
export const TOUCHING: IndexQuery = 4;

/** The spatial index of some consecutive primitives or vertices. All instances share it. */
export interface IndexPart {
  /** Whether its elements are the mesh's primitives, and not just its vertices. */
  isOfPrimitives: boolean;
  /** Its first element, numbered within an instance. */
  first: number;
  /** The most elements that it can hold. */
  capacity: number;
  /** The elements' numbers, in the order of the leaves. */
  order: Store;
  /** The origin, the boxes of the nodes, and then those of the leaves. */
  boxes: Store;
  /** The queries that it answers. */
  queries: Set<IndexQuery>;
}

/** Says in which frames a step runs. Each `encode` chooses which queries the spatial index will answer. */
export interface StepCondition {
  /** The queries that the step serves, with a bit for each. */
  queries: number;
  /** If true, the step runs when the index answers all of those queries. If false, it runs otherwise. */
  indexed: boolean;
}

/** One dispatch of a kernel. */
export interface Step {
  kernel: Kernel;
  /** The bindings, by their names in the shader. One that is left out gets a placeholder. */
  ranges: Record<string, BufferRange | undefined>;
  /** The fields of the kernel's uniform structs. Each is a u32, or the floats of a vector. */
  params: Record<string, number | readonly number[]>;
  /** At least this many threads are started. */
  threads: number;
  /** If an earlier step writes the numbers of workgroups, this is where, and `threads` is ignored. */
  indirect?: Store;
  /** A step that has none runs in every frame. */
  condition?: StepCondition;
  /** Such a step runs only in the frames whose view narrows `visibleInstances`, and reads a depth pyramid. */
  narrowsInstances?: boolean;
}

/** Some of what makes a step. */
export type StepFields = Partial<Pick<Step, 'ranges' | 'params' | 'indirect'> & Pick<Kernel, 'constants'>>;

/** Merges some parts into a step. Where two name the same constant, range or parameter, the later wins. */
export function createStep(shader: Shader, entry: string, threads: number, ...parts: StepFields[]): Step {
  const step: Step = { kernel: { shader, entry, constants: {} }, ranges: {}, params: {}, threads };
  for (const part of parts) {
    Object.assign(step.kernel.constants, part.constants);
    Object.assign(step.ranges, part.ranges);
    Object.assign(step.params, part.params);
    step.indirect ??= part.indirect;
  }
  return step;
}

/**
 * Gives some of a step's arrays the fixed lengths of their bindings, as `Tuning.fixedRun` explains.
 * `elementBytes` has the size of one element of each such array, by its name in the shader.
 */
export function withLengths(step: Step, elementBytes: Record<string, number>): Step {
  const lengths: Kernel['lengths'] = {};
  for (const [name, bytes] of Object.entries(elementBytes)) {
    const range = step.ranges[name];
    if (range) lengths[name] = range.size / bytes;
  }
  return { ...step, kernel: { ...step.kernel, lengths } };
}

export function wholeStore(store: Store): BufferRange {
  return { store, offset: 0, size: store.size };
}

/** Binds elements `first` up to `end` of a packed store. `first` must be a multiple of `ALIGNED_ELEMENTS`. */
export function elementRange(store: Store, elementBytes: number, first: number, end: number): BufferRange {
  return { store, offset: first * elementBytes, size: (end - first) * elementBytes };
}

/** Checks that a buffer of the caller's is usable as storage and holds `size` bytes, and makes its store. */
export function givenStore(name: string, given: GPUBuffer, size: number): Store {
  const refuseBuffer = (problem: string): never => fail('invalid-buffer', `${name} ${problem}.`);
  if (!isGpuBuffer(given)) refuseBuffer('is not a GPUBuffer. Pass one from device.createBuffer');
  if (!(given.usage & STORAGE)) {
    refuseBuffer(`has usage ${given.usage}, without STORAGE. Create it with GPUBufferUsage.STORAGE`);
  }
  if (given.mapState !== 'unmapped') refuseBuffer(`is ${given.mapState}. Call unmap() first`);
  if (given.size < size) {
    refuseBuffer(`holds ${given.size} bytes, and the job needs ${size}. Create a larger buffer`);
  }
  return { name, size, usage: given.usage, given };
}
