// Casts the cursor's ray at a tree of triangles. It visits nearer boxes first, and leaves out all that is behind a hit.
import type { Column } from '../geometry/column.ts';
import { createGatherer, type Gatherer } from '../geometry/decode.ts';
import { maxNearnessError } from '../viewing/nearness.ts';
import type { BoxTree, InstanceMatrices } from './box-tree.ts';
import { cornerVertex, listCorners } from './primitive-range.ts';
import type { Ray } from './ray.ts';

/** An entry of the stack is three numbers: the bound on a box's nearness, its level, and its node. */
const ENTRY_LENGTH = 3;

/** What a cast needs to know of the mesh that the tree was built from. */
export interface CastOptions {
  positions: Column;
  matrices: InstanceMatrices;
  instanceCount: number;
  /** These are arrays to work in, with space for the corners of one leaf: a number for each, and an xyzw for each. */
  leafVertices: Uint32Array;
  leafPoints: Float64Array;
  /** The exact test of a triangle. It and its vertices are counted through the instances. */
  findHit(vertices: number[], triangle: number): { nearness: number; nearnessError: number } | undefined;
}

/** The state of one cast. */
class RayCast {
  readonly #tree: BoxTree;
  readonly #ray: Ray;
  readonly #options: CastOptions;
  readonly #gather: Gatherer;
  /** The boxes that the ray meets, and that are yet to be opened. */
  readonly #stack: number[] = [];
  readonly #hits: { primitive: number; maxNearness: number }[] = [];
  /** Whatever is less near than this, even with its error added, can neither beat nor tie with the best hit so far. */
  #cutoff = -Infinity;

  constructor(tree: BoxTree, ray: Ray, options: CastOptions) {
    this.#tree = tree;
    this.#ray = ray;
    this.#options = options;
    this.#gather = createGatherer(options.positions);
  }

  visitInstance(instance: number): void {
    const { matrices } = this.#options;
    const { perNode, levels } = this.#tree.shape;
    const stack = this.#stack;
    matrices.enter(instance);
    this.#ray.enter(matrices.composite, matrices.instanceMatrix, this.#tree.index.boxes);

    this.#pushNodes(0, 0, levels[0]);
    while (stack.length > 0) {
      // The stack holds doubles, and `| 0` makes these two integers again.
      const node = stack.pop()! | 0;
      const level = stack.pop()! | 0;
      const nearness = stack.pop()!;
      if (nearness < this.#cutoff) continue;

      if (level + 1 < levels.length) {
        const endChild = Math.min(perNode * (node + 1), levels[level + 1]);
        this.#pushNodes(level + 1, perNode * node, endChild);
      } else {
        this.#visitLeaf(instance, node);
      }
    }
  }

  /** The triangles that no other has clearly beaten, in rising order. */
  winners(): Uint32Array {
    const nearest = this.#hits.filter(({ maxNearness }) => maxNearness >= this.#cutoff);
    return new Uint32Array(nearest.map(({ primitive }) => primitive)).sort();
  }

  /** Pushes those of some sibling nodes that the ray meets, with the nearest on top. */
  #pushNodes(level: number, first: number, end: number): void {
    const tree = this.#tree;
    const stack = this.#stack;
    const firstSibling = stack.length;
    for (let node = first; node < end; node++) {
      const inBox = this.#ray.maxNearness(tree.index.boxes, tree.nodeOffset(level, node));
      const nearness = inBox + maxNearnessError(this.#ray.ranking, inBox);
      // The NaN of a miss fails this test too.
      if (!(nearness >= this.#cutoff)) continue;

      // An insertion sort moves the new entry down past the siblings that are nearer.
      let at = stack.length;
      stack.push(nearness, level, node);
      while (at > firstSibling && stack[at - ENTRY_LENGTH] > nearness) {
        for (let i = at; i < at + ENTRY_LENGTH; i++) stack[i] = stack[i - ENTRY_LENGTH];
        at -= ENTRY_LENGTH;
      }
      stack[at] = nearness;
      stack[at + 1] = level;
      stack[at + 2] = node;
    }
  }

  #visitLeaf(instance: number, leaf: number): void {
    const { range, shape, index } = this.#tree;
    const { leafVertices, leafPoints } = this.#options;
    const ray = this.#ray;
    const first = shape.perLeaf * leaf;
    const end = Math.min(first + shape.perLeaf, range.count);
    const cornerCount = listCorners(range, index.order, first, end, leafVertices);
    this.#gather(leafVertices, cornerCount, 0, leafPoints);

    for (let i = first; i < end; i++) {
      const at = 12 * (i - first);
      const sharedSides =
        ray.sides(leafPoints, at) & ray.sides(leafPoints, at + 4) & ray.sides(leafPoints, at + 8);
      if (sharedSides === 0) this.#visitTriangle(instance, index.order[i]);
    }
  }

  #visitTriangle(instance: number, triangle: number): void {
    const { range } = this.#tree;
    const firstVertex = instance * this.#options.positions.count;
    const primitive = instance * range.count + triangle;
    const vertices = [
      firstVertex + cornerVertex(range, triangle, 0),
      firstVertex + cornerVertex(range, triangle, 1),
      firstVertex + cornerVertex(range, triangle, 2),
    ];
    const hit = this.#options.findHit(vertices, primitive);
    if (!hit) return;

    const { nearness, nearnessError } = hit;
    this.#hits.push({ primitive, maxNearness: nearness + nearnessError });
    this.#cutoff = Math.max(this.#cutoff, nearness - nearnessError);
  }
}

/**
 * Lists the nearest triangle on the ray and any that may tie with it, in rising order, counted through the instances.
 */
export function castRay(tree: BoxTree, ray: Ray, options: CastOptions): Uint32Array {
  const cast = new RayCast(tree, ray, options);
  for (let instance = 0; instance < options.instanceCount; instance++) cast.visitInstance(instance);
  return cast.winners();
}
