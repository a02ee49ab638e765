// What draws have read, and a set of such reads that can say which of them a write would spoil.
import { STORAGE, STORAGE_BINDING } from '../../gpu/plan/usage.ts';
import type { BufferSpan } from './spans.ts';
import type { Write } from './writes.ts';

interface DrawRead {
  /** This names the input for a warning, as in 'bindings.camera'. */
  name: string;
  /** These are the warnings of the draw that read it. */
  warnings: string[];
}

/** The span moves to a copy if one is made. */
export interface BufferRead extends DrawRead, BufferSpan {
  /** The draw does not use this many bytes at the start of the span. */
  skipped: number;
}

export interface TextureRead extends DrawRead {
  /** This is undefined if the texture is known only by a view that is older than the recorder. */
  texture?: GPUTexture;
}

export type Read = BufferRead | TextureRead;

/** The reads of one buffer all lie from byte `start` up to byte `end`. */
interface BufferReads {
  reads: Set<BufferRead>;
  start: number;
  end: number;
}

function meetsWrite(start: number, end: number, write: BufferSpan): boolean {
  return Math.max(start, write.offset) < Math.min(end, write.offset + write.size);
}

/** Removes from a set, and returns, the items that pass a test. */
function takeWhere<T>(items: Set<T>, isWanted: (item: T) => boolean): T[] {
  const taken = [...items].filter(isWanted);
  for (const item of taken) items.delete(item);
  return taken;
}

/** Holds reads whose buffer or texture still has what was read. */
export class ReadSet {
  readonly #byBuffer = new Map<GPUBuffer, BufferReads>();
  readonly #textureReads = new Set<TextureRead>();

  add(read: Read): void {
    if (!('buffer' in read)) {
      this.#textureReads.add(read);
      return;
    }
    const entry = this.#byBuffer.get(read.buffer) ?? { reads: new Set(), start: Infinity, end: 0 };
    entry.reads.add(read);
    entry.start = Math.min(entry.start, read.offset + read.skipped);
    entry.end = Math.max(entry.end, read.offset + read.size);
    this.#byBuffer.set(read.buffer, entry);
  }

  /** Removes and returns the reads that a write may spoil. */
  take(write: Write): Read[] {
    if (write.kind === 'buffer') {
      // A renderer that fills a buffer as it draws writes beyond all of these, and is spared a look at each.
      const entry = this.#byBuffer.get(write.buffer);
      if (!entry || !meetsWrite(entry.start, entry.end, write)) return [];
      return takeWhere(entry.reads, ({ offset, skipped, size }) =>
        meetsWrite(offset + skipped, offset + size, write),
      );
    }
    if (write.kind === 'texture') {
      // An unknown texture could be any.
      return takeWhere(
        this.#textureReads,
        ({ texture }) => !texture || !write.texture || texture === write.texture,
      );
    }
    return this.#takeWhere((read) => {
      if ('buffer' in read) return (read.buffer.usage & STORAGE) !== 0;
      return !read.texture || (read.texture.usage & STORAGE_BINDING) !== 0;
    });
  }

  takeAll(): Read[] {
    return this.#takeWhere(() => true);
  }

  #takeWhere(isWanted: (read: Read) => boolean): Read[] {
    const sets: Set<Read>[] = Array.from(this.#byBuffer.values(), ({ reads }) => reads);
    sets.push(this.#textureReads);
    return sets.flatMap((reads) => takeWhere(reads, isWanted));
  }
}
