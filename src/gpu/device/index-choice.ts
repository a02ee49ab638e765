// Judges from a sample of its leaves whether a spatial index will pay in a view. Either way gives the same result.
import { BoxTest, INSIDE, OUTSIDE } from '../../spatial/box-test.ts';
import { isGpuBuffer } from '../../geometry/column.ts';
import { createDecoder } from '../../geometry/decode.ts';
import type { Mesh } from '../../geometry/mesh.ts';
import { BOX_FLOATS, type BuiltIndex, treeForGpu } from '../../spatial/build.ts';
import { identity } from '../../math/matrix.ts';
import { IN_REGION, type IndexPart, type Query } from '../plan/step.ts';
import type { Tuning } from '../plan/tuning.ts';
import type { PackedView } from './view-bytes.ts';

/** The leaves and the instances that stand for all the rest. */
const SAMPLES = 128;

/** Evenly spread places among `count`, in an order that has no pattern for a second such list to fall in with. */
function spreadOver(count: number, step: number): number[] {
  return Array.from({ length: SAMPLES }, (_, i) =>
    Math.floor((((i * step) % SAMPLES) + 0.5) * (count / SAMPLES)),
  );
}

export class IndexChoice {
  readonly #tuning: Tuning;
  /** The origin and some leaves' boxes, for each query. Empty while there is no index. */
  readonly leaves = new Map<Query, Float32Array>();
  /** An instance's matrix for each; none where the CPU cannot see them. */
  #matrices: Float64Array[] = [];

  constructor(tuning: Tuning) {
    this.#tuning = tuning;
  }

  sampleLeaves(parts: IndexPart[], built: BuiltIndex[]): void {
    for (const query of new Set(parts.flatMap(({ queries }) => [...queries]))) {
      const own = parts.flatMap(({ queries, room }, i) =>
        queries.has(query) ? [built[i].boxes.subarray(BOX_FLOATS * (1 + treeForGpu(room).levels[0]))] : [],
      );
      const total = own.reduce((sum, { length }) => sum + length / BOX_FLOATS, 0);
      const sample = new Float32Array(BOX_FLOATS * (1 + SAMPLES));
      sample.set(built[0].boxes.subarray(0, BOX_FLOATS));
      spreadOver(total, 1).forEach((leaf, i) => {
        let [k, at] = [0, BOX_FLOATS * leaf];
        while (at >= own[k].length) at -= own[k++].length;
        sample.set(own[k].subarray(at, at + BOX_FLOATS), BOX_FLOATS * (1 + i));
      });
      this.leaves.set(query, sample);
    }
  }

  sampleInstances({ instances }: Mesh): void {
    if (instances && isGpuBuffer(instances.data)) return;
    const read = instances?.count ? createDecoder(instances) : undefined;
    this.#matrices = spreadOver(instances?.count ?? 1, 79).map((instance) => {
      const m = identity();
      read?.(instance, 1, m);
      return m;
    });
  }

  /** What the index would cost for a query, as a share of the plain way. */
  #costOf(query: Query, { lens, focus, resources }: PackedView): number {
    const [{ breakEven, wholeBreakEven }, leaves] = [this.#tuning, this.leaves.get(query)!];
    const region = query === IN_REGION ? resources?.region : undefined;
    const boxTest = new BoxTest(lens, focus[query], region);
    const costs = this.#matrices.map((m, i) => {
      boxTest.enter(m, leaves);
      const doubts = boxTest.test(leaves, BOX_FLOATS * (1 + i), boxTest.allTests);
      const isWhole = doubts === INSIDE && region && !resources!.occluder;
      return doubts === OUTSIDE ? 0 : 1 / (isWhole ? wholeBreakEven : breakEven);
    });
    return costs.reduce((sum, cost) => sum + cost, 0) / SAMPLES;
  }

  /** A bit for each query that the index should answer. */
  choose(view: PackedView, queries: Query[]): number {
    const cheaper = queries.filter((query) => this.leaves.has(query) && this.#costOf(query, view) < 1);
    return cheaper.reduce((bits: number, query) => bits | (1 << query), 0);
  }
}
