// While an index is built, each box is held as its least and greatest corners, which merge with no rounding. This file
// measures those for the leaves, merges them level by level, and stores them in the form that boxes.ts describes.
import { allocate } from '../geometry/memory.ts';
import { withPauses } from './background.ts';
import { boxOffset, markEmpty, markMayHoldInvalid, markUnbounded, writeBoxAxis } from './boxes.ts';
import type { PackedPoints } from './packed-points.ts';
import { listCorners, type PrimitiveRange } from './primitive-range.ts';
import type { TreeShape } from './tree-shape.ts';

/**
 * This has a record for each box of one level. A record holds the least x, y and z of the box's valid vertices; then 1
 * if all its vertices are sure to be valid, or else 0; and then their greatest x, y and z. The eighth float is unused.
 */
export type MinMaxLevel = Float32Array;

const RECORD_FLOATS = 8;
const ALL_VALID = 3;
const MAX = 4;

/** Measures the box round `count` packed points, into the record that starts at `to`. */
function measurePoints(xyz: Float32Array, count: number, level: MinMaxLevel, to: number): void {
  let minX = Infinity;
  let minY = Infinity;
  let minZ = Infinity;
  let maxX = -Infinity;
  let maxY = -Infinity;
  let maxZ = -Infinity;
  // A NaN fails every comparison, so it is left out of the box. It shows in this sum.
  let sum = 0;
  for (let at = 0; at < 3 * count; at += 3) {
    const x = xyz[at];
    const y = xyz[at + 1];
    const z = xyz[at + 2];
    if (x < minX) minX = x;
    if (x > maxX) maxX = x;
    if (y < minY) minY = y;
    if (y > maxY) maxY = y;
    if (z < minZ) minZ = z;
    if (z > maxZ) maxZ = z;
    sum += x + y + z;
  }
  const allValid = Number.isFinite(sum) ? 1 : 0;
  level.set([minX, minY, minZ, allValid, maxX, maxY, maxZ], to);
}

/** Measures every leaf, with the primitives taken in this order. */
export function* measureLeaves(
  { xyz, hasModerateW }: PackedPoints,
  range: PrimitiveRange,
  order: Uint32Array,
  { perLeaf, levels }: TreeShape,
): Generator<void, MinMaxLevel> {
  const leafCount = levels.at(-1)!;
  const leaves = allocate(Float32Array, RECORD_FLOATS * leafCount, 'a spatial index');
  const leafVertices = new Uint32Array(3 * perLeaf);
  const leafXyz = new Float32Array(3 * leafVertices.length);

  // The pauses are counted in primitives. Each call takes the leaves that start among its own.
  yield* withPauses(perLeaf * leafCount, (first, end) => {
    for (let leaf = Math.ceil(first / perLeaf); leaf * perLeaf < end; leaf++) {
      const leafEnd = Math.min(perLeaf * (leaf + 1), range.count);
      const count = listCorners(range, order, perLeaf * leaf, leafEnd, leafVertices);
      // An index past the last vertex, as a GPUBuffer may hold, gives NaN.
      for (let i = 0; i < count; i++) {
        for (let axis = 0; axis < 3; axis++) leafXyz[3 * i + axis] = xyz[3 * leafVertices[i] + axis];
      }
      measurePoints(leafXyz, count, leaves, RECORD_FLOATS * leaf);
      if (!hasModerateW) leaves[RECORD_FLOATS * leaf + ALL_VALID] = 0;
    }
  });
  return leaves;
}

/** Replaces a level of `count` boxes, in place, with the level above it. */
export function mergeLevel(level: MinMaxLevel, count: number, perNode: number): Generator<void> {
  return withPauses(Math.ceil(count / perNode), (first, end) => {
    for (let node = first; node < end; node++) {
      const firstChild = perNode * node;
      const endChild = Math.min(firstChild + perNode, count);
      for (let field = 0; field < RECORD_FLOATS; field++) {
        // ALL_VALID merges as the least coordinates do: it is 1 only if it is 1 in every child.
        let merged = level[RECORD_FLOATS * firstChild + field];
        for (let child = firstChild + 1; child < endChild; child++) {
          const value = level[RECORD_FLOATS * child + field];
          merged = field < MAX ? Math.min(merged, value) : Math.max(merged, value);
        }
        level[RECORD_FLOATS * node + field] = merged;
      }
    }
  });
}

/** Writes the record that starts at `from` as the box that starts at `to`, which must still be all zeros. */
function storeBox(level: MinMaxLevel, from: number, boxes: Float32Array, to: number): void {
  let size = 0;
  for (let axis = 0; axis < 3; axis++) size += level[from + MAX + axis] - level[from + axis];

  if (Number.isFinite(size)) {
    for (let axis = 0; axis < 3; axis++) {
      writeBoxAxis(boxes, to, axis, level[from + axis], level[from + MAX + axis]);
    }
    if (level[from + ALL_VALID] === 0) markMayHoldInvalid(boxes, to);
  } else if (level[from] > level[from + MAX]) {
    markEmpty(boxes, to);
  } else {
    markUnbounded(boxes, to);
  }
}

/** Writes a level of `count` boxes to `boxes`, from box number `start` on. */
export function storeLevel(
  level: MinMaxLevel,
  count: number,
  boxes: Float32Array,
  start: number,
): Generator<void> {
  return withPauses(count, (first, end) => {
    for (let box = first; box < end; box++) {
      storeBox(level, RECORD_FLOATS * box, boxes, boxOffset(start + box));
    }
  });
}
