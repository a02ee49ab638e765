// Finds which of an object's instances reach inside some planes. Instances that move are tested one by one. Those that
// stay still get one box round them all, and a spatial index once that box has been reached.
import type { Box } from '../../math/types.ts';
import { runAtOnce } from '../../spatial/background.ts';
import { BoxTree } from '../../spatial/box-tree.ts';
import { searchPlanes } from '../../spatial/plane-search.ts';
import { pullBackInto } from '../../viewing/planes.ts';
import { Memo } from '../memo.ts';
import { createEmptyBox, growOnAxis, mayBeInside, placeBox } from './boxes.ts';

/** No more instances than this would fit one leaf of an index, so they never get one. */
const MAX_UNINDEXED = 16;

/**
 * Instances that have changed count as still after this many searches with no further change. An index costs about as
 * much as that many searches without one, so to guess wrongly at most doubles the work.
 */
const SEARCHES_UNTIL_STILL = 8;

export interface Instances {
  count: number;
  /** Each instance has 16 numbers here, which take its own coordinates to the object's. */
  matrices: ArrayLike<number>;
  /** Returns the box of an instance, in its own coordinates. */
  box(instance: number): Box;
  /** Lists all that shows a change to the matrices or the boxes. It is undefined if they can change with no sign. */
  inputs: unknown[] | undefined;
}

/** Whether a matrix has a last row that placeBox can ignore. One of all zeros hides its instance. */
function keepsW(m: ArrayLike<number>, at: number): boolean {
  const w = m[at + 15];
  return !m[at + 3] && !m[at + 7] && !m[at + 11] && (w === 1 || !w);
}

/** The boxes of instances that are still, in the object's coordinates. */
class InstanceIndex {
  /** This holds every instance. */
  readonly box = createEmptyBox();
  /** Each instance's least corner and then its greatest, until the tree has been built from them. */
  #corners?: Float32Array;
  #tree?: BoxTree;

  /** Returns null if some matrix is projective, so that its instance's box may not hold it. */
  static measure({ count, matrices, box }: Instances): InstanceIndex | null {
    const index = new InstanceIndex();
    const corners = new Float32Array(6 * count);
    const placed = createEmptyBox();
    for (let instance = 0; instance < count; instance++) {
      if (!keepsW(matrices, 16 * instance)) return null;
      placeBox(placed, box(instance), matrices, 16 * instance);
      for (let axis = 0; axis < 3; axis++) {
        const least = placed.min[axis];
        const greatest = placed.max[axis];
        corners[6 * instance + axis] = least;
        corners[6 * instance + 3 + axis] = greatest;
        if (Number.isFinite(greatest - least)) growOnAxis(index.box, axis, least, greatest);
      }
    }
    index.#corners = corners;
    return index;
  }

  get tree(): BoxTree {
    if (this.#corners) {
      // The box round a box's diagonal is that box, so the tree is built for a list of diagonals.
      const count = this.#corners.length / 6;
      const points = { xyz: this.#corners, origin: [0, 0, 0], hasModerateW: true };
      const diagonals = { indices: undefined, first: 0, advance: 2, corners: 2, capacity: count, count };
      this.#tree = runAtOnce(BoxTree.build(points, diagonals));
      this.#corners = undefined;
    }
    return this.#tree!;
  }
}

/** What is known of some instances since they last changed. */
interface Stillness {
  /** How many more searches must find no change before they are indexed. */
  searchesLeft: number;
  index?: InstanceIndex | null;
}

export class InstanceFinder {
  readonly #stillness = new Memo<Stillness>();
  #hasSeenThem = false;

  #findIndex(instances: Instances): InstanceIndex | null {
    const { count, inputs } = instances;
    if (count <= MAX_UNINDEXED || !inputs) return null;

    // Most instances never move, so they count as still when they are first seen.
    const searchesLeft = this.#hasSeenThem ? SEARCHES_UNTIL_STILL : 0;
    const stillness = this.#stillness.get(inputs, () => ({ searchesLeft }));
    this.#hasSeenThem = true;
    if (stillness.searchesLeft > 0) {
      stillness.searchesLeft--;
      return null;
    }
    if (stillness.index === undefined) stillness.index = InstanceIndex.measure(instances);
    return stillness.index;
  }

  /** Lists the instances whose boxes may reach inside some planes of the world, in rising order. */
  find(instances: Instances, worldPlanes: ArrayLike<number>[], world: ArrayLike<number>): number[] {
    const { count, matrices, box } = instances;
    const index = this.#findIndex(instances);
    if (index && !mayBeInside(worldPlanes, world, index.box)) return [];

    const planes = worldPlanes.map((plane) => pullBackInto([], world, plane));
    const found: number[] = [];
    const test = (instance: number): void => {
      if (mayBeInside(planes, matrices, box(instance), 16 * instance)) found.push(instance);
    };
    if (index) searchPlanes(index.tree, planes, test);
    else for (let instance = 0; instance < count; instance++) test(instance);
    return found.sort((a, b) => a - b);
  }
}
