// A pass is one sweep over some vertices, from which each of its outputs takes what it needs.
import type { ArrayType } from '../geometry/memory.ts';
import { type Mesh, vertexCount } from '../geometry/mesh.ts';
import {
  type FloatArray,
  isPerVertex,
  type Output,
  type Outputs,
  outputWidth,
  type VertexOutput,
} from '../geometry/outputs.ts';
import type { Block, Pass, RunContext, Sweep } from './collector.ts';
import { type CollectedOutput, COLLECTORS } from './outputs/table.ts';

/** The result of a call, with whichever outputs it asked for. */
export type Results = Partial<Outputs<FloatArray>>;

/** A part of a mesh that holds all that can matter to one output. */
export interface MeshPart {
  mesh: Mesh;
  /** Vertex i of the part is `vertices[i]` of the whole, counted through the instances. */
  vertices: Uint32Array;
  /** Turns the part's output into that of the whole. Returns undefined if the whole must be swept after all. */
  complete(value: unknown): unknown;
}

/** Copies one stage of a block to its place in an array of all the vertices. */
function storeStage(block: Block, stage: VertexOutput, array: FloatArray | Uint32Array): void {
  const width = outputWidth(stage);
  array.set(block[stage].subarray(0, width * block.count), width * block.first);
}

/**
 * Sets up the collectors of some outputs, which check their parts of the view. Returns the function that sweeps the
 * mesh, or just `part` of it, and fills in `result`.
 */
export function preparePass(
  context: RunContext,
  sweep: Sweep,
  outputs: Output[],
  result: Results,
  part?: MeshPart,
): () => void {
  const { tracer, floats } = context;
  const mesh = part ? part.mesh : context.mesh;

  // The sweep computes `stages`. Those in `storedStages` are also copied to `arrays`, for every vertex.
  const storedStages = outputs.filter(isPerVertex);
  const stages = new Set(storedStages);
  const arrays: Results = part ? {} : { ...result };
  const watchers: ((block: Block) => void)[] = [];

  const pass: Pass = {
    ...context,
    mesh,
    watch(wanted, visit) {
      for (const stage of wanted) stages.add(stage);
      watchers.push(visit);
    },
    perVertex<O extends VertexOutput>(stage: O) {
      stages.add(stage);
      if (!arrays[stage]) {
        const type: ArrayType<FloatArray | Uint32Array> = stage === 'codes' ? Uint32Array : floats;
        const length = outputWidth(stage) * vertexCount(mesh);
        arrays[stage] = context.scratch(`'${stage}'`, type, length) as never;
        storedStages.push(stage);
      }
      return arrays[stage] as Outputs<FloatArray>[O];
    },
  };

  const collecting: { output: CollectedOutput; finish: () => unknown }[] = [];
  for (const output of outputs) {
    if (!isPerVertex(output)) collecting.push({ output, finish: COLLECTORS[output](pass) });
  }

  const visitBlock = (block: Block): void => {
    for (const stage of storedStages) storeStage(block, stage, arrays[stage]!);
    for (const watcher of watchers) watcher(block);
  };

  return () => {
    tracer.part = part?.vertices;
    if (stages.size > 0) sweep(context.mesh, tracer, stages, visitBlock);
    for (const { output, finish } of collecting) {
      const value = part ? part.complete(finish()) : finish();
      result[output] = value as never;
      if (value === undefined) {
        const sweepWholeMesh = preparePass(context, sweep, [output], result);
        sweepWholeMesh();
      }
    }
  };
}
