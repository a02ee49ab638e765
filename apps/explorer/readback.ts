// Reads a few numbers from a job's buffers, for when the whole of an output is not wanted on the CPU.
import type { JobBuffers } from 'clipspace';
import type { VertexStages } from './backend.ts';

interface BufferSlice {
  buffer: GPUBuffer;
  offset: number;
  size: number;
}

export interface DrawCounts {
  /** This is the number of indices in `visible`. */
  visibleIndices: number;
  /** This is the number of pieces in `clipped`, if the job has that output. */
  clippedPieces: number | undefined;
}

const WORD_BYTES = 4;
const VEC4_BYTES = 16;
/** In `clipped.indirect`, the count of pieces follows the four arguments of `drawIndirect`. */
const PIECE_COUNT_OFFSET = 4 * WORD_BYTES;

/** Reads slices of up to 16 bytes each, in one round trip. */
async function readSlices(device: GPUDevice, slices: BufferSlice[]): Promise<ArrayBuffer[]> {
  const staging = device.createBuffer({
    size: VEC4_BYTES * slices.length,
    usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST,
  });
  const encoder = device.createCommandEncoder();
  for (const [i, { buffer, offset, size }] of slices.entries()) {
    encoder.copyBufferToBuffer(buffer, offset, staging, VEC4_BYTES * i, size);
  }
  device.queue.submit([encoder.finish()]);

  await staging.mapAsync(GPUMapMode.READ);
  const mapped = staging.getMappedRange();
  const copies = slices.map(({ size }, i) => mapped.slice(VEC4_BYTES * i, VEC4_BYTES * i + size));
  staging.destroy();
  return copies;
}

export async function readDrawCounts(
  device: GPUDevice,
  { visible, clipped }: JobBuffers,
): Promise<DrawCounts> {
  const slices = [{ buffer: visible.indirect, offset: 0, size: WORD_BYTES }];
  if (clipped) slices.push({ buffer: clipped.indirect, offset: PIECE_COUNT_OFFSET, size: WORD_BYTES });
  const words = await readSlices(device, slices);
  const [visibleIndices, clippedPieces] = words.map((bytes) => new Uint32Array(bytes)[0]);
  return { visibleIndices, clippedPieces };
}

export async function readVertexStages(
  device: GPUDevice,
  buffers: JobBuffers,
  vertex: number,
): Promise<VertexStages> {
  const [clip, ndc, window, codes] = await readSlices(device, [
    { buffer: buffers.clip, offset: VEC4_BYTES * vertex, size: VEC4_BYTES },
    { buffer: buffers.ndc, offset: VEC4_BYTES * vertex, size: VEC4_BYTES },
    { buffer: buffers.window, offset: VEC4_BYTES * vertex, size: VEC4_BYTES },
    { buffer: buffers.codes, offset: WORD_BYTES * vertex, size: WORD_BYTES },
  ]);
  return {
    clip: new Float32Array(clip),
    ndc: new Float32Array(ndc),
    window: new Float32Array(window),
    codes: new Uint32Array(codes),
  };
}
