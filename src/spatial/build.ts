// Builds a spatial index: the primitives in the order of a curve, and a tree of boxes over stretches of that. It is a
// generator that yields often, so that whoever runs it can let a page breathe.
import { fail, refuse } from '../math/error.ts';
import { inStrides } from './background.ts';
import { type PackedPoints, listCorners, type PrimitiveRange } from './packed-points.ts';
import { hilbertOrder } from './hilbert.ts';
import { allocate } from '../geometry/memory.ts';
import { isPosed, type Mesh } from '../geometry/mesh.ts';

/** The floats of a box: its middle and its half edges, as in leaf-boxes.wgsl. */
export const BOX_FLOATS = 8;

/** Checks the option. */
export function wantsIndex({ spatialIndex = false }: { spatialIndex?: boolean }, mesh: Mesh): boolean {
  if (typeof spatialIndex !== 'boolean') refuse('options.spatialIndex', spatialIndex, 'true or false');
  if (spatialIndex && isPosed(mesh))
    fail(
      'invalid-argument',
      'spatialIndex is for positions that do not change, and this geometry has a morph or a skin. Leave one out.',
    );
  return spatialIndex;
}

/** The shape of a tree of boxes. */
export interface Tree {
  /** The primitives in a leaf, and the boxes in a node. */
  perLeaf: number;
  perNode: number;
  /** The boxes on each level, from the top down to the leaves. They are stored in that order, after the origin. */
  levels: number[];
}

/** Two wide levels, since a dispatch tests a whole level at once. */
export function treeForGpu(count: number): Tree {
  const leaves = Math.ceil(count / 128);
  return { perLeaf: Math.ceil(count / leaves), perNode: 32, levels: [Math.ceil(leaves / 32), leaves] };
}

/** Narrow levels under one root, for a search that goes down it. */
export function treeForCpu({ count, corners }: PrimitiveRange): Tree {
  const [perLeaf, perNode] = [corners > 1 ? 16 : 32, 4];
  const levels = [Math.ceil(count / perLeaf)];
  while (levels[0] > 1) levels.unshift(Math.ceil(levels[0] / perNode));
  return { perLeaf, perNode, levels };
}

/** The least x, y and z of some valid vertices, and 0 if there may be invalid ones too; then the greatest. */
type Extents = Float32Array;

/** Of so many packed xyz. */
function measure(points: Float32Array, count: number, extents: Extents, to: number): void {
  // prettier-ignore
  let x0 = Infinity, y0 = Infinity, z0 = Infinity, x1 = -Infinity, y1 = -Infinity, z1 = -Infinity, sum = 0;
  for (let at = 0; at < 3 * count; at += 3) {
    // prettier-ignore
    const x = points[at], y = points[at + 1], z = points[at + 2];
    if (x < x0) x0 = x;
    if (x > x1) x1 = x;
    if (y < y0) y0 = y;
    if (y > y1) y1 = y;
    if (z < z0) z0 = z;
    if (z > z1) z1 = z;
    sum += x + y + z;
  }
  extents.set([x0, y0, z0, +Number.isFinite(sum), x1, y1, z1], to);
}

function* extentsOfLeaves(
  { xyz, hasModerateW }: PackedPoints,
  run: PrimitiveRange,
  order: Uint32Array,
  { perLeaf, levels }: Tree,
): Generator<void, Extents> {
  const extents = allocate(Float32Array, BOX_FLOATS * levels.at(-1)!, 'a spatial index');
  const [vertices, points] = [new Uint32Array(3 * perLeaf), new Float32Array(9 * perLeaf)];
  const measureLeaves = (first: number, end: number): void => {
    for (let leaf = Math.ceil(first / perLeaf); leaf * perLeaf < end; leaf++) {
      const count = listCorners(
        run,
        order,
        perLeaf * leaf,
        Math.min(perLeaf * (leaf + 1), run.count),
        vertices,
      );
      // An index past the end, as a GPUBuffer may hold, gives NaN.
      for (let i = 0; i < count; i++)
        for (let k = 0; k < 3; k++) points[3 * i + k] = xyz[3 * vertices[i] + k];
      measure(points, count, extents, BOX_FLOATS * leaf);
      if (!hasModerateW) extents[BOX_FLOATS * leaf + 3] = 0;
    }
  };
  yield* inStrides(perLeaf * levels.at(-1)!, measureLeaves);
  return extents;
}

/** Replaces a level's extents with those of the level above. */
function mergeExtents(extents: Extents, perNode: number, count: number, first: number, end: number): void {
  for (let node = first; node < end; node++) {
    for (let i = 0; i < BOX_FLOATS; i++) {
      let merged = extents[BOX_FLOATS * perNode * node + i];
      for (let child = perNode * node + 1; child < Math.min(perNode * (node + 1), count); child++)
        merged =
          i < 4
            ? Math.min(merged, extents[BOX_FLOATS * child + i])
            : Math.max(merged, extents[BOX_FLOATS * child + i]);
      extents[BOX_FLOATS * node + i] = merged;
    }
  }
}

function storeBoxes(boxes: Float32Array, extents: Extents, first: number, end: number): void {
  for (let at = BOX_FLOATS * first; at < BOX_FLOATS * end; at += BOX_FLOATS) {
    let size = 0;
    for (let i = at; i < at + 3; i++) {
      boxes[i] = (extents[i + 4] + extents[i]) / 2;
      size += boxes[i + 4] = (extents[i + 4] - extents[i]) / 2;
    }
    boxes[at + 3] = 1 - extents[at + 3];
    if (!Number.isFinite(size)) boxes.fill(0, at, at + 7)[at + 7] = extents[at] > extents[at + 4] ? -1 : 1;
  }
}

/** The `order` and the `boxes` of leaves.wgsl and leaf-boxes.wgsl. */
export interface BuiltIndex {
  order: Uint32Array;
  boxes: Float32Array;
}

export function* buildIndex(
  cloud: PackedPoints,
  run: PrimitiveRange,
  tree: Tree,
): Generator<void, BuiltIndex> {
  const order = yield* hilbertOrder(cloud, run);
  const extents = yield* extentsOfLeaves(cloud, run, order, tree);
  const { perNode, levels } = tree;
  let start = levels.reduce((sum, count) => sum + count, 1);
  const boxes = allocate(Float32Array, BOX_FLOATS * start, 'a spatial index');
  boxes.set([...cloud.origin, 1]);
  for (let level = levels.length - 1; level >= 0; level--) {
    const own = boxes.subarray(BOX_FLOATS * (start -= levels[level]));
    yield* inStrides(levels[level], (first, end) => storeBoxes(own, extents, first, end));
    yield* inStrides(levels[level - 1] ?? 0, (first, end) =>
      mergeExtents(extents, perNode, levels[level], first, end),
    );
  }
  return { order, boxes };
}
