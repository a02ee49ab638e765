// Sorts primitives along a Hilbert curve. Unlike Morton's, it never jumps, so any stretch of it has a tight box.
import { allocate } from '../geometry/memory.ts';
import { sampleIndices, sortFinite } from '../geometry/sample.ts';
import { clampToCell } from '../viewing/grid.ts';
import { ELEMENTS_PER_PAUSE, withPauses } from './background.ts';
import type { PackedPoints } from './packed-points.ts';
import { cornerVertex, type PrimitiveRange } from './primitive-range.ts';

/** The curve runs through a cubic grid with 2^10 cells along each axis, so a key has 30 bits. */
const BITS_PER_AXIS = 10;
const CELLS = 1024;
const KEY_BITS = 30;

/** The radix sort takes ten bits of a key at a time. */
const DIGIT_BITS = 10;
const DIGIT_VALUES = 1024;

/** A cell with more primitives than this gets a grid of its own. */
const CROWDED = 1024;
/** Grids are nested no deeper than this. */
const MAX_DEPTH = 3;

/** A grid is fitted to this many primitives, less one in 200 at each end of each axis. */
const GRID_SAMPLES = 1000;
const SAMPLES_PER_OUTLIER = 200;

/** The curve can enter a cube at any of 8 corners, and leave along any of 3 axes. */
const STATES = 24;

/** Rotates three bits to the left. */
function rotateBits(bits: number, by: number): number {
  const shift = by % 3;
  return ((bits << shift) | (bits >> (3 - shift))) & 7;
}

function grayCode(n: number): number {
  return n ^ (n >> 1);
}

/**
 * The curve goes through a cube's octants in Gray code order, turned and mirrored according to its state, which is
 * 8 × the axis that it leaves along + the corner that it enters at. Entry 8 × state + octant of this table is 8 × the
 * state within that octant + the octant's rank along the curve. The formulas are from Hamilton's "Compact Hilbert
 * Indices".
 */
function buildCurveTable(): Uint8Array {
  // In the unturned cube, the curve leaves the octant of each rank along this axis.
  const exitAxes = [0, 1, 1, 2, 2, 1, 1, 0];
  const table = new Uint8Array(8 * STATES);
  for (let state = 0; state < STATES; state++) {
    const entry = state & 7;
    const axis = state >> 3;
    for (let rank = 0; rank < 8; rank++) {
      const octant = entry ^ rotateBits(grayCode(rank), axis + 1);
      const unturnedEntry = rank === 0 ? 0 : grayCode((rank - 1) & ~1);
      const innerEntry = entry ^ rotateBits(unturnedEntry, axis + 1);
      const innerAxis = (axis + exitAxes[rank] + 1) % 3;
      const innerState = 8 * innerAxis + innerEntry;
      table[8 * state + octant] = 8 * innerState + rank;
    }
  }
  return table;
}

const CURVE = /* @__PURE__ */ buildCurveTable();

/** How far along the curve a cell is. */
export function hilbertKey(x: number, y: number, z: number): number {
  let key = 0;
  let stateRow = 0;
  for (let bit = BITS_PER_AXIS - 1; bit >= 0; bit--) {
    const octant = ((x >> bit) & 1) | (((y >> bit) & 1) << 1) | (((z >> bit) & 1) << 2);
    const entry = CURVE[stateRow | octant];
    key = (key << 3) | (entry & 7);
    stateRow = entry & ~7;
  }
  return key;
}

/** Where the curve's grid lies among the points. */
interface CurveGrid {
  min: number[];
  /** This is 0 where the points are all in one place. */
  cellsPerUnit: number;
}

/** Fits a cube round nearly all of some primitives' first corners. A few far outliers do not stretch it. */
function fitGrid({ xyz }: PackedPoints, range: PrimitiveRange, primitives: Uint32Array): CurveGrid {
  const vertices = sampleIndices(primitives.length, GRID_SAMPLES).map((i) =>
    cornerVertex(range, primitives[i], 0),
  );
  const min: number[] = [];
  let size = 0;
  for (let axis = 0; axis < 3; axis++) {
    const values = sortFinite(vertices.map((vertex) => xyz[3 * vertex + axis]));
    const outliers = Math.floor(values.length / SAMPLES_PER_OUTLIER);
    const least = values[outliers] ?? 0;
    const greatest = values[values.length - 1 - outliers] ?? 0;
    min.push(least);
    size = Math.max(size, greatest - least);
  }
  // A margin of a tenth on each side takes in most of what the sample has missed.
  return {
    min: min.map((least) => least - 0.1 * size),
    cellsPerUnit: size > 0 ? CELLS / (1.2 * size) : 0,
  };
}

/** The numbers of some primitives, and a key for each. */
interface KeyedList {
  primitives: Uint32Array;
  keys: Uint32Array;
}

function allocateWords(count: number): Uint32Array {
  return allocate(Uint32Array, count, 'a spatial index');
}

function sublist({ primitives, keys }: KeyedList, first: number, end: number): KeyedList {
  return { primitives: primitives.subarray(first, end), keys: keys.subarray(first, end) };
}

/** Copies a list in the order of one digit of its keys. Those with the same digit keep their order. */
function* sortByDigit(from: KeyedList, to: KeyedList, shift: number): Generator<void> {
  const { primitives: fromPrimitives, keys: fromKeys } = from;
  const { primitives: toPrimitives, keys: toKeys } = to;

  const offsets = new Uint32Array(DIGIT_VALUES);
  yield* withPauses(fromKeys.length, (first, end) => {
    for (let i = first; i < end; i++) offsets[(fromKeys[i] >> shift) & (DIGIT_VALUES - 1)]++;
  });

  // An exclusive prefix sum turns the counts into offsets.
  let offset = 0;
  for (let digit = 0; digit < DIGIT_VALUES; digit++) {
    const count = offsets[digit];
    offsets[digit] = offset;
    offset += count;
  }

  yield* withPauses(fromKeys.length, (first, end) => {
    for (let i = first; i < end; i++) {
      const digit = (fromKeys[i] >> shift) & (DIGIT_VALUES - 1);
      const at = offsets[digit]++;
      toKeys[at] = fromKeys[i];
      toPrimitives[at] = fromPrimitives[i];
    }
  });
}

/** Sorts `from` by its keys. The passes go back and forth, and their number is odd, so the result is in `to`. */
function* radixSort(from: KeyedList, to: KeyedList): Generator<void> {
  for (let shift = 0; shift < KEY_BITS; shift += DIGIT_BITS) {
    yield* sortByDigit(from, to, shift);
    [from, to] = [to, from];
  }
}

/** Sorts the primitives of `list` in place, by their first corners. `scratch` is a list as long, to work in. */
function* sortAlongCurve(
  points: PackedPoints,
  range: PrimitiveRange,
  list: KeyedList,
  scratch: KeyedList,
  depth: number,
): Generator<void> {
  const { xyz } = points;
  const { primitives, keys } = list;
  const { primitives: unsorted, keys: unsortedKeys } = scratch;
  const { min, cellsPerUnit } = fitGrid(points, range, primitives);
  const [minX, minY, minZ] = min;

  yield* withPauses(primitives.length, (first, end) => {
    for (let i = first; i < end; i++) {
      const primitive = primitives[i];
      const at = 3 * cornerVertex(range, primitive, 0);
      unsorted[i] = primitive;
      unsortedKeys[i] = hilbertKey(
        clampToCell((xyz[at] - minX) * cellsPerUnit, CELLS),
        clampToCell((xyz[at + 1] - minY) * cellsPerUnit, CELLS),
        clampToCell((xyz[at + 2] - minZ) * cellsPerUnit, CELLS),
      );
    }
  });
  yield* radixSort(scratch, list);
  if (depth === MAX_DEPTH || cellsPerUnit === 0) return;

  // Far outliers can crowd all the rest into one cell. Where two keys that far apart are equal, the whole run of equal
  // keys is sorted again, on a grid of its own.
  let at = 0;
  while (at + CROWDED < keys.length) {
    const key = keys[at];
    let end = at + CROWDED;
    if (keys[end] === key) {
      let first = at;
      while (first > 0 && keys[first - 1] === key) first--;
      while (end < keys.length && keys[end] === key) {
        end++;
        if (end % ELEMENTS_PER_PAUSE === 0) yield;
      }
      yield* sortAlongCurve(
        points,
        range,
        sublist(list, first, end),
        sublist(scratch, first, end),
        depth + 1,
      );
    }
    at = end;
  }
}

/** Lists the primitives that exist in the order of the curve, and after them the rest of the range's capacity. */
export function* hilbertOrder(points: PackedPoints, range: PrimitiveRange): Generator<void, Uint32Array> {
  const { capacity, count } = range;
  const order = allocateWords(capacity);
  const list = { primitives: order.subarray(0, count), keys: allocateWords(count) };
  const scratch = { primitives: allocateWords(count), keys: allocateWords(count) };
  yield* withPauses(capacity, (first, end) => {
    for (let i = first; i < end; i++) order[i] = i;
  });
  yield* sortAlongCurve(points, range, list, scratch, 1);
  return order;
}
