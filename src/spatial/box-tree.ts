// The CPU's spatial index, and the search that goes down it to the primitives that a view may reach.
import { BitSet } from '../geometry/bit-set.ts';
import type { Mat4 } from '../math/types.ts';
import type { Task } from './background.ts';
import { type BoxTest, INSIDE, OUTSIDE } from './box-test.ts';
import { boxOffset } from './boxes.ts';
import { buildIndex, type BuiltIndex } from './build.ts';
import type { PackedPoints } from './packed-points.ts';
import type { PrimitiveRange } from './primitive-range.ts';
import { levelStart, treeForCpu, type TreeShape } from './tree-shape.ts';

/** Gives the matrices of one instance at a time. All instances share one tree. */
export interface InstanceMatrices {
  /** Makes the two matrices those of this instance. */
  enter(instance: number): void;
  readonly instanceMatrix: Mat4;
  /** The view's composite matrix, times the instance's. */
  readonly composite: Mat4;
}

/** Some stretches of the index's order, sorted by instance. */
export interface Stretches {
  /** Each stretch has three entries: its instance, and where in the order it starts and ends. */
  entries: number[];
  /** The number of primitives in them all. */
  count: number;
}

export interface SearchOptions {
  matrices: InstanceMatrices;
  instanceCount: number;
  /** Whether the primitives of a box that is wholly inside need no test. Otherwise they are candidates too. */
  acceptsInside: boolean;
  /** The search gives up once it has more candidates than this. */
  maxCandidates: number;
}

export interface SearchResult {
  /** These primitives need a test each. */
  candidates: Stretches;
  /** These have all their vertices in view and in the region. */
  accepted: Stretches;
}

export class BoxTree {
  readonly range: PrimitiveRange;
  readonly shape: TreeShape;
  readonly index: BuiltIndex;
  readonly #levelStarts: number[];
  /** `listInOrder` sorts one instance's primitives at a time in this set. It is empty between calls. */
  readonly #marks: BitSet;

  static *build(
    points: PackedPoints,
    range: PrimitiveRange,
    shape: TreeShape = treeForCpu(range),
  ): Task<BoxTree> {
    const index = yield* buildIndex(points, range, shape);
    return new BoxTree(range, shape, index);
  }

  private constructor(range: PrimitiveRange, shape: TreeShape, index: BuiltIndex) {
    this.range = range;
    this.shape = shape;
    this.index = index;
    this.#levelStarts = shape.levels.map((_, level) => levelStart(shape, level));
    this.#marks = new BitSet(range.count);
  }

  /** Where the box of a node starts in `index.boxes`. Nodes are numbered within their level. */
  nodeOffset(level: number, node: number): number {
    return boxOffset(this.#levelStarts[level] + node);
  }

  /** Finds the primitives whose boxes are not outside, in every instance. Returns undefined if it gives up. */
  search(boxTest: BoxTest, options: SearchOptions): SearchResult | undefined {
    const { matrices, instanceCount, acceptsInside, maxCandidates } = options;
    const { perLeaf, perNode, levels } = this.shape;
    const { boxes } = this.index;
    const { count } = this.range;
    const candidates: Stretches = { entries: [], count: 0 };
    const accepted: Stretches = { entries: [], count: 0 };
    let instance = 0;

    // This goes down the tree for the current instance. `span` is the number of primitives under each node of the
    // level.
    const visit = (level: number, span: number, node: number, parentPending: number): void => {
      const pending = boxTest.test(boxes, this.nodeOffset(level, node), parentPending);
      if (pending === OUTSIDE || candidates.count > maxCandidates) return;

      const isLeaf = span === perLeaf;
      if (pending === INSIDE || isLeaf) {
        const stretches = pending === INSIDE && acceptsInside ? accepted : candidates;
        const first = span * node;
        const end = Math.min(first + span, count);
        stretches.entries.push(instance, first, end);
        stretches.count += end - first;
        return;
      }

      // The division is exact, and `| 0` keeps its result an integer for the compiler.
      const childSpan = (span / perNode) | 0;
      const endChild = Math.min(perNode * (node + 1), levels[level + 1]);
      for (let child = perNode * node; child < endChild; child++) visit(level + 1, childSpan, child, pending);
    };

    // A tree of nothing has no root.
    if (count === 0) return { candidates, accepted };
    const rootSpan = perLeaf * perNode ** (levels.length - 1);
    for (; instance < instanceCount; instance++) {
      matrices.enter(instance);
      boxTest.enter(matrices.instanceMatrix, boxes);
      visit(0, rootSpan, 0, boxTest.allTests);
      if (candidates.count > maxCandidates) return undefined;
    }
    return { candidates, accepted };
  }

  /**
   * Fills `out` with the primitives of some stretches and those of the sorted list `others`, in rising order. Both
   * lists count primitives through the instances, and `out` must be exactly long enough.
   */
  listInOrder({ entries }: Stretches, others: ArrayLike<number>, out: Uint32Array): void {
    const marks = this.#marks;
    const { order } = this.index;
    const perInstance = this.range.count;
    let entry = 0;
    let other = 0;
    let written = 0;
    while (written < out.length) {
      // Take the next instance that either list has anything in.
      const stretchInstance = entries[entry] ?? Infinity;
      const otherInstance = Math.floor((others[other] ?? Infinity) / perInstance);
      const instance = Math.min(stretchInstance, otherInstance);
      const base = instance * perInstance;

      for (; entry < entries.length && entries[entry] === instance; entry += 3) {
        const end = entries[entry + 2];
        for (let i = entries[entry + 1]; i < end; i++) marks.add(order[i]);
      }
      for (; other < others.length && others[other] < base + perInstance; other++) {
        marks.add(others[other] - base);
      }
      written = marks.drain(out, written, base);
    }
  }
}
