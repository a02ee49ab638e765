// Hands the buffers of one chunk or one read on to the next, since new memory costs more than the copy that
// fills it.
import { backgroundTimeout } from '../../spatial/background.ts';
import type { Allocator, Context } from './context.ts';

/** A pool that has had no work for this long frees its buffers. */
const IDLE_MILLISECONDS = 1000;

export class Pool implements Allocator {
  readonly #context: Context;
  readonly #maxIdleBytes: number;
  /** The buffers that wait to be used again, oldest first. */
  readonly #idle: GPUBuffer[] = [];
  #timer?: ReturnType<typeof setTimeout>;

  constructor(context: Context, maxIdleBytes: number) {
    this.#context = context;
    this.#maxIdleBytes = maxIdleBytes;
  }

  /** Reuses an idle buffer that has the same label and usage and at most twice the size, or creates one. */
  allocate(label: string, size: number, usage: number): GPUBuffer {
    const index = this.#idle.findIndex(
      (buffer) =>
        buffer.usage === usage &&
        buffer.size >= size &&
        buffer.size <= 2 * size &&
        buffer.label === `clipspace ${label}`,
    );
    if (index < 0) return this.#context.allocate(label, size, usage);
    return this.#idle.splice(index, 1)[0];
  }

  release(buffer: GPUBuffer): void {
    this.#idle.push(buffer);
    let idleBytes = this.#idle.reduce((sum, { size }) => sum + size, 0);
    while (idleBytes > this.#maxIdleBytes) {
      const oldest = this.#idle.shift()!;
      idleBytes -= oldest.size;
      this.#context.release(oldest);
    }
    clearTimeout(this.#timer);
    this.#timer = backgroundTimeout(() => this.drain(), IDLE_MILLISECONDS);
  }

  /** Frees every idle buffer. */
  drain(): void {
    clearTimeout(this.#timer);
    for (const buffer of this.#idle.splice(0)) this.#context.release(buffer);
  }
}
