// Keeps what draws have read from a write that is about to change it: by a copy where that can be done, and otherwise by
// a warning on each draw.
import { ALIGNMENT, COPY_DST, COPY_SRC, roundUp } from '../../gpu/plan/usage.ts';
import { LABEL } from '../device.ts';
import type { BufferRead, Read } from './reads.ts';
import { roundDownToWord } from './spans.ts';
import type { Write } from './writes.ts';

/** Says why a write's victims cannot be copied just before it, if they cannot. */
function findObstacle(write: Write): string | undefined {
  if (write.kind === 'unknown') return 'a shader whose pipeline or bind group is older than the recorder ran';
  if (write.kind === 'texture') return 'a texture that it may show was written or destroyed';
  if (write.buffer.usage & COPY_SRC) return undefined;
  return 'its buffer, which is older than the recorder and lacks COPY_SRC usage, was written or destroyed';
}

/** Warns that these reads are lost. A write that could have been preceded by a copy came too soon for one. */
export function warnOfWrite(reads: Read[], write: Write): void {
  const cause =
    findObstacle(write) ??
    'a command in the same encoder, before which no copy could be put, wrote its buffer';
  for (const { name, warnings } of reads) {
    warnings.push(`${name} may not be as the draw read it, since afterwards ${cause}.`);
  }
}

/** Moves reads of one buffer to one copy, which they share. Only they hold it, so it goes when their draws do. */
function copyReads(device: GPUDevice, encoder: GPUCommandEncoder, reads: BufferRead[]): void {
  const source = reads[0].buffer;
  let first = Infinity;
  let end = 0;
  for (const { offset, size } of reads) {
    first = Math.min(first, offset);
    end = Math.max(end, offset + size);
  }
  // The offsets must be as well aligned in the copy as they were.
  const start = first - (first % ALIGNMENT);
  const size = roundUp(Math.min(end, source.size), 4) - start;

  const label = `${LABEL}: a copy of '${source.label}'`;
  const copy = device.createBuffer({ label, size, usage: source.usage | COPY_DST });
  // Half a word at the end of a buffer can be neither copied nor written, so it is 0.
  encoder.copyBufferToBuffer(source, start, copy, 0, Math.min(size, roundDownToWord(source.size) - start));
  for (const read of reads) {
    read.buffer = copy;
    read.offset -= start;
  }
}

/** Keeps reads from a write. `getEncoder` gives an encoder whose commands will run before it. */
export function keepReads(
  device: GPUDevice,
  reads: Read[],
  write: Write,
  getEncoder: () => GPUCommandEncoder,
): void {
  if (reads.length === 0) return;
  if (findObstacle(write)) warnOfWrite(reads, write);
  else copyReads(device, getEncoder(), reads as BufferRead[]);
}
