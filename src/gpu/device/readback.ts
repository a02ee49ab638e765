// Brings a program's outputs back to the CPU.
import { allocate, type ArrayType, bytesOf } from '../../geometry/memory.ts';
import { type Outputs, type VertexOutput, widthOf } from '../../geometry/outputs.ts';
import { fail } from '../../math/error.ts';
import type { Reader } from '../plan/request.ts';
import type { Store } from '../plan/step.ts';
import { COPY_DST, COPY_SRC, MAP_READ } from '../plan/usage.ts';
import type { Allocator, Context } from './context.ts';
import type { Program } from './program.ts';

/** Where per-vertex outputs go: into `arrays`, from vertex `first` on. */
export interface Destination {
  arrays: Partial<Outputs>;
  first: number;
}

/** One consistent copy of the outputs. Each read has its own, so reads do not collide. */
export class Readback implements Reader {
  readonly #context: Context;
  readonly #allocator: Allocator;
  readonly #program: Program;
  readonly #destination: Destination;
  readonly #sizes = new Map<Store, number>();
  readonly #copies = new Map<Store, GPUBuffer>();

  constructor(context: Context, allocator: Allocator, program: Program, destination: Destination) {
    this.#context = context;
    this.#allocator = allocator;
    this.#program = program;
    this.#destination = destination;
  }

  /** Records the copies. How much of a compacted output is in use is not known yet, so all of it is copied. */
  record(encoder: GPUCommandEncoder): void {
    for (const { store, size = store.size } of [...this.#program.plan.outputs.values()].flatMap(
      ({ copied }) => copied(),
    )) {
      this.#sizes.set(store, size);
      if (size === 0) continue;
      if (!(store.usage & COPY_SRC))
        fail('invalid-buffer', `${store.name} cannot be read back. Create it with GPUBufferUsage.COPY_SRC.`);
      const copy = this.#allocator.allocate(`${store.name} readback`, size, MAP_READ | COPY_DST);
      this.#copies.set(store, copy);
      encoder.copyBufferToBuffer(this.#program.buffer(store), 0, copy, 0, size);
    }
  }

  /** Copies `size` bytes from the start of a store to a place in `target`. */
  async #copy(store: Store, size: number, target: ArrayBufferView, at: number, name: string): Promise<void> {
    if (size === 0) return;
    await this.#context.read(this.#copies.get(store)!, size, (bytes) =>
      bytesOf(target, name, at, at + size).set(new Uint8Array(bytes)),
    );
  }

  async array<T extends Float32Array | Uint32Array>(
    type: ArrayType<T>,
    length: number,
    store: Store,
  ): Promise<T> {
    const array = allocate(type, length, store.name);
    await this.#copy(store, 4 * length, array, 0, store.name);
    return array;
  }

  async fill<O extends VertexOutput>(output: O, store: Store): Promise<Outputs[O]> {
    const { arrays, first } = this.#destination;
    const array = arrays[output] as Outputs[O];
    await this.#copy(
      store,
      this.#sizes.get(store)!,
      array,
      4 * widthOf(output) * first,
      `options.into.${output}`,
    );
    return array;
  }

  /** Once the copies are submitted, resolves to every output. Even a failure waits until no copy is mapped. */
  async collect(): Promise<Partial<Outputs>> {
    const reads = Array.from(this.#program.plan.outputs, async ([name, output]) => [
      name,
      await output.read(this),
    ]);
    await Promise.allSettled(reads);
    return Object.fromEntries(await Promise.all(reads));
  }

  release(): void {
    for (const copy of this.#copies.values()) this.#allocator.release(copy);
  }
}
