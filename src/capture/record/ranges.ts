// Works out which vertices and instances a draw has, from its arguments and its indices.
import { UINT32_RESTART } from '../../geometry/indices.ts';
import type { RecordedDraw } from '../types.ts';
import { type DrawArguments, type DrawCall, overrunsIndices } from './draw-calls.ts';
import type { DrawInputs } from './inputs.ts';
import type { BufferSpan } from './spans.ts';

type DrawRange = Pick<RecordedDraw, 'count' | 'instanceCount' | 'firstVertex' | 'firstInstance' | 'indices'>;

const LITTLE_ENDIAN = true;

const NOTHING: DrawArguments = { count: 0, instanceCount: 0, first: 0, baseVertex: 0, firstInstance: 0 };

/** Reads indirect arguments. WebGPU draws nothing from a first instance that the device cannot take. */
function readIndirectArguments(bytes: DataView, call: DrawCall, device: GPUDevice): DrawArguments {
  const word = (i: number): number => bytes.getUint32(4 * i, LITTLE_ENDIAN);
  const count = word(0);
  const instanceCount = word(1);
  const first = word(2);
  // Only an indexed draw has a base vertex, which is signed.
  const baseVertex = call.isIndexed ? bytes.getInt32(4 * 3, LITTLE_ENDIAN) : 0;
  const firstInstance = word(call.isIndexed ? 4 : 3);

  const lacksFeature = firstInstance > 0 && !device.features.has('indirect-first-instance');
  return lacksFeature ? NOTHING : { count, instanceCount, first, baseVertex, firstInstance };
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
    indices[i] = indices[i] === restartIndex ? UINT32_RESTART : indices[i] - lowest;
  }
  return { lowest, vertexCount: Math.max(highest + 1 - lowest, 0) };
}

/** `contents` has the bytes of the draw's indirect arguments and of its indices. */
export function buildRange(
  device: GPUDevice,
  call: DrawCall,
  inputs: DrawInputs,
  contents: Map<BufferSpan, DataView>,
): DrawRange {
  const args = call.direct ?? readIndirectArguments(contents.get(inputs.indirect!)!, call, device);
  const { count, instanceCount, first, baseVertex, firstInstance } = overrunsIndices(call, args)
    ? NOTHING
    : args;
  if (!call.isIndexed) return { count, instanceCount, firstVertex: first, firstInstance };

  // The bytes of a direct draw already start at its first index.
  const { bytesPerIndex } = call.indexBuffer!;
  const indices = readIndices(contents.get(inputs.indices!), bytesPerIndex, call.direct ? 0 : first, count);

  const isStrip = inputs.pipeline.topology.endsWith('strip');
  const largestIndex = 2 ** (8 * bytesPerIndex) - 1;
  const { lowest, vertexCount } = renumber(indices, isStrip ? largestIndex : -1);
  const firstVertex = vertexCount > 0 ? baseVertex + lowest : 0;
  return { count: vertexCount, instanceCount, firstVertex, firstInstance, indices };
}
