import type { Allocator, Context } from './context.ts';

/** Hands the buffers of one chunk on to the next, until it is drained. */
export class Pool implements Allocator {
  readonly #context: Context;
  #idle: GPUBuffer[] = [];

  constructor(context: Context) {
    this.#context = context;
  }

  allocate(label: string, size: number, usage: number): GPUBuffer {
    const at = this.#idle.findIndex(
      (buffer) => buffer.usage === usage && buffer.size >= size && buffer.label === `clipspace ${label}`,
    );
    return at < 0 ? this.#context.allocate(label, size, usage) : this.#idle.splice(at, 1)[0];
  }

  release(buffer: GPUBuffer): void {
    // A chunk that failed may leave a readback mapped or pending.
    if (buffer.mapState === 'unmapped') this.#idle.push(buffer);
    else this.#context.release(buffer);
  }

  drain(): void {
    for (const buffer of this.#idle) this.#context.release(buffer);
    this.#idle = [];
  }
}
