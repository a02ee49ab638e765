// A draw's shader, buffers and bindings, as a capture takes them.
import { fail } from '../../math/error.ts';
import { evaluateInteger } from '../layout.ts';
import { reflectVertexFunction } from '../reflect.ts';
import { findAttribute } from '../source.ts';
import type { RecordedDraw } from '../types.ts';
import { type DrawCall, TOO_LATE } from './commands.ts';
import type { ObjectRegistry, Pipeline } from './objects.ts';

/** What is left to `rangesOf`. */
export type DrawRange = Pick<
  RecordedDraw,
  'count' | 'instanceCount' | 'firstVertex' | 'firstInstance' | 'indices'
>;

/** Each variable that a vertex function may use, with its group and its binding. An immediate has neither. */
type Places = [name: string, group?: number, binding?: number][];

const places = /* @__PURE__ */ new WeakMap<Pipeline, Places>();

function placesOf(pipeline: Pipeline): Places {
  if (!places.has(pipeline)) {
    const { resources, declarations } = reflectVertexFunction(pipeline.code!, pipeline.entryPoint);
    const placeOf = (text: string): number[] =>
      ['group', 'binding']
        .flatMap((name) => findAttribute(text, name) ?? [])
        .map((value) => evaluateInteger(value, declarations));
    places.set(
      pipeline,
      resources.map(({ name, text }) => [name, ...placeOf(text)] as Places[0]),
    );
  }
  return places.get(pipeline)!;
}

export function cannotDescribe({ pipeline }: DrawCall, why: string): never {
  return fail(
    'invalid-argument',
    `A draw${pipeline?.label ? ` of '${pipeline.label}'` : ''} cannot be described: ${why}.`,
  );
}

function resourceAt(
  call: DrawCall,
  objects: ObjectRegistry,
  index: number,
  binding: number,
): GPUBindingResource | undefined {
  if (!call.groups[index]) return undefined;
  const { group, offsets } = call.groups[index];
  const { resources, dynamic } =
    objects.groups.get(group) ?? cannotDescribe(call, `its bind group ${index} ${TOO_LATE}`);
  if (offsets.length > 0 && !dynamic)
    cannotDescribe(call, `the layout of its bind group ${index} ${TOO_LATE}`);
  const [resource, shift = 0] = [resources.get(binding), offsets[dynamic?.indexOf(binding) ?? -1]];
  return resource && 'buffer' in resource ? { ...resource, offset: resource.offset! + shift } : resource;
}

export function describe(call: DrawCall, objects: ObjectRegistry): Omit<RecordedDraw, keyof DrawRange> {
  if (!call.pipeline) cannotDescribe(call, 'it has no pipeline. Call setPipeline first');
  const pipeline = objects.pipelines.get(call.pipeline) ?? cannotDescribe(call, `its pipeline ${TOO_LATE}`);
  const { code = cannotDescribe(call, `its shader module ${TOO_LATE}`), layouts, ...rest } = pipeline;
  const bindings = placesOf(pipeline).map(([name, group, binding]) => [
    name,
    group === undefined ? call.immediates : resourceAt(call, objects, group, binding!),
  ]);
  return {
    label: call.pipeline.label,
    code,
    ...rest,
    buffers: layouts.map((layout, slot) =>
      layout && call.vertexBuffers[slot] ? { layout, ...call.vertexBuffers[slot] } : null,
    ),
    bindings: Object.fromEntries(bindings.filter(([, resource]) => resource)),
  };
}
