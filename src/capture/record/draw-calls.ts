// Follows the state of a render pass or a bundle, and reports each draw with the state that it had.
import type { ImmediatesEncoder } from '../device.ts';
import { followShaderState, type ShaderState } from './bind-groups.ts';
import { findDataRange, toInteger } from './idl.ts';
import { observe } from './intercept.ts';
import type { BufferSpan } from './spans.ts';

/** What has been set on a pass or a bundle. Its parts are replaced and never changed, so a draw can keep them. */
interface EncoderState extends ShaderState<GPURenderPipeline> {
  vertexBuffers: readonly (BufferSpan | null | undefined)[];
  indexBuffer?: BufferSpan & { bytesPerIndex: 2 | 4 };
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
  indirect?: BufferSpan;
}

export type DrawCall = EncoderState & DrawCommand;

/** This says why there may be draws that were not seen. */
export interface MissedDraws {
  problem: string;
}

type RenderEncoder = (GPURenderPassEncoder | GPURenderBundleEncoder) &
  Partial<ImmediatesEncoder & Record<'multiDrawIndirect' | 'multiDrawIndexedIndirect', () => void>>;

// These are the sizes of the arguments of `drawIndirect` and of `drawIndexedIndirect`.
const INDIRECT_BYTES = 16;
const INDEXED_INDIRECT_BYTES = 20;

function createState(): EncoderState {
  return { groups: [], vertexBuffers: [], immediates: new Uint8Array() };
}

/** A span with no size reaches to the end of its buffer. */
export function buildSpan(
  buffer: GPUBuffer,
  offset: number | undefined,
  size: number | undefined,
): BufferSpan {
  const start = toInteger(offset);
  return { buffer, offset: start, size: toInteger(size, buffer.size - start) };
}

/** WebGPU draws nothing with arguments that reach beyond the indices that are bound. */
export function overrunsIndices(
  { isIndexed, indexBuffer }: DrawCall,
  { first, count }: DrawArguments,
): boolean {
  return isIndexed && (first + count) * indexBuffer!.bytesPerIndex > indexBuffer!.size;
}

/** Writes `bytes` into a copy of the immediate data, since earlier draws still hold the original. */
function withImmediates(immediates: Uint8Array, offset: number, bytes: Uint8Array): Uint8Array {
  const copy = new Uint8Array(Math.max(immediates.length, offset + bytes.length));
  copy.set(immediates);
  copy.set(bytes, offset);
  return copy;
}

function followState(encoder: RenderEncoder, getState: () => EncoderState): void {
  followShaderState(encoder, getState);
  observe(encoder, 'setVertexBuffer', (_, slot, buffer, offset, size) => {
    const vertexBuffers = [...getState().vertexBuffers];
    vertexBuffers[toInteger(slot)] = buffer && buildSpan(buffer, offset, size);
    getState().vertexBuffers = vertexBuffers;
  });
  observe(encoder, 'setIndexBuffer', (_, buffer, format, offset, size) => {
    const bytesPerIndex = String(format) === 'uint16' ? 2 : 4;
    getState().indexBuffer = { ...buildSpan(buffer, offset, size), bytesPerIndex };
  });
  observe(encoder, 'setImmediates', (_, destination, data, first, count) => {
    const { buffer, byteOffset } = ArrayBuffer.isView(data) ? data : new Uint8Array(data);
    const { offset, size } = findDataRange(data, first, count);
    const bytes = new Uint8Array(buffer, byteOffset + offset, size);
    getState().immediates = withImmediates(getState().immediates, toInteger(destination), bytes);
  });
}

function readArguments(given: Partial<DrawArguments>): DrawArguments {
  return {
    count: toInteger(given.count),
    instanceCount: toInteger(given.instanceCount, 1),
    first: toInteger(given.first),
    baseVertex: toInteger(given.baseVertex),
    firstInstance: toInteger(given.firstInstance),
  };
}

/** Reports each draw of a pass or a bundle. It returns a function that clears the state, as executing a bundle does. */
export function followDraws(
  encoder: RenderEncoder,
  report: (call: DrawCall | MissedDraws) => void,
): () => void {
  let state = createState();
  followState(encoder, () => state);

  observe(encoder, 'draw', (_, ...args) => {
    const [count, instanceCount, first, firstInstance] = args;
    const direct = readArguments({ count, instanceCount, first, firstInstance });
    report({ ...state, isIndexed: false, direct });
  });
  observe(encoder, 'drawIndexed', (_, ...args) => {
    const [count, instanceCount, first, baseVertex, firstInstance] = args;
    const direct = readArguments({ count, instanceCount, first, baseVertex, firstInstance });
    report({ ...state, isIndexed: true, direct });
  });
  observe(encoder, 'drawIndirect', (_, buffer, offset) => {
    report({ ...state, isIndexed: false, indirect: buildSpan(buffer, offset, INDIRECT_BYTES) });
  });
  observe(encoder, 'drawIndexedIndirect', (_, buffer, offset) => {
    report({ ...state, isIndexed: true, indirect: buildSpan(buffer, offset, INDEXED_INDIRECT_BYTES) });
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
