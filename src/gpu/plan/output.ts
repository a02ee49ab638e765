// What the engine asks of each output. The files of gpu/outputs/ implement it.
import type { ArrayType } from '../../geometry/memory.ts';
import type { Output, Outputs, VertexOutput } from '../../geometry/outputs.ts';
import type { Batch } from './batch.ts';
import type { Planner } from './planner.ts';
import type { IndexQuery, Step, Store } from './step.ts';

/** How the GPU path computes one output. */
export interface GpuOutput<O extends Output = Output> {
  name: O;
  /** The optional parts of the view that it reads, as the flags of needs.ts. */
  needs?: number;
  /** About how many bytes it writes for each vertex or primitive. That sets the size of a chunk. */
  bytes: number;
  /** Claims the output's stores. No step is listed until every output has done so. */
  plan(planner: Planner): PlannedOutput<Outputs[O]>;
  /**
   * Joins the results of the chunks, which come in order. `firsts` has the number that each chunk's first
   * vertex or primitive has in the whole mesh. A per-vertex output is filled in place, and needs no merging.
   */
  merge?(parts: Outputs[O][], firsts: number[]): Outputs[O];
}

/** One output of one job, once it has its stores. */
export interface PlannedOutput<Value = unknown> {
  /** Its stores, in the shape of its entry in `job.buffers`. */
  buffers: Store | Record<string, Store>;
  /** Lists the steps that run after the vertex passes and the batches of primitives. */
  steps?(): Step[];
  /** Lists the steps that run for one batch of primitives. */
  batchSteps?(batch: Batch): Step[];
  /** What `batchSteps` asks of a spatial index. The default is `IN_VIEW`. */
  query?: IndexQuery;
  /** Lists what a read must copy, for a frame that had at most so many vertices. */
  copied(vertices: number): Copy[];
  /** Builds the output's value from those copies. */
  read(reader: Reader): Promise<Value>;
}

/** The start of a store, which a read copies. */
export interface Copy {
  store: Store;
  /** How many bytes to copy. The default is the whole store. */
  size?: number;
  /** Where only the GPU knows how much of the store is in use, this says how to work that out. */
  used?: UsedLength;
}

/** The bytes of a list that are in use are `counter[word] / per * bytes`. */
export interface UsedLength {
  /** A store of u32s, such as the arguments of an indirect draw. */
  counter: Store;
  word: number;
  /** What the counter gains for each entry of the list. */
  per: number;
  /** The size of one entry. */
  bytes: number;
}

/** Reads from one consistent copy of a job's outputs. Each store can be read once. */
export interface Reader {
  /** Reads the first `length` numbers of a store into a new array. */
  array<T extends Float32Array | Uint32Array>(type: ArrayType<T>, length: number, store: Store): Promise<T>;
  /** Copies a store into its place in the result's array for that output. */
  fill<O extends VertexOutput>(output: O, store: Store): Promise<Outputs[O]>;
}
