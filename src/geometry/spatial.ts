// Builds a spatial index: the primitives in Morton order, and a box for each run of them. It is a generator that
// yields often, so that whoever runs it can let a page breathe.
import { F32_MAX } from '../viewing/clip-code.ts';
import type { Column } from './column.ts';
import { decoder } from './decode.ts';
import { isWide } from './formats.ts';
import { allocate } from './memory.ts';

/** The leaves of a node, and the floats of a box: its middle and its half edges, as in index.wgsl. */
export const [NODE, BOX] = [32, 8];
const MOST_PER_LEAF = 128;
/** The elements between two yields. */
const STRIDE = 32768;
const CELLS = 1024;

export interface Leaves {
  leaves: number;
  perLeaf: number;
  nodes: number;
}

export function leavesFor(count: number): Leaves {
  const leaves = Math.ceil(count / MOST_PER_LEAF);
  return { leaves, perLeaf: Math.ceil(count / leaves), nodes: Math.ceil(leaves / NODE) };
}

/** Vertices as packed xyz, measured from `origin`. An invalid one is NaN, and one with no finite place is infinite. */
export interface Cloud {
  xyz: Float32Array;
  origin: number[];
}

export function* cloudOf(positions: Column): Generator<void, Cloud> {
  const [read, block] = [decoder(positions), new Float64Array(4 * STRIDE)];
  const xyz = allocate(Float32Array, 3 * positions.count, 'a spatial index');
  let origin = isWide(positions) ? undefined : [0, 0, 0];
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
      origin ??= [x, y, z].map((value) => Math.fround(value / w));
      xyz[at] = x / w - origin[0];
      xyz[at + 1] = y / w - origin[1];
      xyz[at + 2] = z / w - origin[2];
    }
    yield;
  }
  return { xyz, origin: origin ?? [0, 0, 0] };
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
function gridOf({ xyz }: Cloud, run: Run): [least: number[], density: number] {
  const places = Array.from({ length: Math.min(run.count, 1000) }, (_, i) =>
    placeOf(run, Math.floor(((i * 0.6180339887) % 1) * run.count), 0),
  );
  const ends = [0, 1, 2].map((axis) => {
    const values = Float64Array.from(places, (at) => xyz[at + axis])
      .filter(Number.isFinite)
      .sort();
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

/** A radix sort, ten bits at a time. */
function* mortonOrder(cloud: Cloud, run: Run): Generator<void, Uint32Array> {
  const [{ xyz }, { room, count }, [[x0, y0, z0], density]] = [cloud, run, gridOf(cloud, run)];
  let [keys, order, nextKeys, nextOrder] = [0, 1, 2, 3].map(() =>
    allocate(Uint32Array, room, 'a spatial index'),
  );
  const starts = new Uint32Array(3 * CELLS);
  yield* inStrides(room, (first, end) => {
    for (let i = first; i < end; i++) {
      const at = placeOf(run, i, 0);
      const key =
        i < count
          ? spread((xyz[at] - x0) * density) |
            (spread((xyz[at + 1] - y0) * density) << 1) |
            (spread((xyz[at + 2] - z0) * density) << 2)
          : 2 ** 30 - 1;
      keys[i] = key;
      order[i] = i;
      for (let digit = 0; digit < 3; digit++) starts[CELLS * digit + ((key >> (10 * digit)) & (CELLS - 1))]++;
    }
  });
  for (let digit = 0; digit < 3; digit++) {
    const places = starts.subarray(CELLS * digit, CELLS * (digit + 1));
    for (let cell = 0, sum = 0; cell < CELLS; cell++) places[cell] = (sum += places[cell]) - places[cell];
    const [fromKeys, from, toKeys, to] = [keys, order, nextKeys, nextOrder];
    yield* inStrides(room, (first, end) => {
      for (let i = first; i < end; i++) {
        const at = places[(fromKeys[i] >> (10 * digit)) & (CELLS - 1)]++;
        toKeys[at] = fromKeys[i];
        to[at] = from[i];
      }
    });
    [keys, order, nextKeys, nextOrder] = [toKeys, to, fromKeys, from];
  }
  return order;
}

/** The least and the greatest x, y and z of some primitives' valid vertices. */
function extentOf({ xyz }: Cloud, run: Run, primitives: Uint32Array): number[] {
  let [x0, y0, z0, x1, y1, z1] = [Infinity, Infinity, Infinity, -Infinity, -Infinity, -Infinity];
  for (let i = 0; i < primitives.length; i++) {
    for (let k = 0; k < run.corners && primitives[i] < run.count; k++) {
      const at = placeOf(run, primitives[i], k);
      // prettier-ignore
      const x = xyz[at], y = xyz[at + 1], z = xyz[at + 2];
      if (x < x0) x0 = x;
      if (x > x1) x1 = x;
      if (y < y0) y0 = y;
      if (y > y1) y1 = y;
      if (z < z0) z0 = z;
      if (z > z1) z1 = z;
    }
  }
  return [x0, y0, z0, x1, y1, z1];
}

function storeBox(boxes: Float32Array, place: number, [x0, y0, z0, x1, y1, z1]: number[]): void {
  const box = [
    (x0 + x1) / 2,
    (y0 + y1) / 2,
    (z0 + z1) / 2,
    0,
    (x1 - x0) / 2,
    (y1 - y0) / 2,
    (z1 - z0) / 2,
    0,
  ];
  if (box.every(Number.isFinite)) boxes.set(box, BOX * place);
  else boxes[BOX * place + 7] = x0 > x1 ? -1 : 1;
}

/** The `order` and the `boxes` of leaves.wgsl and index.wgsl. */
export function* buildIndex(
  cloud: Cloud,
  run: Run,
): Generator<void, { order: Uint32Array; boxes: Float32Array }> {
  const order = yield* mortonOrder(cloud, run);
  const { leaves, perLeaf, nodes } = leavesFor(run.room);
  const boxes = allocate(Float32Array, BOX * (1 + nodes + leaves), 'a spatial index');
  boxes.set([...cloud.origin, 1]);
  for (let node = 0; node < nodes; node++) {
    let all = extentOf(cloud, run, new Uint32Array());
    for (let leaf = NODE * node; leaf < Math.min(NODE * (node + 1), leaves); leaf++) {
      const extent = extentOf(cloud, run, order.subarray(perLeaf * leaf, perLeaf * (leaf + 1)));
      storeBox(boxes, 1 + nodes + leaf, extent);
      all = all.map((end, i) => (i < 3 ? Math.min : Math.max)(end, extent[i]));
    }
    storeBox(boxes, 1 + node, all);
    yield;
  }
  return { order, boxes };
}
