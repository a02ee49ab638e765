// Works out which vertices and instances each draw has. Indirect arguments and indices are read back for it.
import type { Context } from '../../gpu/device/context.ts';
import { COPY_SRC } from '../../gpu/plan/usage.ts';
import type { RecordedDraw } from '../types.ts';
import { cannotDescribe, type DrawArguments, type DrawCall, IS_TOO_OLD } from './draw-calls.ts';
import { type BufferSpan, readSpans } from './spans.ts';

export type DrawRange = Pick<
  RecordedDraw,
  'count' | 'instanceCount' | 'firstVertex' | 'firstInstance' | 'indices'
>;

/** What must be read back for one draw. */
interface DrawSpans {
  indirect?: BufferSpan;
  /** The indices that a direct draw uses, or all that an indirect one might. */
  indices?: BufferSpan;
}

/** This restarts a strip in `RecordedDraw.indices`, whatever the type of the renderer's own. */
const RESTART_INDEX = 0xffffffff;

// These are the sizes of the arguments of `drawIndirect` and of `drawIndexedIndirect`.
const DRAW_ARGUMENT_BYTES = 16;
const INDEXED_INDIRECT_BYTES = 20;

const LITTLE_ENDIAN = true;

function checkReadable(call: DrawCall, buffer: GPUBuffer, role: 'indirect' | 'index'): void {
  if (buffer.usage & COPY_SRC) return;
  cannotDescribe(
    call,
    `its ${role} buffer cannot be read, since it ${IS_TOO_OLD}, or give it COPY_SRC usage`,
  );
}

function findSpans(call: DrawCall): DrawSpans {
  const { isIndexed, direct, indirect, indexBuffer } = call;
  const spans: DrawSpans = {};
  if (indirect) {
    checkReadable(call, indirect.buffer, 'indirect');
    spans.indirect = { ...indirect, size: isIndexed ? INDEXED_INDIRECT_BYTES : DRAW_ARGUMENT_BYTES };
  }
  if (isIndexed) {
    if (!indexBuffer) cannotDescribe(call, 'it has no index buffer. Call setIndexBuffer first');
    const { buffer, bytesPerIndex, offset } = indexBuffer;
    checkReadable(call, buffer, 'index');
    spans.indices = direct
      ? { buffer, offset: offset + bytesPerIndex * direct.first, size: bytesPerIndex * direct.count }
      : indexBuffer;
  }
  return spans;
}

/**
 * Reads indirect arguments. WebGPU draws nothing for those that a direct draw would be refused for, so they
 * become 0.
 */
function readIndirectArguments(bytes: DataView, call: DrawCall, device: GPUDevice): DrawArguments {
  const word = (i: number): number => bytes.getUint32(4 * i, LITTLE_ENDIAN);
  const count = word(0);
  const instanceCount = word(1);
  const first = word(2);
  // Only an indexed draw has a base vertex, which is signed.
  const baseVertex = call.isIndexed ? bytes.getInt32(4 * 3, LITTLE_ENDIAN) : 0;
  const firstInstance = word(call.isIndexed ? 4 : 3);

  const lacksFeature = firstInstance > 0 && !device.features.has('indirect-first-instance');
  const overrunsIndices =
    call.isIndexed && (first + count) * call.indexBuffer!.bytesPerIndex > call.indexBuffer!.size;
  if (lacksFeature || overrunsIndices) {
    return { count: 0, instanceCount: 0, first: 0, baseVertex: 0, firstInstance: 0 };
  }
  return { count, instanceCount, first, baseVertex, firstInstance };
}

/** Reads `count` indices from number `first` on. `bytes` is undefined only if there are none. */
function readIndices(
  bytes: DataView | undefined,
  bytesPerIndex: 2 | 4,
  first: number,
  count: number,
): Uint32Array {
  const indices = new Uint32Array(count);
  for (let i = 0; i < count; i++) {
    const at = bytesPerIndex * (first + i);
    indices[i] =
      bytesPerIndex === 2 ? bytes!.getUint16(at, LITTLE_ENDIAN) : bytes!.getUint32(at, LITTLE_ENDIAN);
  }
  return indices;
}

/**
 * Makes indices count from the lowest of them. It returns that one, and how many vertices there are from it to the
 * highest. `restartIndex` is the value that restarts a strip, or -1 if none does.
 */
function renumber(indices: Uint32Array, restartIndex: number): { lowest: number; vertexCount: number } {
  let lowest = Infinity;
  let highest = -1;
  for (const index of indices) {
    if (index === restartIndex) continue;
    if (index < lowest) lowest = index;
    if (index > highest) highest = index;
  }
  for (let i = 0; i < indices.length; i++) {
    indices[i] = indices[i] === restartIndex ? RESTART_INDEX : indices[i] - lowest;
  }
  return { lowest, vertexCount: Math.max(highest + 1 - lowest, 0) };
}

function buildRange(
  call: DrawCall,
  topology: GPUPrimitiveTopology,
  { count, instanceCount, first, baseVertex, firstInstance }: DrawArguments,
  indexBytes: DataView | undefined,
): DrawRange {
  if (!call.isIndexed) return { count, instanceCount, firstVertex: first, firstInstance };

  // The bytes of a direct draw already start at its first index.
  const { bytesPerIndex } = call.indexBuffer!;
  const indices = readIndices(indexBytes, bytesPerIndex, call.direct ? 0 : first, count);

  const largestIndex = 2 ** (8 * bytesPerIndex) - 1;
  const { lowest, vertexCount } = renumber(indices, topology.endsWith('strip') ? largestIndex : -1);
  const firstVertex = vertexCount > 0 ? baseVertex + lowest : 0;
  return { count: vertexCount, instanceCount, firstVertex, firstInstance, indices };
}

/** Works out the range of each call. `topologies` has that of each call's pipeline. */
export async function readDrawRanges(
  context: Context,
  calls: DrawCall[],
  topologies: GPUPrimitiveTopology[],
): Promise<DrawRange[]> {
  const spansByCall = calls.map(findSpans);
  const allSpans = spansByCall.flatMap((spans): BufferSpan[] => Object.values(spans));
  const views = await readSpans(context, allSpans);

  return calls.map((call, i) => {
    const { indirect, indices } = spansByCall[i];
    const args = call.direct ?? readIndirectArguments(views.get(indirect!)!, call, context.device);
    return buildRange(call, topologies[i], args, indices && views.get(indices));
  });
}
