// What the CPU paths ask of each output.
import type { ArrayType } from '../geometry/memory.ts';
import type { Mesh } from '../geometry/mesh.ts';
import type { FloatArray, Outputs, VertexOutput } from '../geometry/outputs.ts';
import type { View } from '../viewing/view.ts';
import type { Tracer } from './tracer.ts';

/** Some consecutive output vertices, with the stages that were asked for. Its arrays may be longer, and are reused. */
export interface Block extends Pick<Outputs<FloatArray>, VertexOutput> {
  first: number;
  count: number;
}

export interface CpuJob {
  mesh: Mesh;
  view: View;
  tracer: Tracer;
  floats: ArrayType<FloatArray>;
  /** Has `visit` called for every block in order, with these stages in it. */
  watch(stages: VertexOutput[], visit: (block: Block) => void): void;
  /** An array that will hold a stage for every vertex: the result's, if that output was asked for. */
  perVertex<O extends VertexOutput>(stage: O): Outputs<FloatArray>[O];
}

/** Asks the job for what it needs, and returns what gives the output once every block has been seen. */
export type Collector<Value> = (job: CpuJob) => () => Value;

/** Fills blocks with these stages, and hands each to `visit`. */
export type Sweep = (
  mesh: Mesh,
  tracer: Tracer,
  stages: Set<VertexOutput>,
  visit: (block: Block) => void,
) => void;
