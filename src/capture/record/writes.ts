// Follows every way in which a buffer or a texture that a draw has read can change. A buffer that a draw can read
// cannot be mapped again, so there are only the queue, an encoder's copies, attachments and shaders.
import { isGpuBuffer } from '../../geometry/column.ts';
import { findResource, type ShaderState } from './bind-groups.ts';
import { buildSpan } from './draw-calls.ts';
import { findDataRange, toInteger } from './idl.ts';
import { intercept, type Restore } from './intercept.ts';
import type { ObjectRegistry } from './objects.ts';
import type { BufferSpan } from './spans.ts';
import { findViewSource } from './texture-views.ts';
import { listVariables } from './variables.ts';

export type Write =
  | ({ kind: 'buffer' } & BufferSpan)
  /** There is no `texture` if it is known only by a view that is older than the recorder. */
  | { kind: 'texture'; texture?: GPUTexture }
  /** A shader whose code or bind groups are older than the recorder may write to any storage. */
  | { kind: 'unknown' };

/** A query's result takes this many bytes. */
const QUERY_BYTES = 8;

/** Each method that writes has a function here, which says from its arguments what it will write. */
type WritingMethods<T> = {
  [K in keyof T]?: T[K] extends (...args: infer A) => unknown ? (...args: A) => Write | undefined : never;
};

/** The call has yet to be made, and WebGPU will throw if its destination is no buffer. */
function writeToBuffer(buffer: unknown, offset: unknown, size: unknown): Write | undefined {
  if (!isGpuBuffer(buffer)) return undefined;
  return { kind: 'buffer', ...buildSpan(buffer, offset as number, size as number) };
}

function writeToTexture(destination: GPUTexelCopyTextureInfo): Write {
  return { kind: 'texture', texture: destination?.texture };
}

const QUEUE_METHODS: WritingMethods<GPUQueue> = {
  writeBuffer: (buffer, offset, data, first, count) =>
    writeToBuffer(buffer, offset, findDataRange(data, first, count).size),
  writeTexture: writeToTexture,
  copyExternalImageToTexture: (_, destination) => writeToTexture(destination),
};

const ENCODER_METHODS: WritingMethods<GPUCommandEncoder> = {
  copyBufferToBuffer(...args: unknown[]) {
    // The short form has no offsets. In both forms, the size is by default the rest of the source.
    const isShort = args.length < 4;
    const [source, sourceOffset, destination, offset, size] = isShort
      ? [args[0], 0, args[1], 0, args[2]]
      : args;
    const rest = (source as GPUBuffer)?.size - toInteger(sourceOffset);
    return writeToBuffer(destination, offset, toInteger(size, rest));
  },
  clearBuffer: writeToBuffer,
  // How far the rows reach depends on the format, so all that follows their start counts.
  copyTextureToBuffer: (_, destination) => writeToBuffer(destination?.buffer, destination?.offset, undefined),
  resolveQuerySet: (_set, _first, count, buffer, offset) =>
    writeToBuffer(buffer, offset, QUERY_BYTES * toInteger(count)),
  copyBufferToTexture: (_, destination) => writeToTexture(destination),
  copyTextureToTexture: (_, destination) => writeToTexture(destination),
};

function followMethods<T extends object>(
  object: T,
  methods: WritingMethods<T>,
  beforeWrite: (write: Write) => void,
): Restore[] {
  type Method<Result> = (...args: unknown[]) => Result;
  return Object.entries(methods as Record<string, Method<Write | undefined>>).map(([name, findWrite]) =>
    intercept(object as Record<string, Method<unknown>>, name, (callOriginal, ...args) => {
      const write = findWrite(...args);
      if (write) beforeWrite(write);
      return callOriginal(...args);
    }),
  );
}

/** Tells `beforeWrite` of each write by a queue, just before it is made. */
export function followQueueWrites(queue: GPUQueue, beforeWrite: (write: Write) => void): Restore[] {
  return followMethods(queue, QUEUE_METHODS, beforeWrite);
}

/** Tells `beforeWrite` of each command that writes outside a pass, just before it is encoded. */
export function followEncoderWrites(encoder: GPUCommandEncoder, beforeWrite: (write: Write) => void): void {
  followMethods(encoder, ENCODER_METHODS, beforeWrite);
}

function writeToResource(resource: GPUBindingResource): Write {
  if ('buffer' in resource) return { kind: 'buffer', ...(resource as BufferSpan) };
  return { kind: 'texture', texture: findViewSource(resource as GPUTextureView)?.texture };
}

/** Lists all that a draw or a dispatch has the right to write. */
export function listShaderWrites(state: ShaderState, objects: ObjectRegistry): Write[] {
  const stage = state.pipeline && objects.writingStages.get(state.pipeline);
  if (stage === null || !state.groups.some(Boolean)) return [];
  if (stage?.code === undefined) return [{ kind: 'unknown' }];
  try {
    return listVariables(stage)
      .filter(({ isWritable }) => isWritable)
      .flatMap(({ group, binding }) => findResource(state, objects, group!, binding!) ?? [])
      .map(writeToResource);
  } catch {
    // A bind group is too old, or the code cannot be read. Neither may stop the renderer.
    return [{ kind: 'unknown' }];
  }
}
