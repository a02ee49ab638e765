import { backgroundTimeout } from '../../spatial/background.ts';
import type { Allocator, Context } from './context.ts';

const IDLE_MILLISECONDS = 1000;

/**
 * Hands the buffers of one chunk or one read on to the next: new memory costs more than the
 * copy that fills it. It holds at most `most` bytes, and nothing after a second without work.
 */
export class Pool implements Allocator {
  readonly #context: Context;
  readonly #most: number;
  /** Oldest first. */
  readonly #idle: GPUBuffer[] = [];
  #timer?: ReturnType<typeof setTimeout>;

  constructor(context: Context, most: number) {
    this.#most = most;
    this.#context = context;
  }

  allocate(label: string, size: number, usage: number): GPUBuffer {
    const at = this.#idle.findIndex(
      (buffer) =>
        buffer.usage === usage &&
        buffer.size >= size &&
        buffer.size <= 2 * size &&
        buffer.label === `clipspace ${label}`,
    );
    return at < 0 ? this.#context.allocate(label, size, usage) : this.#idle.splice(at, 1)[0];
  }

  release(buffer: GPUBuffer): void {
    this.#idle.push(buffer);
    let bytes = this.#idle.reduce((sum, { size }) => sum + size, 0);
    while (bytes > this.#most) {
      const oldest = this.#idle.shift()!;
      bytes -= oldest.size;
      this.#context.release(oldest);
    }
    clearTimeout(this.#timer);
    this.#timer = backgroundTimeout(() => this.drain(), IDLE_MILLISECONDS);
  }

  drain(): void {
    clearTimeout(this.#timer);
    for (const buffer of this.#idle.splice(0)) this.#context.release(buffer);
  }
}
