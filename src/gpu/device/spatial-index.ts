// Builds a job's spatial index from its buffers, and judges for each view whether using it will pay.
import { type Column, endOf, isGpuBuffer } from '../../geometry/column.ts';
import { decoder } from '../../geometry/decode.ts';
import { indexArray } from '../../geometry/indices.ts';
import { allocate } from '../../geometry/memory.ts';
import type { Mesh } from '../../geometry/mesh.ts';
import { BOX, buildIndex, cloudOf, leavesFor } from '../../geometry/spatial.ts';
import { primitiveCount } from '../../geometry/topology.ts';
import { identity } from '../../math/matrix.ts';
import type { Box } from '../../math/types.ts';
import { boundariesOf, reachInside } from '../../viewing/centre.ts';
import { COPY_DST, COPY_SRC, roundUp } from '../plan/usage.ts';
import type { IndexPart, Store } from '../plan/step.ts';
import { backgroundTimeout } from './pool.ts';
import type { Program, Services } from './program.ts';
import type { ViewBytes } from './view-bytes.ts';

/** The leaves and the instances that stand for all the rest. */
const SAMPLES = 128;
/** How long a build may hold the thread, and the bytes that it moves to or from the device at once. */
const [SLICE_MILLISECONDS, SLICE_BYTES] = [8, 2 ** 21];
/** A rebuild waits until updates have stopped for this long. */
const QUIET_MILLISECONDS = 50;

/** A build. It yields what it must wait for, or nothing where it could pause. */
type Task<T = void> = Generator<Promise<void> | void, T>;

/** Lets the page handle its events. A timer would be slowed to one a second in a hidden tab. */
function nextTask(): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  port2.postMessage(0);
  return new Promise((resolve) => (port1.onmessage = () => resolve(port1.close())));
}

/** Evenly spread places among `count`, in an order that has no pattern for a second such list to fall in with. */
function spreadOver(count: number, step: number): number[] {
  return Array.from({ length: SAMPLES }, (_, i) =>
    Math.floor((((i * step) % SAMPLES) + 0.5) * (count / SAMPLES)),
  );
}

/** True for a box that holds everything, and false for one that holds nothing. */
function boxAt(boxes: Float32Array, place: number): Box | boolean {
  const box = boxes.subarray(BOX * place);
  const corner = (sign: number): number[] => [0, 1, 2].map((i) => boxes[i] + box[i] + sign * box[4 + i]);
  return box[7] ? box[7] > 0 : { min: corner(-1), max: corner(1) };
}

export class SpatialIndex {
  readonly #services: Services;
  readonly #program: Program;
  /** Some leaves for each query. Empty until the index is built. */
  #leaves = new Map<number, (Box | boolean)[]>();
  /** An instance's matrix for each; none where the CPU cannot see them. */
  #matrices?: Float64Array[];
  #generation = 0;
  /** The mesh to rebuild for, once a frame has been submitted. */
  #awaitingFrame?: Mesh;
  #timer?: ReturnType<typeof setTimeout>;
  readonly #onFailure: (error: unknown) => void;

  constructor(services: Services, program: Program, onFailure: (error: unknown) => void) {
    this.#onFailure = onFailure;
    this.#services = services;
    this.#program = program;
  }

  /** A column as it is on the device now. The caller's array may have changed since, or there may be none. */
  *#fetch(column: Column): Task<Column> {
    const input = { ...this.#program.plan.inputs.get(column.name)!, count: column.count };
    const data = allocate(Uint8Array, input.count && roundUp(endOf(input), 4), 'a spatial index');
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
    const cloud = yield* cloudOf(yield* this.#fetch(live.positions));
    const all = live.indices && indexArray(yield* this.#fetch(live.indices));
    const built: { order: Uint32Array; boxes: Float32Array }[] = [];
    for (const { assembled, first, room } of parts) {
      const [corners, total] = assembled ? [live.corners, primitiveCount(live)] : [1, live.positions.count];
      const [advance, count] = [live.strip ? 1 : corners, Math.min(Math.max(total - first, 0), room)];
      const indices = assembled ? all : undefined;
      built.push(
        yield* buildIndex(cloud, { indices, first: advance * first, advance, corners, room, count }),
      );
    }
    yield* this.#replace(
      parts.flatMap(({ order, boxes }, i) => [
        [order, built[i].order],
        [boxes, built[i].boxes],
      ]),
      () => this.#sampleLeaves(parts, built),
    );
  }

  /** Until it resolves, the job takes the plain way. `invalidate` and `cancel` end it early. */
  async build(live: Mesh): Promise<void> {
    const [task, generation] = [this.#build(live), this.#generation];
    try {
      for (let since = performance.now(); generation === this.#generation;) {
        const { done, value } = task.next();
        if (done) return;
        if (!value && performance.now() - since < SLICE_MILLISECONDS) continue;
        await (value ?? nextTask());
        since = performance.now();
      }
    } finally {
      task.return();
    }
  }

  cancel(): void {
    this.#generation++;
    this.#awaitingFrame = undefined;
    clearTimeout(this.#timer);
  }

  /** Stops using the index, and arranges for one rebuild however many updates follow. */
  invalidate(live: Mesh): void {
    this.cancel();
    // A frame that is already recorded may still take the index, so until then every box holds everything.
    for (const { boxes } of this.#leaves.size > 0 ? this.#program.plan.indexes : [])
      this.#program.upload(boxes, new Uint8Array(new Float32Array(boxes.size / 4).fill(1).buffer));
    this.#leaves = new Map();
    // What the caller has recorded into a buffer of their own is sure to be there only once their next frame has run.
    if (isGpuBuffer(live.positions.data) || isGpuBuffer(live.indices?.data)) this.#awaitingFrame = live;
    else this.#buildSoon(live);
  }

  #buildSoon(live: Mesh): void {
    this.cancel();
    this.#timer = backgroundTimeout(() => this.build(live).catch(this.#onFailure), QUIET_MILLISECONDS);
  }

  /** What to call when the frame that is being encoded has been submitted, if anything. */
  onSubmitted(): (() => void) | undefined {
    const live = this.#awaitingFrame;
    return live && (() => live === this.#awaitingFrame && this.#buildSoon(live));
  }

  #sampleLeaves(parts: IndexPart[], built: { boxes: Float32Array }[]): void {
    for (const query of new Set(parts.flatMap(({ queries }) => [...queries]))) {
      const own = parts.flatMap((part, i) =>
        part.queries.has(query) ? [{ ...leavesFor(part.room), ...built[i] }] : [],
      );
      const sample = (place: number): Box | boolean => {
        let k = 0;
        while (place >= own[k].leaves) place -= own[k++].leaves;
        return boxAt(own[k].boxes, 1 + own[k].nodes + place);
      };
      const total = own.reduce((sum, { leaves }) => sum + leaves, 0);
      this.#leaves.set(query, spreadOver(total, 1).map(sample));
    }
  }

  sampleInstances({ instances }: Mesh): void {
    if (instances && isGpuBuffer(instances.data)) return;
    const read = instances?.count ? decoder(instances) : undefined;
    this.#matrices = spreadOver(instances?.count ?? 1, 79).map((instance) => {
      const m = identity();
      read?.(instance, 1, m);
      return m;
    });
  }

  /** A bit for each query that the index should answer in this view. Either way gives the same result. */
  choose({ lens, focus }: ViewBytes): number {
    let chosen = 0;
    for (const [query, leaves] of this.#leaves) {
      const [x0, y0, x1, y1] = focus[query];
      const low = Float64Array.of(Math.max(lens.low[0], x0), Math.max(lens.low[1], y0), lens.low[2]);
      const high = Float64Array.of(Math.min(lens.high[0], x1), Math.min(lens.high[1], y1), lens.high[2]);
      const boundaries = boundariesOf({ ...lens, low, high });
      const inView = (this.#matrices ?? []).filter((m, i) => {
        const leaf = leaves[i];
        return typeof leaf === 'boolean'
          ? leaf
          : boundaries.every((plane) => !(reachInside(plane, m, leaf) < 0));
      });
      if (inView.length < this.#services.tuning.breakEven * SAMPLES) chosen |= 1 << query;
    }
    return chosen;
  }
}
