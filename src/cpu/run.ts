// A whole call on the CPU: one sweep over the vertices, from which each output takes what it needs. An output for which
// a spatial index can choose a small part gets a sweep of its own, over that.
import { requireArray } from '../geometry/decode.ts';
import type { Geometry } from '../geometry/geometry.ts';
import { allocate, type ArrayType } from '../geometry/memory.ts';
import { type Mesh, buildMesh, vertexCount } from '../geometry/mesh.ts';
import {
  type FloatArray,
  isPerVertex,
  trimMesh,
  type Output,
  type Outputs,
  checkOutputs,
  type TransformOptions,
  vertexArrays,
  type VertexOutput,
  outputWidth,
} from '../geometry/outputs.ts';
import { type Region, buildRegion } from '../viewing/region.ts';
import type { View } from '../viewing/view.ts';
import { bounds } from './outputs/bounds.ts';
import { clipped } from './outputs/clipped.ts';
import type { Block, Collector, RunContext, Pass, Sweep } from './collector.ts';
import { nearest } from './outputs/nearest.ts';
import { picked } from './outputs/picked.ts';
import { selected } from './outputs/selected.ts';
import { touched } from './outputs/touched.ts';
import { Tracer } from './tracer.ts';
import { visible } from './outputs/visible.ts';
import { visibleInstances } from './outputs/visible-instances.ts';

export type Collected = Exclude<Output, VertexOutput>;
type Results = Partial<Outputs<FloatArray>>;

const COLLECTORS: { [O in Collected]: Collector<Outputs<FloatArray>[O]> } = {
  visible,
  clipped,
  bounds,
  selected,
  picked,
  visibleInstances,
  nearest,
  touched,
};

/** Some of a mesh, which is all that can matter to an output. */
export interface MeshPart {
  mesh: Mesh;
  /** The output vertex that each of its own is. */
  vertices: Uint32Array;
  /** The output of the whole, given that of the part; or undefined, if the whole must be swept after all. */
  complete(value: unknown): unknown;
}

/** How a call is computed. */
export interface Path {
  floats: ArrayType<FloatArray>;
  sweep: Sweep;
  /** Where the arrays to work in are kept between calls. */
  scratch?: Map<string, FloatArray | Uint32Array | Uint8Array>;
  choose?(frame: RunContext, output: Collected): MeshPart | undefined;
}

function frameOf(mesh: Mesh, view: View, { floats, scratch }: Path): RunContext {
  let region: Region | undefined;
  return {
    mesh,
    view,
    tracer: new Tracer(mesh, view),
    floats,
    isCloud: mesh.corners === 1 && !mesh.indices,
    region: () => (region ??= buildRegion(view.region, vertexCount(mesh))),
    scratch(name, type, length) {
      const kept = scratch?.get(name);
      const array = kept && kept.length >= length ? kept : allocate(type, length, name);
      scratch?.set(name, array);
      return array as never;
    },
  };
}

/** Sets up the collectors, which check their parts of the view, and returns what runs the pass and fills in `result`. */
function passOf(
  frame: RunContext,
  sweep: Sweep,
  outputs: Output[],
  result: Results,
  part?: MeshPart,
): () => void {
  const [{ tracer, floats }, { mesh }] = [frame, part ?? frame];
  const kept = outputs.filter(isPerVertex);
  const [arrays, stages] = [part ? {} : { ...result }, new Set(kept)];
  const watchers: ((block: Block) => void)[] = [];
  const pass: Pass = {
    ...frame,
    mesh,
    watch(wanted, visit) {
      for (const stage of wanted) stages.add(stage);
      watchers.push(visit);
    },
    perVertex<O extends VertexOutput>(stage: O) {
      const type: ArrayType<FloatArray | Uint32Array> = stage === 'codes' ? Uint32Array : floats;
      if (!arrays[stage]) kept.push(stage);
      stages.add(stage);
      arrays[stage] ??= frame.scratch(`'${stage}'`, type, outputWidth(stage) * vertexCount(mesh)) as never;
      return arrays[stage] as Outputs<FloatArray>[O];
    },
  };
  const finishers = outputs.flatMap((output) =>
    isPerVertex(output) ? [] : [[output, COLLECTORS[output](pass)] as const],
  );
  const visit = (block: Block): void => {
    for (const stage of kept)
      arrays[stage]!.set(
        block[stage].subarray(0, outputWidth(stage) * block.count),
        outputWidth(stage) * block.first,
      );
    for (const watcher of watchers) watcher(block);
  };
  return () => {
    tracer.part = part?.vertices;
    if (stages.size > 0) sweep(frame.mesh, tracer, stages, visit);
    for (const [output, finish] of finishers) {
      result[output] = (part ? part.complete(finish()) : finish()) as never;
      if (result[output] === undefined) passOf(frame, sweep, [output], result)();
    }
  };
}

/** Computes some outputs of a mesh that has just what they read. */
export function runMesh(
  mesh: Mesh,
  view: View,
  outputs: Output[],
  into: Results | undefined,
  path: Path,
): Results {
  const frame = frameOf(mesh, view, path);
  if (mesh.indices) requireArray(mesh.indices); // Refuses a GPUBuffer before `into` is touched.
  const result = vertexArrays(vertexCount(mesh), outputs, path.floats, into);
  const [passes, rest]: [(() => void)[], Output[]] = [[], []];
  for (const output of outputs) {
    const part = isPerVertex(output) ? undefined : path.choose?.(frame, output);
    if (part) passes.push(passOf(frame, path.sweep, [output], result, part));
    else rest.push(output);
    // The keys keep the order of the outputs, whichever pass comes first.
    result[output] ??= undefined;
  }
  if (rest.length > 0) passes.push(passOf(frame, path.sweep, rest, result));
  for (const run of passes) run();
  return result;
}

export function runGeometry(
  geometry: Geometry,
  view: View,
  options: TransformOptions<Output, FloatArray>,
  path: Path,
): Results {
  const mesh = buildMesh(geometry);
  const outputs = checkOutputs(options, mesh);
  return runMesh(trimMesh(outputs, mesh), view, outputs, options.into, path);
}
