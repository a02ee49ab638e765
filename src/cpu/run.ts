// A whole call on the CPU: one sweep over the vertices, from which each output takes what it needs.
import type { Geometry } from '../geometry/geometry.ts';
import { arrayOf } from '../geometry/decode.ts';
import { allocate, type ArrayType } from '../geometry/memory.ts';
import { meshOf, vertexCount } from '../geometry/mesh.ts';
import {
  type FloatArray,
  isPerVertex,
  meshFor,
  type Output,
  type Outputs,
  outputsOf,
  type TransformOptions,
  vertexArrays,
  type VertexOutput,
  widthOf,
} from '../geometry/outputs.ts';
import type { View } from '../viewing/view.ts';
import { bounds } from './bounds.ts';
import { clipped } from './clipped.ts';
import type { Block, Collector, CpuJob, Sweep } from './collector.ts';
import { nearest } from './nearest.ts';
import { picked } from './picked.ts';
import { selected } from './selected.ts';
import { touched } from './touched.ts';
import { Tracer } from './tracer.ts';
import { visible } from './visible.ts';
import { visibleInstances } from './visible-instances.ts';

const COLLECTORS: { [O in Exclude<Output, VertexOutput>]: Collector<Outputs<FloatArray>[O]> } = {
  visible,
  clipped,
  bounds,
  selected,
  picked,
  visibleInstances,
  nearest,
  touched,
};

export function runOnCpu(
  geometry: Geometry,
  view: View,
  options: TransformOptions<Output, FloatArray>,
  floats: ArrayType<FloatArray>,
  sweep: Sweep,
): Partial<Outputs<FloatArray>> {
  const given = meshOf(geometry);
  const outputs = outputsOf(options, given);
  const mesh = meshFor(outputs, given);
  const tracer = new Tracer(mesh, view);
  if (mesh.indices) arrayOf(mesh.indices); // Refuses a GPUBuffer before `into` is touched.
  const result = vertexArrays(vertexCount(mesh), outputs, floats, options.into);

  const arrays = { ...result };
  const stages = new Set(outputs.filter(isPerVertex));
  const kept = [...stages];
  const watchers: ((block: Block) => void)[] = [];
  const job: CpuJob = {
    mesh,
    view,
    tracer,
    floats,
    watch(wanted, visit) {
      for (const stage of wanted) stages.add(stage);
      watchers.push(visit);
    },
    perVertex<O extends VertexOutput>(stage: O) {
      const type: ArrayType<unknown> = stage === 'codes' ? Uint32Array : floats;
      if (!arrays[stage]) kept.push(stage);
      stages.add(stage);
      const length = widthOf(stage) * vertexCount(mesh);
      arrays[stage] ??= allocate(type, length, `'${stage}'`) as Outputs<FloatArray>[O];
      return arrays[stage] as Outputs<FloatArray>[O];
    },
  };
  const finishers = outputs.flatMap((output) =>
    isPerVertex(output) ? [] : [[output, COLLECTORS[output](job)] as const],
  );

  if (stages.size > 0)
    sweep(mesh, tracer, stages, (block) => {
      for (const stage of kept)
        arrays[stage]!.set(
          block[stage].subarray(0, widthOf(stage) * block.count),
          widthOf(stage) * block.first,
        );
      for (const visit of watchers) visit(block);
    });
  for (const [output, finish] of finishers) Object.assign(result, { [output]: finish() });
  return result;
}
