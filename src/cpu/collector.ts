// What the CPU paths ask of each output.
import type { ArrayType } from '../geometry/memory.ts';
import type { Mesh } from '../geometry/mesh.ts';
import type { FloatArray, Outputs, VertexOutput } from '../geometry/outputs.ts';
import type { Region } from '../viewing/region.ts';
import type { View } from '../viewing/view.ts';
import type { Tracer } from './tracer.ts';

/** Some consecutive vertices of a pass, with the stages that were asked for. Its arrays may be longer, and are reused. */
export interface Block extends Pick<Outputs<FloatArray>, VertexOutput> {
  first: number;
  count: number;
}

/** One call. */
export interface RunContext {
  mesh: Mesh;
  view: View;
  tracer: Tracer;
  floats: ArrayType<FloatArray>;
  /** Whether the primitives are just the vertices, in order. */
  isCloud: boolean;
  region(): Region;
  /** An array to work in, which holds anything at first. A job keeps it for its next frame. */
  scratch<T extends FloatArray | Uint32Array | Uint8Array>(
    name: string,
    type: ArrayType<T>,
    length: number,
  ): T;
}

/**
 * One sweep, as an output sees it. Its `mesh` is the frame's, or else it has the counts of a part that a spatial index
 * has chosen, as a list with no indices or instances.
 */
export interface Pass extends RunContext {
  /** Has `visit` called for every block in order, with these stages in it. */
  watch(stages: VertexOutput[], visit: (block: Block) => void): void;
  /** An array that will hold a stage for every vertex: the result's, if that output was asked for. */
  perVertex<O extends VertexOutput>(stage: O): Outputs<FloatArray>[O];
}

/** Asks the pass for what it needs, and returns what gives the output once every block has been seen. */
export type Collector<Value> = (pass: Pass) => () => Value;

/** Fills blocks with these stages, for the vertices of the tracer's part or else for all, and hands each to `visit`. */
export type Sweep = (
  mesh: Mesh,
  tracer: Tracer,
  stages: Set<VertexOutput>,
  visit: (block: Block) => void,
) => void;
