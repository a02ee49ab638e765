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
import type { IndexPart } from '../plan/spatial.ts';
import { roundUp } from '../plan/usage.ts';
import type { Program, Services } from './program.ts';
import type { ViewBytes } from './view-bytes.ts';

/** The leaves and the instances that stand for all the rest. */
const SAMPLES = 128;
/** A primitive costs several times as much through the index, so it pays only while less than this is in view. */
const BREAK_EVEN = 0.15;
const BREATH_MILLISECONDS = 8;

/** Lets the page handle its events. A timer would be slowed to one a second in a hidden tab. */
function breathe(): Promise<void> {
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

  constructor(services: Services, program: Program) {
    this.#services = services;
    this.#program = program;
  }

  /** A column as it is on the device now. The caller's array may have changed since, or there may be none. */
  async #fetch(column: Column): Promise<Column> {
    const { context, snapshots } = this.#services;
    const input = { ...this.#program.plan.inputs.get(column.name)!, count: column.count };
    const data = allocate(Uint8Array, roundUp(endOf(input), 4), 'a spatial index');
    let made: GPUBuffer[] = [];
    try {
      if (column.count === 0) return { ...input, data };
      await context.submit(
        'snapshot',
        (encoder) =>
          (made = snapshots.record(encoder, context, this.#program.buffer(input.store), data.length)),
      );
      await snapshots.download(made[0], data.length, (bytes) => data.set(new Uint8Array(bytes)));
      return { ...input, data };
    } finally {
      for (const buffer of made) context.release(buffer);
    }
  }

  *#build(mesh: Mesh, parts: IndexPart[]): Generator<void, { order: Uint32Array; boxes: Float32Array }[]> {
    const cloud = yield* cloudOf(mesh.positions);
    const built = [];
    for (const { assembled, first, room } of parts) {
      const [corners, total] = assembled ? [mesh.corners, primitiveCount(mesh)] : [1, mesh.positions.count];
      const advance = mesh.strip ? 1 : corners;
      const indices = assembled && mesh.indices ? indexArray(mesh.indices) : undefined;
      built.push(
        yield* buildIndex(cloud, {
          indices,
          first: advance * first,
          advance,
          corners,
          room,
          count: Math.min(Math.max(total - first, 0), room),
        }),
      );
    }
    return built;
  }

  /** Until it resolves, the job takes the plain way. A later call, or `cancel`, ends this one early. */
  async build(live: Mesh): Promise<void> {
    const [program, parts, generation] = [this.#program, this.#program.plan.indexes, ++this.#generation];
    if (parts.length === 0) return;
    // A frame that is already recorded may still take the index, so until then every box holds everything.
    if (this.#leaves.size > 0)
      for (const { boxes } of parts)
        program.upload(boxes, new Uint8Array(new Float32Array(boxes.size / 4).fill(1).buffer));
    this.#leaves = new Map();

    const [positions, indices] = await Promise.all([
      this.#fetch(live.positions),
      live.indices && this.#fetch(live.indices),
    ]);
    const building = this.#build({ ...live, positions, indices }, parts);
    let step = building.next();
    for (
      let since = performance.now();
      !step.done && generation === this.#generation;
      step = building.next()
    ) {
      if (performance.now() - since < BREATH_MILLISECONDS) continue;
      await breathe();
      since = performance.now();
    }
    if (!step.done || generation !== this.#generation) return;

    this.#services.context.check();
    step.value.forEach(({ order, boxes }, i) => {
      program.upload(parts[i].order, new Uint8Array(order.buffer));
      program.upload(parts[i].boxes, new Uint8Array(boxes.buffer));
    });
    this.#sampleLeaves(
      parts,
      step.value.map(({ boxes }) => boxes),
    );
  }

  cancel(): void {
    this.#generation++;
  }

  #sampleLeaves(parts: IndexPart[], boxes: Float32Array[]): void {
    for (const query of new Set(parts.flatMap(({ queries }) => [...queries]))) {
      const own = parts.flatMap((part, i) =>
        part.queries.has(query) ? [{ ...leavesFor(part.room), boxes: boxes[i] }] : [],
      );
      const sample = (place: number): Box | boolean => {
        let k = 0;
        while (place >= own[k].leaves) place -= own[k++].leaves;
        return boxAt(own[k].boxes, 1 + own[k].nodes + place);
      };
      this.#leaves.set(
        query,
        spreadOver(
          own.reduce((sum, { leaves }) => sum + leaves, 0),
          1,
        ).map(sample),
      );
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
      if (inView.length < BREAK_EVEN * SAMPLES) chosen |= 1 << query;
    }
    return chosen;
  }
}
