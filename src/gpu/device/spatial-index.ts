// Builds a GPU job's spatial index from its buffers, and builds it again when they change. The build itself runs on the
// CPU, in the background.
import { type Column, endByte, isGpuBuffer } from '../../geometry/column.ts';
import { indexArray } from '../../geometry/indices.ts';
import { allocate } from '../../geometry/memory.ts';
import type { Mesh } from '../../geometry/mesh.ts';
import { Background, type Task } from '../../spatial/background.ts';
import { createUnboundedBoxes } from '../../spatial/boxes.ts';
import { buildIndex, type BuiltIndex } from '../../spatial/build.ts';
import { packPoints } from '../../spatial/packed-points.ts';
import { allPrimitives, allVertices, subrange } from '../../spatial/primitive-range.ts';
import { treeForGpu } from '../../spatial/tree-shape.ts';
import type { Store } from '../plan/step.ts';
import { COPY_DST, COPY_SRC, roundUp } from '../plan/usage.ts';
import { IndexChoice } from './index-choice.ts';
import type { Program } from './program.ts';
import type { Services } from './services.ts';

/** A build moves this many bytes to or from the device at once. */
const SLICE_BYTES = 2 ** 21;

/** The new contents of one of the index's stores. */
interface Replacement {
  store: Store;
  array: Uint32Array | Float32Array;
}

export class SpatialIndex {
  readonly choice: IndexChoice;
  readonly #services: Services;
  readonly #program: Program;
  readonly #onFailure: (error: unknown) => void;
  readonly #background = new Background();
  /** The mesh to rebuild for, once a frame has been submitted. */
  #awaitingFrame?: Mesh;

  /** `onFailure` is told when a rebuild fails, since nobody awaits one. */
  constructor(services: Services, program: Program, onFailure: (error: unknown) => void) {
    this.choice = new IndexChoice(services.tuning);
    this.#services = services;
    this.#program = program;
    this.#onFailure = onFailure;
  }

  /** Builds the index. Until that resolves, the job runs without it. `invalidate` and `cancel` end it early. */
  build(mesh: Mesh): Promise<void> {
    return this.#background.run(this.#buildTask(mesh));
  }

  cancel(): void {
    this.#background.cancel();
    this.#awaitingFrame = undefined;
  }

  /** Stops using the index, and arranges for one rebuild however many updates follow. */
  invalidate(mesh: Mesh): void {
    this.cancel();

    // A frame that is already recorded may still use the index, so until the rebuild every box holds everything.
    if (this.choice.hasIndex) {
      for (const { boxes } of this.#program.plan.indexes) {
        const unbounded = createUnboundedBoxes(boxes.size / Float32Array.BYTES_PER_ELEMENT);
        this.#program.upload(boxes, new Uint8Array(unbounded.buffer));
      }
    }
    this.choice.forgetLeaves();

    // What the caller has recorded into a buffer of their own is sure to be there only once their next frame has run.
    if (isGpuBuffer(mesh.positions.data) || isGpuBuffer(mesh.indices?.data)) this.#awaitingFrame = mesh;
    else this.#buildSoon(mesh);
  }

  /** Returns what to call when the frame that is being encoded has been submitted, if anything. */
  onSubmitted(): (() => void) | undefined {
    const mesh = this.#awaitingFrame;
    if (!mesh) return undefined;
    return () => {
      if (mesh === this.#awaitingFrame) this.#buildSoon(mesh);
    };
  }

  #buildSoon(mesh: Mesh): void {
    this.#awaitingFrame = undefined;
    this.#background.runSoon(this.#buildTask(mesh), this.#onFailure);
  }

  *#buildTask(mesh: Mesh): Task {
    const parts = this.#program.plan.indexes;
    const points = yield* packPoints(yield* this.#download(mesh.positions));
    const indices = mesh.indices && indexArray(yield* this.#download(mesh.indices));

    const built: BuiltIndex[] = [];
    const replacements: Replacement[] = [];
    for (const part of parts) {
      const whole = part.isOfPrimitives ? allPrimitives(mesh, indices) : allVertices(mesh);
      const range = subrange(whole, part.first, part.capacity);
      const index = yield* buildIndex(points, range, treeForGpu(range.capacity));
      built.push(index);
      replacements.push({ store: part.order, array: index.order }, { store: part.boxes, array: index.boxes });
    }
    yield* this.#replace(replacements, () => this.choice.sampleLeaves(parts, built));
  }

  /**
   * Reads a column back from the device. The caller's array may have changed since it was uploaded, or there may be
   * none.
   */
  *#download(column: Column): Task<Column> {
    const input = { ...this.#program.plan.inputs.get(column.name)!, count: column.count };
    const byteLength = input.count > 0 ? roundUp(endByte(input), 4) : 0;
    const data = allocate(Uint8Array, byteLength, 'a spatial index');
    for (let offset = 0; offset < byteLength; offset += SLICE_BYTES) {
      const size = Math.min(SLICE_BYTES, byteLength - offset);
      const slice = { buffer: this.#program.buffer(input.store), offset, size };
      yield this.#services.snapshots.download(slice, (bytes) => data.set(new Uint8Array(bytes), offset));
    }
    return { ...input, data };
  }

  /** Uploads arrays in slices, and then has them all take effect at once: half of an order would be a wrong one. */
  *#replace(replacements: Replacement[], onReplaced: () => void): Task {
    const { context } = this.#services;
    const staging: GPUBuffer[] = [];
    try {
      for (const { store, array } of replacements) {
        yield context.guard(() => {
          staging.push(context.allocate('snapshot of an index', store.size, COPY_SRC | COPY_DST));
        });
        const bytes = new Uint8Array(array.buffer);
        for (let offset = 0; offset < bytes.length; offset += SLICE_BYTES) {
          const slice = bytes.subarray(offset, offset + SLICE_BYTES);
          yield context.guard(() => context.upload(staging.at(-1)!, slice, offset));
        }
      }
      yield context.submit('index', (encoder) => {
        replacements.forEach(({ store }, i) => {
          encoder.copyBufferToBuffer(staging[i], 0, this.#program.buffer(store), 0, store.size);
        });
        onReplaced();
      });
    } finally {
      for (const buffer of staging) context.release(buffer);
    }
  }
}
