// What passes between a sweep and an output on the CPU. A sweep takes the vertices through the pipeline a block at a
// time. Each output that is not simply a value for every vertex has a collector, which works it out from those blocks.
import type { ArrayType } from '../geometry/memory.ts';
import type { Mesh } from '../geometry/mesh.ts';
import type { FloatArray, Outputs, VertexOutput } from '../geometry/outputs.ts';
import type { Region } from '../viewing/region.ts';
import type { View } from '../viewing/view.ts';
import type { Tracer } from './tracer.ts';
import type { Simd } from './wasm.ts';

/** Some consecutive vertices, with the stages that were asked for. Its arrays may be longer, and are reused. */
export interface Block extends Pick<Outputs<FloatArray>, VertexOutput> {
  first: number;
  count: number;
  /** This is the kernel, where the arrays lie in its memory. */
  simd?: Simd;
}

export type ScratchArray = FloatArray | Uint32Array | Uint8Array;

/** What all the passes of one call share. */
export interface RunContext {
  mesh: Mesh;
  view: View;
  tracer: Tracer;
  /** The type of the result's arrays of floats. */
  floats: ArrayType<FloatArray>;
  /** Whether the primitives are just the vertices, in order. */
  isPointCloud: boolean;
  /** Returns the view's region, which is checked and built the first time. */
  region(): Region;
  /** Returns an array to work in, of at least this length and with any contents. A job keeps it for its next frame. */
  scratch<T extends ScratchArray>(name: string, type: ArrayType<T>, length: number): T;
}

/**
 * One sweep, as an output sees it. Its `mesh` is the call's, or else it has the counts of a part that a spatial index
 * has chosen, as a list with no indices or instances.
 */
export interface Pass extends RunContext {
  /** Has `visit` called for every block in order, with these stages in it. */
  watch(stages: VertexOutput[], visit: (block: Block) => void): void;
  /** Returns an array that the sweep will fill with a stage of every vertex. It is the result's, if that has one. */
  perVertex<O extends VertexOutput>(stage: O): Outputs<FloatArray>[O];
}

/** A collector asks the pass for what it needs. It returns a function that gives the output once the sweep is over. */
export type Collector<Value> = (pass: Pass) => () => Value;

/**
 * A sweep fills blocks with these stages, for the tracer's part or else for all vertices, and hands each to `visit`.
 */
export type Sweep = (
  mesh: Mesh,
  tracer: Tracer,
  stages: Set<VertexOutput>,
  visit: (block: Block) => void,
) => void;
