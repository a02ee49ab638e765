// Follows the state of a render pass or a bundle, and reports each draw with the state that it had.
import { fail } from '../../math/error.ts';
import type { ImmediatesEncoder } from '../device.ts';
import { observe } from './intercept.ts';

/** This ends a sentence about an object that the recorder did not see being made. */
export const IS_TOO_OLD = 'is older than the recorder. Call record(device) before the renderer makes it';

/** What has been set on a pass or a bundle. Offsets and sizes are counted in bytes. */
interface EncoderState {
  pipeline?: GPURenderPipeline;
  groups: ({ group: GPUBindGroup; dynamicOffsets: number[] } | null | undefined)[];
  vertexBuffers: ({ data: GPUBuffer; offset: number } | null | undefined)[];
  indexBuffer?: { buffer: GPUBuffer; bytesPerIndex: 2 | 4; offset: number; size: number };
  immediates: Uint8Array;
}

/** The arguments of a draw. `count` and `first` are of indices if it is indexed, and otherwise of vertices. */
export interface DrawArguments {
  count: number;
  instanceCount: number;
  first: number;
  /** This is 0 unless the draw is indexed. */
  baseVertex: number;
  firstInstance: number;
}

/** A draw has either `direct` arguments, or the place of its `indirect` ones. */
interface DrawCommand {
  isIndexed: boolean;
  direct?: DrawArguments;
  indirect?: { buffer: GPUBuffer; offset: number };
}

export type DrawCall = EncoderState & DrawCommand;

/** This says why there may be draws that were not seen. */
export interface MissedDraws {
  problem: string;
}

type RenderEncoder = (GPURenderPassEncoder | GPURenderBundleEncoder) &
  Partial<ImmediatesEncoder & Record<'multiDrawIndirect' | 'multiDrawIndexedIndirect', () => void>>;

export function cannotDescribe({ pipeline }: DrawCall, reason: string): never {
  const subject = pipeline?.label ? `A draw of '${pipeline.label}'` : 'A draw';
  return fail('invalid-argument', `${subject} cannot be described: ${reason}.`);
}

function createState(): EncoderState {
  return { groups: [], vertexBuffers: [], immediates: new Uint8Array() };
}

/** Copies the dynamic offsets of `setBindGroup`, which takes a list, or a range of a Uint32Array. */
function copyDynamicOffsets(
  offsets: Iterable<number> = [],
  start: number = 0,
  length: number = Infinity,
): number[] {
  if (!ArrayBuffer.isView(offsets)) return [...offsets];
  return [...(offsets as Uint32Array).subarray(start, start + length)];
}

/**
 * Views the bytes that `setImmediates` takes. `first` and `count` are in a typed array's elements, or else in
 * bytes.
 */
function viewImmediateData(data: AllowSharedBufferSource, first: number = 0, count?: number): Uint8Array {
  const { buffer, byteOffset, byteLength } = ArrayBuffer.isView(data) ? data : new Uint8Array(data);
  const elementBytes = (data as Uint8Array).BYTES_PER_ELEMENT ?? 1;
  const skipped = elementBytes * first;
  const length = count === undefined ? byteLength - skipped : elementBytes * count;
  return new Uint8Array(buffer, byteOffset + skipped, length);
}

/** Writes `bytes` into a copy of the immediate data, since earlier draws still hold the original. */
function withImmediates(immediates: Uint8Array, offset: number, bytes: Uint8Array): Uint8Array {
  const copy = new Uint8Array(Math.max(immediates.length, offset + bytes.length));
  copy.set(immediates);
  copy.set(bytes, offset);
  return copy;
}

/** Reports each draw of a pass or a bundle. It returns a function that clears the state, as executing a bundle does. */
export function followDraws(
  encoder: RenderEncoder,
  report: (call: DrawCall | MissedDraws) => void,
): () => void {
  let state = createState();

  // These commands set the state.
  observe(encoder, 'setPipeline', (_, pipeline) => {
    state.pipeline = pipeline;
  });
  observe(encoder, 'setBindGroup', (_, index, group, ...rest) => {
    const dynamicOffsets = copyDynamicOffsets(...(rest as Parameters<typeof copyDynamicOffsets>));
    state.groups[index] = group && { group, dynamicOffsets };
  });
  observe(encoder, 'setVertexBuffer', (_, slot, data, offset = 0) => {
    state.vertexBuffers[slot] = data && { data, offset };
  });
  observe(encoder, 'setIndexBuffer', (_, buffer, format, offset = 0, size = buffer.size - offset) => {
    state.indexBuffer = { buffer, bytesPerIndex: format === 'uint16' ? 2 : 4, offset, size };
  });
  observe(encoder, 'setImmediates', (_, offset, data, first, count) => {
    state.immediates = withImmediates(state.immediates, offset, viewImmediateData(data, first, count));
  });

  // These commands draw with it.
  const reportDraw = (command: DrawCommand): void => {
    report({ ...state, groups: [...state.groups], vertexBuffers: [...state.vertexBuffers], ...command });
  };
  observe(encoder, 'draw', (_, ...args) => {
    const [count, instanceCount = 1, first = 0, firstInstance = 0] = args;
    reportDraw({ isIndexed: false, direct: { count, instanceCount, first, baseVertex: 0, firstInstance } });
  });
  observe(encoder, 'drawIndexed', (_, ...args) => {
    const [count, instanceCount = 1, first = 0, baseVertex = 0, firstInstance = 0] = args;
    reportDraw({ isIndexed: true, direct: { count, instanceCount, first, baseVertex, firstInstance } });
  });
  observe(encoder, 'drawIndirect', (_, buffer, offset) => {
    reportDraw({ isIndexed: false, indirect: { buffer, offset } });
  });
  observe(encoder, 'drawIndexedIndirect', (_, buffer, offset) => {
    reportDraw({ isIndexed: true, indirect: { buffer, offset } });
  });
  for (const name of ['multiDrawIndirect', 'multiDrawIndexedIndirect'] as const) {
    observe(encoder, name, () => {
      report({ problem: `${name} is not standard WebGPU, and cannot be recorded. Draw with drawIndirect` });
    });
  }

  return () => {
    state = createState();
  };
}
