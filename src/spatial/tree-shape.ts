// The shapes of the trees of boxes. A tree has no pointers: the children of box n are the `perNode` boxes from
// n × perNode on the next level, and leaf n holds the `perLeaf` primitives from n × perLeaf in the index's order.
import type { PrimitiveRange } from './primitive-range.ts';

const GPU_MAX_PER_LEAF = 128;
/** The shaders in shaders/common/spatial/ assume this number. */
const GPU_PER_NODE = 32;

const CPU_POINTS_PER_LEAF = 32;
const CPU_PRIMITIVES_PER_LEAF = 16;
const CPU_PER_NODE = 4;

export interface TreeShape {
  /** The primitives in a leaf. */
  perLeaf: number;
  /** The children of a box that is not a leaf. */
  perNode: number;
  /** The number of boxes on each level, from the top down to the leaves. The levels are stored in that order. */
  levels: number[];
}

/** The GPU's tree has two wide levels, since a dispatch tests a whole level at once. */
export function treeForGpu(count: number): TreeShape {
  const leaves = Math.ceil(count / GPU_MAX_PER_LEAF);
  const nodes = Math.ceil(leaves / GPU_PER_NODE);
  return { perLeaf: Math.ceil(count / leaves), perNode: GPU_PER_NODE, levels: [nodes, leaves] };
}

/** The CPU's tree has narrow levels under one root, for a search that goes down it. */
export function treeForCpu(
  { count, corners }: PrimitiveRange,
  perLeaf: number = corners > 1 ? CPU_PRIMITIVES_PER_LEAF : CPU_POINTS_PER_LEAF,
): TreeShape {
  const levels = [Math.ceil(count / perLeaf)];
  while (levels[0] > 1) levels.unshift(Math.ceil(levels[0] / CPU_PER_NODE));
  return { perLeaf, perNode: CPU_PER_NODE, levels };
}

/** The number of a level's first box. For the level after the last, that is the number of boxes in the tree. */
export function levelStart({ levels }: TreeShape, level: number): number {
  let start = 0;
  for (let above = 0; above < level; above++) start += levels[above];
  return start;
}
