// What the engine asks of each output.
import type { ArrayType } from '../../geometry/memory.ts';
import type { Output, Outputs, VertexOutput } from '../../geometry/outputs.ts';
import type { Batch } from './batch.ts';
import type { Planner } from './planner.ts';
import type { Query, Step, Store } from './step.ts';

/** An output's side of the engine. */
export interface GpuOutput<O extends Output = Output> {
  name: O;
  /** The parts of the view that it reads, beyond the usual. */
  needs?: number;
  /** About what it writes for each vertex or primitive, which sets the size of a chunk. */
  bytes: number;
  plan(job: Planner): PlannedOutput<Outputs[O]>;
  /**
   * Joins what the chunks gave, in order, given the number that each one's first vertex or primitive has in the whole.
   * An output for each vertex is filled in place, and needs none.
   */
  merge?(parts: Outputs[O][], firsts: number[]): Outputs[O];
}

export interface PlannedOutput<Value = unknown> {
  /** In the shape of its entry in `job.buffers`. */
  buffers: Store | Record<string, Store>;
  /** Run after the vertex passes. */
  steps?(): Step[];
  /** Run for each batch of primitives. */
  batchSteps?(batch: Batch): Step[];
  /** What those ask of a spatial index; by default, what is in view. */
  query?: Query;
  /** What a read copies, of a frame that had at most so many vertices. */
  copied(vertices: number): Copy[];
  read(reader: Reader): Promise<Value>;
}

/** The start of a store. */
export interface Copy {
  store: Store;
  /** In bytes; by default all of it. */
  size?: number;
  /** Where only the GPU knows how much is in use: so many bytes for each `per` of a u32 in another store. */
  used?: { counter: Store; word: number; per: number; bytes: number };
}

/** One consistent copy of a job's outputs. Each store can be read once. */
export interface Reader {
  /** The first numbers of a store. */
  array<T extends Float32Array | Uint32Array>(type: ArrayType<T>, length: number, store: Store): Promise<T>;
  /** Copies a store into its place in the result's array for that output. */
  fill<O extends VertexOutput>(output: O, store: Store): Promise<Outputs[O]>;
}
