// Goes down a spatial index to the primitives that a view may reach.
import type { Task } from './background.ts';
import { type BoxTest, INSIDE, OUTSIDE } from './box-test.ts';
import type { PackedPoints, PrimitiveRange } from './packed-points.ts';
import { BOX_FLOATS, buildIndex, type BuiltIndex, type Tree, treeForCpu } from './build.ts';
import { BitSet } from '../geometry/bit-set.ts';
import type { Tracer } from '../cpu/tracer.ts';

/** Stretches of the index's order: an instance, a start and an end for each. `count` is what they hold in all. */
export interface Stretches {
  list: number[];
  count: number;
}

/** The primitives that need a test each, and those whose vertices are all inside and in the region. */
export interface Found {
  doubtful: Stretches;
  inside: Stretches;
}

export class BoxTree {
  readonly run: PrimitiveRange;
  readonly shape: Tree;
  readonly index: BuiltIndex;
  /** The place of each level's first box. */
  readonly starts: number[];
  /** For one instance at a time, and empty between calls. */
  readonly #marks: BitSet;

  static *build(cloud: PackedPoints, run: PrimitiveRange): Task<BoxTree> {
    const shape = treeForCpu(run);
    return new BoxTree(run, shape, yield* buildIndex(cloud, run, shape));
  }

  private constructor(run: PrimitiveRange, shape: Tree, index: BuiltIndex) {
    this.run = run;
    this.shape = shape;
    this.index = index;
    this.starts = shape.levels.map((_, level) =>
      shape.levels.slice(0, level).reduce((sum, count) => sum + count, 1),
    );
    this.#marks = new BitSet(run.count);
  }

  /** Gives up once more than `most` are doubtful. Without `takesInside`, those that are inside count as doubtful. */
  search(
    test: BoxTest,
    tracer: Tracer,
    instances: number,
    takesInside: boolean,
    most: number,
  ): Found | undefined {
    const [{ perLeaf, perNode, levels }, { boxes }, { count }] = [this.shape, this.index, this.run];
    const [doubtful, inside]: Stretches[] = [0, 1].map(() => ({ list: [], count: 0 }));
    // `span` is the primitives under each box of the level.
    const visit = (level: number, span: number, node: number, above: number): void => {
      const doubts = test.test(boxes, BOX_FLOATS * (this.starts[level] + node), above);
      if (doubts === OUTSIDE || doubtful.count > most) return;
      if (doubts === INSIDE || span === perLeaf) {
        const found = doubts === INSIDE && takesInside ? inside : doubtful;
        const end = Math.min(span * (node + 1), count);
        found.list.push(tracer.instance, span * node, end);
        found.count += end - span * node;
        return;
      }
      for (let child = perNode * node; child < Math.min(perNode * (node + 1), levels[level + 1]); child++)
        visit(level + 1, (span / perNode) | 0, child, doubts);
    };
    for (let instance = 0; instance < instances && count > 0 && doubtful.count <= most; instance++) {
      tracer.enter(instance);
      test.enter(tracer.instanceMatrix, boxes);
      visit(0, perLeaf * perNode ** (levels.length - 1), 0, test.allTests);
    }
    return doubtful.count > most ? undefined : { doubtful, inside };
  }

  /** The numbers of what some stretches hold, counted through the instances, merged with a sorted list of others, fill `all` in order. */
  sort({ list }: Stretches, others: ArrayLike<number>, all: Uint32Array): Uint32Array {
    const [marks, { order }, perInstance] = [this.#marks, this.index, this.run.count];
    for (let at = 0, i = 0, other = 0; at < all.length;) {
      const instance = Math.min(list[i] ?? Infinity, Math.floor((others[other] ?? Infinity) / perInstance));
      const base = instance * perInstance;
      for (; i < list.length && list[i] === instance; i += 3)
        for (let k = list[i + 1], end = list[i + 2]; k < end; k++) marks.add(order[k]);
      while (other < others.length && others[other] < base + perInstance) marks.add(others[other++] - base);
      at = marks.drain(all, at, base);
    }
    return all;
  }
}
