// Builds a spatial index: the primitives in the order of a Hilbert curve, and a tree of boxes over stretches of that
// order. The build is a generator that yields often, so that whoever runs it can let a page go on answering.
import { createBoxes } from './boxes.ts';
import { hilbertOrder } from './hilbert.ts';
import { measureLeaves, mergeLevel, storeLevel } from './min-max.ts';
import type { PackedPoints } from './packed-points.ts';
import type { PrimitiveRange } from './primitive-range.ts';
import { levelStart, type TreeShape } from './tree-shape.ts';

/** On the GPU, these are the `order` of leaves.wgsl and the `boxes` of leaf-boxes.wgsl. */
export interface BuiltIndex {
  /** The numbers of the primitives, in the order of the curve. */
  order: Uint32Array;
  /** The boxes of every level, as boxes.ts lays them out. */
  boxes: Float32Array;
}

export function* buildIndex(
  points: PackedPoints,
  range: PrimitiveRange,
  shape: TreeShape,
): Generator<void, BuiltIndex> {
  const { perNode, levels } = shape;
  const order = yield* hilbertOrder(points, range);
  const minMax = yield* measureLeaves(points, range, order, shape);
  const boxes = createBoxes(levelStart(shape, levels.length), points.origin);

  // From the leaves up, each level is stored and then merged into the one above it.
  for (let level = levels.length - 1; level >= 0; level--) {
    yield* storeLevel(minMax, levels[level], boxes, levelStart(shape, level));
    if (level > 0) yield* mergeLevel(minMax, levels[level], perNode);
  }
  return { order, boxes };
}
