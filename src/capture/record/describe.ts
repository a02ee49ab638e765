// Describes a draw's shader, buffers and bindings as a capture takes them. ranges.ts supplies the rest.
import { evaluateAttribute } from '../evaluate.ts';
import { reflectVertexFunction } from '../reflect.ts';
import type { RecordedDraw } from '../types.ts';
import { cannotDescribe, type DrawCall, IS_TOO_OLD } from './draw-calls.ts';
import type { ObjectRegistry, PipelineRecord } from './objects.ts';
import type { DrawRange } from './ranges.ts';

/** A variable that a vertex function may use. Immediate data has no group and no binding. */
interface ResourceVariable {
  name: string;
  group?: number;
  binding?: number;
}

const variablesByPipeline = /* @__PURE__ */ new WeakMap<PipelineRecord, ResourceVariable[]>();

/** Lists the variables that a pipeline's vertex function may use. Its code is read only the first time. */
function cachedVariables(pipeline: PipelineRecord): ResourceVariable[] {
  const cached = variablesByPipeline.get(pipeline);
  if (cached) return cached;

  const { resources, declarations } = reflectVertexFunction(pipeline.code!, pipeline.entryPoint);
  const variables = resources.map(({ name, text }) => ({
    name,
    group: evaluateAttribute(text, 'group', declarations),
    binding: evaluateAttribute(text, 'binding', declarations),
  }));
  variablesByPipeline.set(pipeline, variables);
  return variables;
}

/** Finds what a draw had bound at a group and a binding, if anything, with any dynamic offset added in. */
function findResource(
  call: DrawCall,
  objects: ObjectRegistry,
  groupIndex: number,
  binding: number,
): GPUBindingResource | undefined {
  if (!call.groups[groupIndex]) return undefined;
  const { group, dynamicOffsets } = call.groups[groupIndex];
  const record = objects.groups.get(group);
  if (!record) cannotDescribe(call, `its bind group ${groupIndex} ${IS_TOO_OLD}`);
  if (dynamicOffsets.length > 0 && !record.dynamicBindings) {
    cannotDescribe(call, `the layout of its bind group ${groupIndex} ${IS_TOO_OLD}`);
  }

  const resource = record.resources.get(binding);
  if (!resource || !('buffer' in resource)) return resource;
  // A binding that is not dynamic has no place in the list, and so no offset.
  const place = record.dynamicBindings?.indexOf(binding) ?? -1;
  const dynamicOffset = dynamicOffsets[place] ?? 0;
  return { ...resource, offset: resource.offset! + dynamicOffset };
}

export function describeDraw(call: DrawCall, objects: ObjectRegistry): Omit<RecordedDraw, keyof DrawRange> {
  if (!call.pipeline) cannotDescribe(call, 'it has no pipeline. Call setPipeline first');
  const pipeline = objects.pipelines.get(call.pipeline);
  if (!pipeline) cannotDescribe(call, `its pipeline ${IS_TOO_OLD}`);
  const { code, layouts, ...settings } = pipeline;
  if (code === undefined) cannotDescribe(call, `its shader module ${IS_TOO_OLD}`);

  const bindings: RecordedDraw['bindings'] = {};
  for (const { name, group, binding } of cachedVariables(pipeline)) {
    const resource = group === undefined ? call.immediates : findResource(call, objects, group, binding!);
    if (resource) bindings[name] = resource;
  }
  const buffers = layouts.map((layout, slot) => {
    const vertexBuffer = call.vertexBuffers[slot];
    return layout && vertexBuffer ? { layout, ...vertexBuffer } : null;
  });
  return { label: call.pipeline.label, code, ...settings, buffers, bindings };
}
