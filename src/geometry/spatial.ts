// Builds a spatial index: the primitives in Morton order, and a box for each run of them. It is a generator that
// yields often, so that whoever runs it can let a page breathe.
import { fail, refuse } from '../math/error.ts';
import { F32_MAX } from '../viewing/clip-code.ts';
import type { Column } from './column.ts';
import { decoder } from './decode.ts';
import { isWide } from './formats.ts';
import { allocate } from './memory.ts';
import { isPosed, type Mesh } from './mesh.ts';
import { medianOf, sampleOf, sorted } from './sample.ts';

/** The floats of a box: its middle and its half edges, as in leaf-boxes.wgsl. */
export const BOX = 8;
/** The elements between two yields. */
const STRIDE = 32768;
const CELLS = 1024;
/** A cell of the grid with more primitives than this gets a grid of its own, down to so many levels. */
const [CROWDED, LEVELS] = [1024, 3];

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
export function treeForCpu(count: number): Tree {
  const [perLeaf, perNode] = [24, 4];
  const levels = [Math.ceil(count / perLeaf)];
  while (levels[0] > 1) levels.unshift(Math.ceil(levels[0] / perNode));
  return { perLeaf, perNode, levels };
}

/** Vertices as packed xyz, measured from `origin`. An invalid one is NaN, and one with no finite place is infinite. */
export interface Cloud {
  xyz: Float32Array;
  origin: number[];
  /** Whether every valid vertex has a w near enough to 1 that its clip coordinates are of the size of its place's. */
  isTame: boolean;
}

export function* cloudOf(positions: Column): Generator<void, Cloud> {
  const [read, block] = [decoder(positions), new Float64Array(4 * STRIDE)];
  const xyz = allocate(Float32Array, 3 * positions.count, 'a spatial index');
  const origin = ((isWide(positions) && medianOf(positions)) || [0, 0, 0]).map(Math.fround);
  let isTame = true;
  for (let first = 0; first < positions.count; first += STRIDE) {
    const count = Math.min(STRIDE, positions.count - first);
    read(first, count, block);
    for (let i = 0; i < count; i++) {
      // prettier-ignore
      const x = block[4 * i], y = block[4 * i + 1], z = block[4 * i + 2], w = block[4 * i + 3], at = 3 * (first + i);
      const valid = Math.max(Math.abs(x), Math.abs(y), Math.abs(z), Math.abs(w)) <= F32_MAX;
      if (!valid || w <= 0) {
        xyz.fill(valid ? Infinity : NaN, at, at + 3);
        continue;
      }
      if (w < 2 ** -20 || w > 2 ** 20) isTame = false;
      xyz[at] = x / w - origin[0];
      xyz[at + 1] = y / w - origin[1];
      xyz[at + 2] = z / w - origin[2];
    }
    yield;
  }
  return { xyz, origin, isTame };
}

/** The primitives to index. Corner k of primitive i is entry `first + advance * i + k` of the indices, or of the cloud. */
export interface Run {
  indices?: ArrayLike<number>;
  first: number;
  advance: number;
  corners: number;
  /** How many there is room for, and how many of those exist. */
  room: number;
  count: number;
}

/** Where in the cloud a corner's x is. Past its end, as for an index that is, it reads as invalid. */
function placeOf({ indices, first, advance }: Run, primitive: number, k: number): number {
  const at = first + advance * primitive + k;
  return 3 * (indices ? indices[at] : at);
}

/** The least corner and the cells in a unit, for a cube that holds nearly all. A few far outliers do not stretch it. */
function gridOf({ xyz }: Cloud, run: Run, primitives: Uint32Array): [least: number[], density: number] {
  const places = sampleOf(primitives.length, 1000).map((i) => placeOf(run, primitives[i], 0));
  const ends = [0, 1, 2].map((axis) => {
    const values = sorted(places.map((at) => xyz[at + axis]));
    const spare = Math.floor(values.length / 200);
    return [values[spare] ?? 0, values[values.length - 1 - spare] ?? 0];
  });
  const size = Math.max(...ends.map(([least, most]) => most - least));
  return [ends.map(([least]) => least - 0.1 * size), size > 0 ? CELLS / (1.2 * size) : 0];
}

/** Ten bits, each moved two further from the next. */
function spread(cell: number): number {
  let bits = cell > 0 ? (cell < CELLS ? cell | 0 : CELLS - 1) : 0;
  bits = (bits | (bits << 16)) & 0x030000ff;
  bits = (bits | (bits << 8)) & 0x0300f00f;
  bits = (bits | (bits << 4)) & 0x030c30c3;
  return (bits | (bits << 2)) & 0x09249249;
}

function* inStrides(count: number, work: (first: number, end: number) => void): Generator<void> {
  for (let first = 0; first < count; first += STRIDE) yield work(first, Math.min(first + STRIDE, count));
}

/** Numbers, and a key for each. */
type Keyed = [numbers: Uint32Array, keys: Uint32Array];

/** Sorts by keys of 30 bits, ten at a time. The result is in `spare`. */
function* radixSort(given: Keyed, spare: Keyed): Generator<void> {
  for (let shift = 0; shift < 30; shift += 10, [given, spare] = [spare, given]) {
    const [[from, fromKeys], [to, toKeys], places] = [given, spare, new Uint32Array(CELLS)];
    yield* inStrides(from.length, (first, end) => {
      for (let i = first; i < end; i++) places[(fromKeys[i] >> shift) & (CELLS - 1)]++;
    });
    for (let cell = 0, sum = 0; cell < CELLS; cell++) places[cell] = (sum += places[cell]) - places[cell];
    yield* inStrides(from.length, (first, end) => {
      for (let i = first; i < end; i++) {
        const at = places[(fromKeys[i] >> shift) & (CELLS - 1)]++;
        toKeys[at] = fromKeys[i];
        to[at] = from[i];
      }
    });
  }
}

/** Puts some primitives in Morton order. Far strays can crowd all the rest into one cell, which is then sorted again. */
function* mortonSort(
  cloud: Cloud,
  run: Run,
  [order, keys]: Keyed,
  spare: Keyed,
  level: number,
): Generator<void> {
  const [[x0, y0, z0], density] = gridOf(cloud, run, order);
  const [{ xyz }, [unsorted, unsortedKeys]] = [cloud, spare];
  yield* inStrides(order.length, (first, end) => {
    for (let i = first; i < end; i++) {
      const at = placeOf(run, (unsorted[i] = order[i]), 0);
      unsortedKeys[i] =
        spread((xyz[at] - x0) * density) |
        (spread((xyz[at + 1] - y0) * density) << 1) |
        (spread((xyz[at + 2] - z0) * density) << 2);
    }
  });
  yield* radixSort(spare, [order, keys]);
  for (let at = 0; level < LEVELS && density > 0 && at + CROWDED < keys.length;) {
    let [first, end] = [at, at + CROWDED];
    if (keys[first] === keys[end]) {
      while (first > 0 && keys[first - 1] === keys[at]) first--;
      while (end < keys.length && keys[end] === keys[at]) if (++end % STRIDE === 0) yield;
      const part = ([a, b]: Keyed): Keyed => [a.subarray(first, end), b.subarray(first, end)];
      yield* mortonSort(cloud, run, part([order, keys]), part(spare), level + 1);
    }
    at = end;
  }
}

/** The primitives that exist in Morton order, and then the rest. */
function* mortonOrder(cloud: Cloud, run: Run): Generator<void, Uint32Array> {
  const order = allocate(Uint32Array, run.room, 'a spatial index');
  const [keys, ...spare] = [0, 1, 2].map(() => allocate(Uint32Array, run.count, 'a spatial index'));
  yield* inStrides(run.room, (first, end) => {
    for (let i = first; i < end; i++) order[i] = i;
  });
  yield* mortonSort(cloud, run, [order.subarray(0, run.count), keys], spare as Keyed, 1);
  return order;
}

/** The least x, y and z of some valid vertices, and 0 if there may be invalid ones too; then the greatest. */
type Extents = Float32Array;

function* extentsOfLeaves(
  { xyz, isTame }: Cloud,
  run: Run,
  order: Uint32Array,
  { perLeaf, levels }: Tree,
): Generator<void, Extents> {
  const extents = allocate(Float32Array, BOX * levels.at(-1)!, 'a spatial index');
  const measure = (leaf: number): void => {
    let [x0, y0, z0, x1, y1, z1] = [Infinity, Infinity, Infinity, -Infinity, -Infinity, -Infinity];
    let areValid = isTame;
    for (let i = perLeaf * leaf, end = Math.min(i + perLeaf, run.count); i < end; i++) {
      for (let k = 0; k < run.corners; k++) {
        const at = placeOf(run, order[i], k);
        // prettier-ignore
        const x = xyz[at], y = xyz[at + 1], z = xyz[at + 2];
        if (x < x0) x0 = x;
        if (x > x1) x1 = x;
        if (y < y0) y0 = y;
        if (y > y1) y1 = y;
        if (z < z0) z0 = z;
        if (z > z1) z1 = z;
        if (x !== x) areValid = false;
      }
    }
    extents.set([x0, y0, z0, +areValid, x1, y1, z1], BOX * leaf);
  };
  for (let leaf = 0; leaf < levels.at(-1)!; leaf++) {
    measure(leaf);
    if (leaf % 256 === 0) yield;
  }
  return extents;
}

/** Replaces a level's extents with those of the level above. */
function mergeExtents(extents: Extents, perNode: number, count: number, first: number, end: number): void {
  for (let node = first; node < end; node++) {
    for (let i = 0; i < BOX; i++) {
      let merged = extents[BOX * perNode * node + i];
      for (let child = perNode * node + 1; child < Math.min(perNode * (node + 1), count); child++)
        merged =
          i < 4 ? Math.min(merged, extents[BOX * child + i]) : Math.max(merged, extents[BOX * child + i]);
      extents[BOX * node + i] = merged;
    }
  }
}

function storeBoxes(boxes: Float32Array, extents: Extents, first: number, end: number): void {
  for (let at = BOX * first; at < BOX * end; at += BOX) {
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
export interface Index {
  order: Uint32Array;
  boxes: Float32Array;
}

export function* buildIndex(cloud: Cloud, run: Run, tree: Tree): Generator<void, Index> {
  const order = yield* mortonOrder(cloud, run);
  const extents = yield* extentsOfLeaves(cloud, run, order, tree);
  const { perNode, levels } = tree;
  let start = levels.reduce((sum, count) => sum + count, 1);
  const boxes = allocate(Float32Array, BOX * start, 'a spatial index');
  boxes.set([...cloud.origin, 1]);
  for (let level = levels.length - 1; level >= 0; level--) {
    const own = boxes.subarray(BOX * (start -= levels[level]));
    yield* inStrides(levels[level], (first, end) => storeBoxes(own, extents, first, end));
    yield* inStrides(levels[level - 1] ?? 0, (first, end) =>
      mergeExtents(extents, perNode, levels[level], first, end),
    );
  }
  return { order, boxes };
}
