// Estimates from a sample of its leaves whether a spatial index will pay in a view. The result is the same either way.
import { isGpuBuffer } from '../../geometry/column.ts';
import { createDecoder } from '../../geometry/decode.ts';
import type { Mesh } from '../../geometry/mesh.ts';
import { identity } from '../../math/matrix.ts';
import { BoxTest, INSIDE, OUTSIDE } from '../../spatial/box-test.ts';
import { boxOffset, boxOrigin, copyBox, createBoxes } from '../../spatial/boxes.ts';
import type { BuiltIndex } from '../../spatial/build.ts';
import { treeForGpu } from '../../spatial/tree-shape.ts';
import { IN_REGION, type IndexPart, type IndexQuery } from '../plan/step.ts';
import type { Tuning } from '../plan/tuning.ts';
import type { PackedView } from './packed-view.ts';

/** This many pairs of a leaf and an instance stand for all the rest. */
const SAMPLES = 128;
/**
 * The instances are sampled in steps of this, which shares no factor with SAMPLES, so they do not rise with the leaves.
 */
const INSTANCE_STEP = 79;

/** Lists SAMPLES evenly spread numbers below `count`. Each is `step` places after the last, wrapping round. */
function spreadOver(count: number, step: number): number[] {
  const spacing = count / SAMPLES;
  return Array.from({ length: SAMPLES }, (_, i) => {
    const place = (i * step) % SAMPLES;
    return Math.floor((place + 0.5) * spacing);
  });
}

/** Where the leaves of one part of the index lie among its boxes. */
interface PartLeaves {
  boxes: Float32Array;
  first: number;
  count: number;
}

function findLeaves(part: IndexPart, { boxes }: BuiltIndex): PartLeaves {
  const [nodeCount, leafCount] = treeForGpu(part.capacity).levels;
  return { boxes, first: nodeCount, count: leafCount };
}

/** Copies SAMPLES boxes, evenly spread over the leaves of some parts. All parts have the same origin. */
function sampleBoxes(parts: PartLeaves[]): Float32Array {
  const origin = [0, 1, 2].map((axis) => boxOrigin(parts[0].boxes, axis));
  const sample = createBoxes(SAMPLES, origin);
  const leafCount = parts.reduce((sum, { count }) => sum + count, 0);
  spreadOver(leafCount, 1).forEach((leaf, i) => {
    let part = 0;
    let leafInPart = leaf;
    while (leafInPart >= parts[part].count) {
      leafInPart -= parts[part].count;
      part++;
    }
    const { boxes, first } = parts[part];
    copyBox(boxes, boxOffset(first + leafInPart), sample, boxOffset(i));
  });
  return sample;
}

export class IndexChoice {
  readonly #tuning: Tuning;
  /** Each query has its sample of the leaves' boxes. The map is empty while there is no index. */
  readonly #leaves = new Map<IndexQuery, Float32Array>();
  /** Each sampled leaf has an instance's matrix. There are none where the CPU cannot see the instances. */
  #matrices: Float64Array[] = [];

  constructor(tuning: Tuning) {
    this.#tuning = tuning;
  }

  /** Whether there is an index to choose. */
  get hasIndex(): boolean {
    return this.#leaves.size > 0;
  }

  /** Takes a sample of an index that has just been built. `built` has an entry for each part. */
  sampleLeaves(parts: IndexPart[], built: BuiltIndex[]): void {
    const leaves = parts.map((part, i) => findLeaves(part, built[i]));
    const queries = new Set(parts.flatMap((part) => [...part.queries]));
    for (const query of queries) {
      const asked = leaves.filter((_, i) => parts[i].queries.has(query));
      this.#leaves.set(query, sampleBoxes(asked));
    }
  }

  /** Has no query use the index until `sampleLeaves` is called again. */
  forgetLeaves(): void {
    this.#leaves.clear();
  }

  sampleInstances({ instances }: Mesh): void {
    if (instances && isGpuBuffer(instances.data)) return;
    const decode = instances?.count ? createDecoder(instances) : undefined;
    this.#matrices = spreadOver(instances?.count ?? 1, INSTANCE_STEP).map((instance) => {
      const matrix = identity();
      decode?.(instance, 1, matrix);
      return matrix;
    });
  }

  /** Returns a bit for each query that the index should answer. */
  choose(view: PackedView, queries: IndexQuery[]): number {
    let chosen = 0;
    for (let i = 0; i < queries.length; i++) {
      const query = queries[i];
      if (this.#leaves.has(query) && this.#estimateCost(query, view) < 1) chosen |= 1 << query;
    }
    return chosen;
  }

  /** Estimates what a query costs with the index, as a share of what it costs without. */
  #estimateCost(query: IndexQuery, { lens, focus, resources }: PackedView): number {
    const { breakEven, wholeBreakEven } = this.#tuning;
    const leaves = this.#leaves.get(query)!;
    const region = query === IN_REGION ? resources?.region : undefined;
    const boxTest = new BoxTest(lens, focus[query], region);
    // A leaf that the region holds whole is marked with no test of its vertices, unless an occluder may hide some.
    const marksWholeLeaves = region !== undefined && !resources!.occluder;

    let cost = 0;
    for (let i = 0; i < this.#matrices.length; i++) {
      boxTest.enter(this.#matrices[i], leaves);
      const pending = boxTest.test(leaves, boxOffset(i), boxTest.allTests);
      if (pending === OUTSIDE) continue;
      cost += 1 / (pending === INSIDE && marksWholeLeaves ? wholeBreakEven : breakEven);
    }
    return cost / SAMPLES;
  }
}
