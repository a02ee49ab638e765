// Reads many spans of a renderer's buffers, with one copy from each buffer.
import type { Context } from '../../gpu/device/context.ts';
import { roundUp } from '../../gpu/plan/usage.ts';

/** Some of a buffer. `offset` and `size` are counted in bytes, and need not be whole words. */
export interface BufferSpan {
  buffer: GPUBuffer;
  offset: number;
  size: number;
}

/** The whole words of a buffer that cover all of its spans, from byte `start` up to byte `end`. */
interface CoveringWords {
  start: number;
  end: number;
}

export function roundDownToWord(bytes: number): number {
  return bytes - (bytes % 4);
}

function findCoveringWords(spans: BufferSpan[]): Map<GPUBuffer, CoveringWords> {
  const covers = new Map<GPUBuffer, CoveringWords>();
  for (const { buffer, offset, size } of spans) {
    const cover = covers.get(buffer) ?? { start: Infinity, end: 0 };
    cover.start = Math.min(cover.start, roundDownToWord(offset));
    cover.end = Math.max(cover.end, roundUp(offset + size, 4));
    covers.set(buffer, cover);
  }
  return covers;
}

async function download(
  context: Context,
  buffer: GPUBuffer,
  { start, end }: CoveringWords,
): Promise<ArrayBuffer> {
  const bytes = new Uint8Array(end - start);
  // Half a word at the end of a buffer can be neither copied nor written, so it is 0.
  const size = Math.min(end, roundDownToWord(buffer.size)) - start;
  if (size > 0) {
    await context.download(
      size,
      (mapped) => bytes.set(new Uint8Array(mapped)),
      () => [buffer, start],
    );
  }
  return bytes.buffer;
}

/** Reads each span that is not empty. All are copied before this first waits, and so come from one frame. */
export async function readSpans(context: Context, spans: BufferSpan[]): Promise<Map<BufferSpan, DataView>> {
  const filledSpans = spans.filter(({ size }) => size > 0);
  const covers = findCoveringWords(filledSpans);
  const contents = new Map<GPUBuffer, ArrayBuffer>();
  const downloads = Array.from(covers, async ([buffer, cover]) => {
    contents.set(buffer, await download(context, buffer, cover));
  });
  await Promise.all(downloads);

  const views = new Map<BufferSpan, DataView>();
  for (const span of filledSpans) {
    const { buffer, offset, size } = span;
    const { start } = covers.get(buffer)!;
    views.set(span, new DataView(contents.get(buffer)!, offset - start, size));
  }
  return views;
}
