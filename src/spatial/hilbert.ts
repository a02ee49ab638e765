// Sorts primitives along a Hilbert curve. Unlike Morton's, it never jumps, so any stretch of it has a tight box.
import { clampToCell } from '../viewing/grid.ts';
import { inStrides, STRIDE } from './background.ts';
import { type PackedPoints, cornerOf, type PrimitiveRange } from './packed-points.ts';
import { allocate } from '../geometry/memory.ts';
import { sampleIndices, sortFinite } from '../geometry/sample.ts';

const CELLS = 1024;
/** A cell of the grid with more primitives than this gets a grid of its own, down to so many levels. */
const [CROWDED, LEVELS] = [1024, 3];

/** The least corner and the cells in a unit, for a cube that holds nearly all. A few far outliers do not stretch it. */
function gridOf(
  { xyz }: PackedPoints,
  run: PrimitiveRange,
  primitives: Uint32Array,
): [least: number[], density: number] {
  const places = sampleIndices(primitives.length, 1000).map((i) => 3 * cornerOf(run, primitives[i], 0));
  const ends = [0, 1, 2].map((axis) => {
    const values = sortFinite(places.map((at) => xyz[at + axis]));
    const spare = Math.floor(values.length / 200);
    return [values[spare] ?? 0, values[values.length - 1 - spare] ?? 0];
  });
  const size = Math.max(...ends.map(([least, most]) => most - least));
  return [ends.map(([least]) => least - 0.1 * size), size > 0 ? CELLS / (1.2 * size) : 0];
}

/**
 * The curve goes through a cube's eighths in Gray code order, turned and mirrored according to the corner that it enters
 * at and the axis that it leaves along. For each of those 24 states and each eighth, this holds 8 × the state within that
 * eighth, plus its place along the curve. The formulas are those of Hamilton's "Compact Hilbert Indices".
 */
function curveTable(): Uint8Array {
  const turned = (bits: number, by: number): number => ((bits << (by % 3)) | (bits >> (3 - (by % 3)))) & 7;
  const gray = (place: number): number => place ^ (place >> 1);
  const table = new Uint8Array(24 * 8);
  for (let state = 0; state < 24; state++) {
    const [entry, axis] = [state & 7, state >> 3];
    [0, 1, 1, 2, 2, 1, 1, 0].forEach((onward, place) => {
      const inner = entry ^ turned(place && gray((place - 1) & 6), axis + 1);
      table[8 * state + (entry ^ turned(gray(place), axis + 1))] =
        8 * (8 * ((axis + onward + 1) % 3) + inner) + place;
    });
  }
  return table;
}

const CURVE = /* @__PURE__ */ curveTable();

/** How far along the curve a cell is, in 30 bits. */
export function hilbertKey(x: number, y: number, z: number): number {
  let [key, step] = [0, 0];
  for (let bit = 9; bit >= 0; bit--) {
    step = CURVE[(step & ~7) | ((x >> bit) & 1) | (((y >> bit) & 1) << 1) | (((z >> bit) & 1) << 2)];
    key = (key << 3) | (step & 7);
  }
  return key;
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

/** Puts some primitives in order. Far strays can crowd all the rest into one cell, which is then sorted again. */
function* sortAlongCurve(
  cloud: PackedPoints,
  run: PrimitiveRange,
  [order, keys]: Keyed,
  spare: Keyed,
  level: number,
): Generator<void> {
  const [[x0, y0, z0], density] = gridOf(cloud, run, order);
  const [{ xyz }, [unsorted, unsortedKeys]] = [cloud, spare];
  yield* inStrides(order.length, (first, end) => {
    for (let i = first; i < end; i++) {
      const at = 3 * cornerOf(run, (unsorted[i] = order[i]), 0);
      unsortedKeys[i] = hilbertKey(
        clampToCell((xyz[at] - x0) * density, CELLS),
        clampToCell((xyz[at + 1] - y0) * density, CELLS),
        clampToCell((xyz[at + 2] - z0) * density, CELLS),
      );
    }
  });
  yield* radixSort(spare, [order, keys]);
  for (let at = 0; level < LEVELS && density > 0 && at + CROWDED < keys.length;) {
    let [first, end] = [at, at + CROWDED];
    if (keys[first] === keys[end]) {
      while (first > 0 && keys[first - 1] === keys[at]) first--;
      while (end < keys.length && keys[end] === keys[at]) if (++end % STRIDE === 0) yield;
      const part = ([a, b]: Keyed): Keyed => [a.subarray(first, end), b.subarray(first, end)];
      yield* sortAlongCurve(cloud, run, part([order, keys]), part(spare), level + 1);
    }
    at = end;
  }
}

/** The primitives that exist in order, and then the rest. */
export function* hilbertOrder(cloud: PackedPoints, run: PrimitiveRange): Generator<void, Uint32Array> {
  const order = allocate(Uint32Array, run.capacity, 'a spatial index');
  const [keys, ...spare] = [0, 1, 2].map(() => allocate(Uint32Array, run.count, 'a spatial index'));
  yield* inStrides(run.capacity, (first, end) => {
    for (let i = first; i < end; i++) order[i] = i;
  });
  yield* sortAlongCurve(cloud, run, [order.subarray(0, run.count), keys], spare as Keyed, 1);
  return order;
}
