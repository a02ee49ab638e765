// Judges from a sample of its leaves whether a spatial index will pay in a view. Either way gives the same result.
import { isGpuBuffer } from '../../geometry/column.ts';
import { decoder } from '../../geometry/decode.ts';
import type { Mesh } from '../../geometry/mesh.ts';
import { BOX, leavesFor } from '../../geometry/spatial.ts';
import { identity, multiplyInto } from '../../math/matrix.ts';
import type { Box } from '../../math/types.ts';
import { boundariesOf, reachInside } from '../../viewing/centre.ts';
import { EVERYWHERE, type Extent, extentOf } from '../../viewing/extent.ts';
import type { Lens } from '../../viewing/lens.ts';
import { holdsExtent } from '../../viewing/region.ts';
import { IN_REGION, type IndexPart, type Query } from '../plan/step.ts';
import type { Tuning } from '../plan/tuning.ts';
import type { ViewBytes } from './view-bytes.ts';

/** The leaves and the instances that stand for all the rest. */
const SAMPLES = 128;

/** A box; or true for one that holds everything, and false for one that holds nothing. */
type Leaf = Box | boolean;

/** Evenly spread places among `count`, in an order that has no pattern for a second such list to fall in with. */
function spreadOver(count: number, step: number): number[] {
  return Array.from({ length: SAMPLES }, (_, i) =>
    Math.floor((((i * step) % SAMPLES) + 0.5) * (count / SAMPLES)),
  );
}

function leafAt(boxes: Float32Array, place: number): Leaf {
  const box = boxes.subarray(BOX * place);
  const corner = (sign: number): number[] => [0, 1, 2].map((i) => boxes[i] + box[i] + sign * box[4 + i]);
  return box[7] ? box[7] > 0 : { min: corner(-1), max: corner(1) };
}

/** In DC. That of a box that is not wholly in front of the eye is everything. */
function extentOnScreen(
  { composite, scale, offset }: Lens,
  placement: Float64Array,
  { min, max }: Box,
): Extent {
  const [m, places] = [multiplyInto(identity(), composite, placement), [] as number[]];
  for (let k = 0; k < 8; k++) {
    // prettier-ignore
    const x = (k & 1 ? max : min)[0], y = (k & 2 ? max : min)[1], z = (k & 4 ? max : min)[2];
    const w = m[3] * x + m[7] * y + m[11] * z + m[15];
    if (!(w > 0)) return EVERYWHERE;
    for (let i = 0; i < 2; i++)
      places.push((scale[i] * (m[i] * x + m[i + 4] * y + m[i + 8] * z + m[i + 12])) / w + offset[i]);
  }
  return extentOf(places);
}

export class IndexChoice {
  readonly #tuning: Tuning;
  /** Some leaves for each query. Empty while there is no index. */
  readonly leaves = new Map<Query, Leaf[]>();
  /** An instance's matrix for each; none where the CPU cannot see them. */
  #matrices: Float64Array[] = [];

  constructor(tuning: Tuning) {
    this.#tuning = tuning;
  }

  sampleLeaves(parts: IndexPart[], built: { boxes: Float32Array }[]): void {
    for (const query of new Set(parts.flatMap(({ queries }) => [...queries]))) {
      const own = parts.flatMap((part, i) =>
        part.queries.has(query) ? [{ ...leavesFor(part.room), ...built[i] }] : [],
      );
      const sample = (place: number): Leaf => {
        let k = 0;
        while (place >= own[k].leaves) place -= own[k++].leaves;
        return leafAt(own[k].boxes, 1 + own[k].nodes + place);
      };
      const total = own.reduce((sum, { leaves }) => sum + leaves, 0);
      this.leaves.set(query, spreadOver(total, 1).map(sample));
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

  /** What the index would cost for a query, as a share of the plain way. */
  #costOf(query: Query, { lens, focus, resources }: ViewBytes): number {
    const [{ breakEven, wholeBreakEven }, leaves] = [this.#tuning, this.leaves.get(query)!];
    const [x0, y0, x1, y1] = focus[query];
    const low = Float64Array.of(Math.max(lens.low[0], x0), Math.max(lens.low[1], y0), lens.low[2]);
    const high = Float64Array.of(Math.min(lens.high[0], x1), Math.min(lens.high[1], y1), lens.high[2]);
    const boundaries = boundariesOf({ ...lens, low, high });
    const region = query === IN_REGION ? resources?.region : undefined;
    const costs = this.#matrices.map((m, i) => {
      const leaf = leaves[i];
      if (typeof leaf === 'boolean') return Number(leaf) / breakEven;
      if (boundaries.some((plane) => reachInside(plane, m, leaf) < 0)) return 0;
      const isHeld = region && holdsExtent(region, extentOnScreen(lens, m, leaf));
      if (isHeld === false) return 0;
      // With its corners swapped, a box gives how far the corner that is least inside is.
      const isUncut = (plane: Float64Array): boolean =>
        reachInside(plane, m, { min: leaf.max, max: leaf.min }) > 0;
      return 1 / (isHeld && !resources!.occluder && boundaries.every(isUncut) ? wholeBreakEven : breakEven);
    });
    return costs.reduce((sum, cost) => sum + cost, 0) / SAMPLES;
  }

  /** A bit for each query that the index should answer. */
  choose(view: ViewBytes, queries: Query[]): number {
    const cheaper = queries.filter((query) => this.leaves.has(query) && this.#costOf(query, view) < 1);
    return cheaper.reduce((bits: number, query) => bits | (1 << query), 0);
  }
}
