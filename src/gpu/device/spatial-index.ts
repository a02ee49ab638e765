// Builds a job's spatial index from its buffers, and builds it again when they change.
import { Background, type Task } from '../../spatial/background.ts';
import { packPoints } from '../../spatial/packed-points.ts';
import { type Column, endByte, isGpuBuffer } from '../../geometry/column.ts';
import { indexArray } from '../../geometry/indices.ts';
import { allocate } from '../../geometry/memory.ts';
import type { Mesh } from '../../geometry/mesh.ts';
import { buildIndex, type BuiltIndex, treeForGpu } from '../../spatial/build.ts';
import { primitiveCount } from '../../geometry/topology.ts';
import { COPY_DST, COPY_SRC, roundUp } from '../plan/usage.ts';
import type { Store } from '../plan/step.ts';
import { IndexChoice } from './index-choice.ts';
import type { Program, Services } from './program.ts';

/** The bytes that a build moves to or from the device at once. */
const SLICE_BYTES = 2 ** 21;

export class SpatialIndex {
  readonly #services: Services;
  readonly #program: Program;
  readonly choice: IndexChoice;
  readonly #background = new Background();
  /** The mesh to rebuild for, once a frame has been submitted. */
  #awaitingFrame?: Mesh;
  readonly #onFailure: (error: unknown) => void;

  constructor(services: Services, program: Program, onFailure: (error: unknown) => void) {
    this.#onFailure = onFailure;
    this.#services = services;
    this.#program = program;
    this.choice = new IndexChoice(services.tuning);
  }

  /** A column as it is on the device now. The caller's array may have changed since, or there may be none. */
  *#fetch(column: Column): Task<Column> {
    const input = { ...this.#program.plan.inputs.get(column.name)!, count: column.count };
    const data = allocate(Uint8Array, input.count && roundUp(endByte(input), 4), 'a spatial index');
    for (let offset = 0; offset < data.length; offset += SLICE_BYTES) {
      const size = Math.min(SLICE_BYTES, data.length - offset);
      yield this.#services.snapshots.download(
        { buffer: this.#program.buffer(input.store), offset, size },
        (bytes) => data.set(new Uint8Array(bytes), offset),
      );
    }
    return { ...input, data };
  }

  /** Uploads arrays in slices, and then has them all take effect at once: half of an order would be a wrong one. */
  *#replace(contents: [Store, Uint32Array | Float32Array][], onReplaced: () => void): Task {
    const { context } = this.#services;
    const staged: GPUBuffer[] = [];
    try {
      for (const [store, array] of contents) {
        yield context.guard(() =>
          staged.push(context.allocate('snapshot of an index', store.size, COPY_SRC | COPY_DST)),
        );
        const bytes = new Uint8Array(array.buffer);
        for (let at = 0; at < bytes.length; at += SLICE_BYTES)
          yield context.guard(() => context.upload(staged.at(-1)!, bytes.subarray(at, at + SLICE_BYTES), at));
      }
      yield context.submit('index', (encoder) => {
        contents.forEach(([store], i) =>
          encoder.copyBufferToBuffer(staged[i], 0, this.#program.buffer(store), 0, store.size),
        );
        onReplaced();
      });
    } finally {
      for (const buffer of staged) context.release(buffer);
    }
  }

  *#build(live: Mesh): Task {
    const parts = this.#program.plan.indexes;
    const cloud = yield* packPoints(yield* this.#fetch(live.positions));
    const all = live.indices && indexArray(yield* this.#fetch(live.indices));
    const built: BuiltIndex[] = [];
    for (const { assembled, first, room } of parts) {
      const [corners, total] = assembled ? [live.corners, primitiveCount(live)] : [1, live.positions.count];
      const [advance, count] = [live.strip ? 1 : corners, Math.min(Math.max(total - first, 0), room)];
      const indices = assembled ? all : undefined;
      const run = { indices, first: advance * first, advance, corners, capacity: room, count };
      built.push(yield* buildIndex(cloud, run, treeForGpu(room)));
    }
    yield* this.#replace(
      parts.flatMap(({ order, boxes }, i) => [
        [order, built[i].order],
        [boxes, built[i].boxes],
      ]),
      () => this.choice.sampleLeaves(parts, built),
    );
  }

  /** Until it resolves, the job takes the plain way. `invalidate` and `cancel` end it early. */
  build(live: Mesh): Promise<void> {
    return this.#background.run(this.#build(live));
  }

  cancel(): void {
    this.#background.cancel();
    this.#awaitingFrame = undefined;
  }

  /** Stops using the index, and arranges for one rebuild however many updates follow. */
  invalidate(live: Mesh): void {
    this.cancel();
    // A frame that is already recorded may still take the index, so until then every box holds everything.
    for (const { boxes } of this.choice.leaves.size > 0 ? this.#program.plan.indexes : [])
      this.#program.upload(boxes, new Uint8Array(new Float32Array(boxes.size / 4).fill(1).buffer));
    this.choice.leaves.clear();
    // What the caller has recorded into a buffer of their own is sure to be there only once their next frame has run.
    if (isGpuBuffer(live.positions.data) || isGpuBuffer(live.indices?.data)) this.#awaitingFrame = live;
    else this.#buildSoon(live);
  }

  #buildSoon(live: Mesh): void {
    this.#awaitingFrame = undefined;
    this.#background.runSoon(this.#build(live), this.#onFailure);
  }

  /** What to call when the frame that is being encoded has been submitted, if anything. */
  onSubmitted(): (() => void) | undefined {
    const live = this.#awaitingFrame;
    return live && (() => live === this.#awaitingFrame && this.#buildSoon(live));
  }
}
