// Follows the pipeline and the bind groups that are set on a pass or a bundle, and finds the resources in them.
import { toArray, toInteger } from './idl.ts';
import { intercept, observe } from './intercept.ts';
import type { ObjectRegistry, Pipeline } from './objects.ts';

/** What a shader runs with. The list of groups is replaced and never changed, so a command can keep it. */
export interface ShaderState<P extends Pipeline = Pipeline> {
  pipeline?: P;
  groups: readonly ({ group: GPUBindGroup; dynamicOffsets: number[] } | null | undefined)[];
}

type ShaderEncoder<P> = GPUBindingCommandsMixin & { setPipeline(pipeline: P): void };

/** This ends a sentence about an object that the recorder did not see being made. */
export const IS_TOO_OLD =
  'is older than the recorder. Call record(device) before the renderer makes it. If the renderer makes its own device, wrap GPUAdapter.prototype.requestDevice, and call record there';

/** Something that a command needs cannot be known. The message ends a sentence about that command. */
export class UnknownState extends Error {}

/** Keeps the state that `getState` returns up to date. */
export function followShaderState<P extends Pipeline>(
  encoder: ShaderEncoder<P>,
  getState: () => ShaderState<P>,
): void {
  observe(encoder, 'setPipeline', (_, pipeline) => {
    getState().pipeline = pipeline;
  });

  // The offsets are a sequence, or else a Uint32Array that is followed by a start and a length.
  type Binder = { setBindGroup(index: number, group: GPUBindGroup | null, ...offsets: unknown[]): void };
  intercept(encoder as Binder, 'setBindGroup', (setBindGroup, index, group, ...rest) => {
    let offsets: Iterable<number>;
    if (rest.length > 1) {
      setBindGroup(index, group, ...rest);
      const start = toInteger(rest[1]);
      offsets = (rest[0] as Uint32Array).subarray(start, start + toInteger(rest[2]));
    } else {
      offsets = rest[0] === undefined ? [] : toArray(rest[0] as Iterable<number>);
      setBindGroup(index, group, offsets);
    }
    const dynamicOffsets = Array.from(offsets, (offset) => toInteger(offset));
    const state = getState();
    const groups = [...state.groups];
    groups[toInteger(index)] = group && { group, dynamicOffsets };
    state.groups = groups;
  });
}

/** Finds what was bound at a group and a binding, if anything, with any dynamic offset added in. */
export function findResource(
  { groups }: ShaderState,
  objects: ObjectRegistry,
  groupIndex: number,
  binding: number,
): GPUBindingResource | undefined {
  if (!groups[groupIndex]) return undefined;
  const { group, dynamicOffsets } = groups[groupIndex];
  const record = objects.groups.get(group);
  if (!record) throw new UnknownState(`its bind group ${groupIndex} ${IS_TOO_OLD}`);
  if (dynamicOffsets.length > 0 && !record.dynamicBindings) {
    throw new UnknownState(`the layout of its bind group ${groupIndex} ${IS_TOO_OLD}`);
  }

  const resource = record.resources.get(binding);
  if (!resource || !('buffer' in resource)) return resource;
  // A binding that is not dynamic has no place in the list, and so no offset.
  const place = record.dynamicBindings?.indexOf(binding) ?? -1;
  const dynamicOffset = dynamicOffsets[place] ?? 0;
  return { ...resource, offset: resource.offset! + dynamicOffset };
}
