// Brings a program's outputs back to the CPU.
import { allocate, type ArrayType, viewBytes } from '../../geometry/memory.ts';
import { type Outputs, type VertexOutput, outputWidth } from '../../geometry/outputs.ts';
import { fail } from '../../math/error.ts';
import type { Copy, Reader } from '../plan/output.ts';
import type { Store } from '../plan/step.ts';
import { COPY_DST, COPY_SRC, MAP_READ } from '../plan/usage.ts';
import type { Allocator } from './context.ts';
import type { Program, Services } from './program.ts';

/** Where per-vertex outputs go: `count` vertices, into `arrays` from vertex `first` on. */
export interface Destination {
  arrays: Partial<Outputs>;
  first: number;
  count: number;
}

/** Of a list whose length only the GPU knows, this much is copied at once, so that a short one needs no second trip. */
const HEAD_BYTES = 4096;

/**
 * One consistent copy of the outputs. Each read has its own, so reads do not collide. A long list waits on the device
 * until its length is known: where it lies if nothing else can write there, and otherwise in a snapshot.
 */
export class Readback {
  readonly #services: Services;
  readonly #program: Program;
  readonly #allocators: { staging: Allocator; snapshots?: Allocator };
  readonly #copies = new Map<Store, { staging: GPUBuffer; size: number; rest: GPUBuffer }>();
  readonly #snapshots: GPUBuffer[] = [];

  constructor(services: Services, program: Program, staging: Allocator, snapshots?: Allocator) {
    this.#services = services;
    this.#program = program;
    this.#allocators = { staging, snapshots };
  }

  /** `vertices` is the most that the frame may have had. `more` is copied beside the outputs. */
  record(encoder: GPUCommandEncoder, vertices: number, more: Copy[] = []): void {
    const [program, { staging: allocator, snapshots }] = [this.#program, this.#allocators];
    const copies = [...program.plan.outputs.values()].flatMap(({ copied }) => copied(vertices));
    for (const { store, size: most = store.size, used } of [...copies, ...more]) {
      if (most === 0) continue;
      if (!(store.usage & COPY_SRC))
        fail('invalid-buffer', `${store.name} cannot be read back. Create it with GPUBufferUsage.COPY_SRC.`);
      const size = used && most > 4 * HEAD_BYTES ? HEAD_BYTES : most;
      const copy = {
        staging: allocator.allocate(`${store.name} readback`, size, MAP_READ | COPY_DST),
        size,
        rest: program.buffer(store),
      };
      this.#copies.set(store, copy);
      encoder.copyBufferToBuffer(copy.rest, 0, copy.staging, 0, size);
      if (size === most || !snapshots) continue;
      const whole = { buffer: copy.rest, offset: 0, size: most };
      const made = this.#services.snapshots.record(encoder, snapshots, whole, [
        program.buffer(used!.counter),
        used!,
      ]);
      this.#snapshots.push(...made);
      [copy.rest] = made;
    }
  }

  /** Copies `size` bytes from the start of a store to a place in `target`. */
  async #copy(store: Store, size: number, target: ArrayBufferView, at: number, name: string): Promise<void> {
    if (size === 0) return;
    const copy = this.#copies.get(store)!;
    const use = (bytes: ArrayBuffer): void =>
      viewBytes(target, name, at, at + size).set(new Uint8Array(bytes));
    await (size > copy.size
      ? this.#services.context.download(size, use, () => [copy.rest, 0])
      : this.#services.context.read(copy.staging, size, use));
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

  /** Once the copies are submitted, resolves to every output. Even a failure waits until no copy is mapped. */
  async collect({ arrays, first, count }: Destination): Promise<Partial<Outputs>> {
    const reader: Reader = {
      array: this.array.bind(this),
      fill: async <O extends VertexOutput>(output: O, store: Store) => {
        const [array, bytes] = [arrays[output] as Outputs[O], 4 * outputWidth(output)];
        await this.#copy(store, bytes * count, array, bytes * first, `options.into.${output}`);
        return array;
      },
    };
    const reads = Array.from(this.#program.plan.outputs, async ([name, output]) => [
      name,
      await output.read(reader),
    ]);
    await Promise.allSettled(reads);
    return Object.fromEntries(await Promise.all(reads));
  }

  release(): void {
    for (const { staging } of this.#copies.values()) this.#allocators.staging.release(staging);
    for (const buffer of this.#snapshots) this.#allocators.snapshots!.release(buffer);
  }
}
