// Brings a program's outputs back to the CPU.
import { allocate, type ArrayType, bytesOf } from '../../geometry/memory.ts';
import { isPerVertex, type Outputs, PER_VERTEX } from '../../geometry/outputs.ts';
import { ClipspaceError, fail } from '../../math/error.ts';
import type { Allocator, Context } from './context.ts';
import type { Store } from '../plan/step.ts';
import type { Program } from './program.ts';
import { COPY_DST, COPY_SRC, MAP_READ } from '../plan/usage.ts';

/** Where per-vertex outputs go: into `arrays`, from vertex `first` on. */
export interface Destination {
  arrays: Partial<Outputs>;
  first: number;
}

type Words = Float32Array | Uint32Array;

/** One consistent copy of the outputs. Each read has its own, so reads do not collide. */
export class Readback {
  readonly #context: Context;
  readonly #allocator: Allocator;
  readonly #program: Program;
  readonly #copies = new Map<Store, GPUBuffer>();

  constructor(context: Context, allocator: Allocator, program: Program) {
    this.#context = context;
    this.#allocator = allocator;
    this.#program = program;
  }

  /** Records the copies. How much of a compacted output is in use is not known yet, so all of it is copied. */
  record(encoder: GPUCommandEncoder): void {
    const { visible, clipped, ...plain } = this.#program.outputs;
    for (const store of [
      ...Object.values({ ...clipped }),
      ...Object.values(plain),
      visible?.primitives,
      visible?.indirect,
    ]) {
      if (!store?.size) continue;
      if (!(store.usage & COPY_SRC))
        fail('invalid-buffer', `${store.name} cannot be read back. Create it with GPUBufferUsage.COPY_SRC.`);
      const copy = this.#allocator.allocate(`${store.name} readback`, store.size, MAP_READ | COPY_DST);
      this.#copies.set(store, copy);
      encoder.copyBufferToBuffer(this.#program.buffer(store), 0, copy, 0, store.size);
    }
  }

  /** Copies `size` bytes from the start of a store to a place in `target`. */
  async #fill(target: Words, at: number, size: number, store: Store): Promise<void> {
    const copy = this.#copies.get(store);
    if (!copy || size === 0) return;
    await this.#context.read(copy, size, (bytes) =>
      bytesOf(target, `options.into.${store.name}`, at, at + size).set(new Uint8Array(bytes)),
    );
  }

  async #array<T extends Words>(type: ArrayType<T>, length: number, store: Store): Promise<T> {
    const array = allocate(type, length, store.name);
    await this.#fill(array, 0, 4 * length, store);
    return array;
  }

  /** Once the copies are submitted: fills the destination, and resolves to the outputs that are not per vertex. */
  async collect({ arrays, first }: Destination): Promise<Partial<Outputs>> {
    const { outputs, request } = this.#program;
    const { corners } = request.mesh;
    const result: Partial<Outputs> = {};
    const counts = (store: Store): Promise<Uint32Array> => this.#array(Uint32Array, store.size / 4, store);

    if (outputs.clipped) {
      const { clip, window, weights, source, indirect } = outputs.clipped;
      const count = (await counts(indirect))[4];
      if (count > source.size / 4) {
        const message = `Clipping made ${count} pieces, and the job's capacity is ${source.size / 4}. Prepare it with a capacity of at least ${count}.`;
        throw Object.assign(new ClipspaceError('capacity-exceeded', message), { needed: count });
      }
      const floats = (store: Store): Promise<Float32Array> =>
        this.#array(Float32Array, 4 * corners * count, store);
      const parts = await Promise.all([
        floats(clip),
        floats(window),
        floats(weights),
        this.#array(Uint32Array, count, source),
      ]);
      result.clipped = { count, clip: parts[0], window: parts[1], weights: parts[2], source: parts[3] };
    }
    if (outputs.visible) {
      const [indices] = await counts(outputs.visible.indirect);
      result.visible = await this.#array(Uint32Array, indices / corners, outputs.visible.primitives);
    }
    if (outputs.bounds) {
      const [x0, y0, z0, found, x1, y1, z1] = await this.#array(
        Float32Array,
        outputs.bounds.size / 4,
        outputs.bounds,
      );
      result.bounds = found ? { min: [x0, y0, z0], max: [x1, y1, z1] } : null;
    }
    await Promise.all(
      request.outputs.filter(isPerVertex).map((name) => {
        const store = outputs[name]!;
        return this.#fill(arrays[name]!, 4 * first * PER_VERTEX[name], store.size, store);
      }),
    );
    return result;
  }

  release(): void {
    for (const copy of this.#copies.values()) this.#allocator.release(copy);
  }
}
