// Brings a program's outputs back to the CPU.
import { allocate, type ArrayType, viewBytes } from '../../geometry/memory.ts';
import { type Outputs, outputWidth, type VertexOutput } from '../../geometry/outputs.ts';
import { fail } from '../../math/error.ts';
import type { Copy, Reader } from '../plan/output.ts';
import type { Store } from '../plan/step.ts';
import { COPY_DST, COPY_SRC, MAP_READ } from '../plan/usage.ts';
import type { Allocator } from './context.ts';
import type { Program } from './program.ts';
import type { Services } from './services.ts';

/** Where per-vertex outputs go: `count` vertices, into `arrays` from vertex `first` on. */
export interface Destination {
  arrays: Partial<Outputs>;
  first: number;
  count: number;
}

/** A store that has been copied to a staging buffer, in whole or in part. */
interface StagedCopy {
  staging: GPUBuffer;
  stagedBytes: number;
  /** The buffer to fetch the store from, should more of it be wanted than was staged. */
  source: GPUBuffer;
}

/**
 * Where only the GPU knows a list's length, this much is staged, so that a short list needs no second trip.
 */
const HEAD_BYTES = 4096;
/** A list that cannot be longer than this is staged whole. */
const SHORT_LIST_BYTES = 16384;

/**
 * One consistent copy of the outputs. Each read has its own, so reads do not collide. A long list waits on
 * the device until its length is known: where it lies if nothing else can write there, and otherwise in a
 * snapshot.
 */
export class Readback {
  readonly #services: Services;
  readonly #program: Program;
  readonly #stagingAllocator: Allocator;
  readonly #snapshotAllocator?: Allocator;
  readonly #copies = new Map<Store, StagedCopy>();
  readonly #snapshotBuffers: GPUBuffer[] = [];

  /** Pass a `snapshotAllocator` if later work may write over the outputs before they have been collected. */
  constructor(
    services: Services,
    program: Program,
    stagingAllocator: Allocator,
    snapshotAllocator?: Allocator,
  ) {
    this.#services = services;
    this.#program = program;
    this.#stagingAllocator = stagingAllocator;
    this.#snapshotAllocator = snapshotAllocator;
  }

  /**
   * Records the copies of every output, for a frame that had at most `vertices`, and then any `extra` ones.
   */
  record(encoder: GPUCommandEncoder, vertices: number, extra: Copy[] = []): void {
    const outputs = [...this.#program.plan.outputs.values()];
    const copies = outputs.flatMap((output) => output.copied(vertices));
    for (const copy of [...copies, ...extra]) this.#recordCopy(encoder, copy);
  }

  #recordCopy(encoder: GPUCommandEncoder, { store, size = store.size, used }: Copy): void {
    if (size === 0) return;
    if (!(store.usage & COPY_SRC)) {
      fail('invalid-buffer', `${store.name} cannot be read back. Create it with GPUBufferUsage.COPY_SRC.`);
    }

    const isLongList = used && size > SHORT_LIST_BYTES;
    const stagedBytes = isLongList ? HEAD_BYTES : size;
    const staging = this.#stagingAllocator.allocate(
      `${store.name} readback`,
      stagedBytes,
      MAP_READ | COPY_DST,
    );
    const buffer = this.#program.buffer(store);
    const staged = { staging, stagedBytes, source: buffer };
    this.#copies.set(store, staged);
    encoder.copyBufferToBuffer(buffer, 0, staging, 0, stagedBytes);
    if (!isLongList || !this.#snapshotAllocator) return;

    const range = { buffer, offset: 0, size };
    const length = { ...used, counter: this.#program.buffer(used.counter) };
    const { copy, params } = this.#services.snapshots.record(encoder, this.#snapshotAllocator, range, length);
    this.#snapshotBuffers.push(copy, params);
    staged.source = copy;
  }

  /** Copies the first `size` bytes of a store to byte `offset` of `target`, which messages call `name`. */
  async #copyOut(
    store: Store,
    size: number,
    target: ArrayBufferView,
    offset: number,
    name: string,
  ): Promise<void> {
    if (size === 0) return;
    const { context } = this.#services;
    const { staging, stagedBytes, source } = this.#copies.get(store)!;
    const use = (bytes: ArrayBuffer): void => {
      viewBytes(target, name, offset, offset + size).set(new Uint8Array(bytes));
    };
    if (size <= stagedBytes) await context.read(staging, size, use);
    else await context.download(size, use, () => [source, 0]);
  }

  /** Reads the first `length` numbers of a store into a new array. */
  async array<T extends Float32Array | Uint32Array>(
    type: ArrayType<T>,
    length: number,
    store: Store,
  ): Promise<T> {
    const array = allocate(type, length, store.name);
    await this.#copyOut(store, 4 * length, array, 0, store.name);
    return array;
  }

  /** Reads every output, once the copies have been submitted. */
  async collect({ arrays, first, count }: Destination): Promise<Partial<Outputs>> {
    const reader: Reader = {
      array: this.array.bind(this),
      fill: async <O extends VertexOutput>(output: O, store: Store) => {
        const array = arrays[output] as Outputs[O];
        const vertexBytes = 4 * outputWidth(output);
        await this.#copyOut(store, vertexBytes * count, array, vertexBytes * first, `options.into.${output}`);
        return array;
      },
    };
    const reads = Array.from(this.#program.plan.outputs, async ([name, output]) => {
      const value = await output.read(reader);
      return [name, value];
    });
    // Even a failure waits for the other reads, so that no buffer is mapped when it is released.
    await Promise.allSettled(reads);
    return Object.fromEntries(await Promise.all(reads));
  }

  release(): void {
    for (const { staging } of this.#copies.values()) this.#stagingAllocator.release(staging);
    for (const buffer of this.#snapshotBuffers) this.#snapshotAllocator!.release(buffer);
  }
}
