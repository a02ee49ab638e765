// A grid over a polygon's box, so that a question about a place looks only at the few edges in its cell.
import type { Extent } from './extent.ts';

/**
 * A place is inside when the ray from it along +x crosses an odd number of edges. The edges to the right of its cell
 * need no test. They form chains, and a chain's count changes within a row only at its ends, where it joins an edge of
 * the cell. So a cell keeps one bit for them all, and each of its own edges says which of its ends are to the right.
 */
export interface Grid {
  /** The cells each way, and in a unit of x and of y. */
  size: number;
  density: number[];
  /**
   * A word for each cell, row by row, and one more: ODD, CROSSED, and 4 × where its entries start in this array. Then
   * the entries: STARTS_RIGHT, ENDS_RIGHT, and 4 × the corner that an edge starts at.
   */
  words: Uint32Array;
  /** The entries of the fullest cell. */
  fullest: number;
}

/** As in region.wgsl. */
export const ODD = 1;
export const CROSSED = 2;
export const STARTS_RIGHT = 1;
export const ENDS_RIGHT = 2;

const [MOST_CELLS, MOST_ENTRIES] = [256, 2 ** 22];
/** Of a coordinate: more than f32 loses of it. */
const ROUNDING = 2 ** -20;

/** One cell that is all inside, and lists the four edges. */
export const GRID_OF_BOX: Grid = {
  size: 1,
  density: [0, 0],
  words: /* @__PURE__ */ Uint32Array.of(4 * 2 + ODD, 4 * 6, 0, 4, 8, 12),
  fullest: 4,
};

export function clampToCell(place: number, size: number): number {
  return place > 0 ? (place < size ? place | 0 : size - 1) : 0;
}

/** As fine as so many questions repay, while long edges do not fill too many cells and f32 can tell cells apart. */
function sizeFor(corners: Float64Array, spans: number[], reach: number[], questions: number): number {
  let length = 0;
  for (let i = 2; i < corners.length; i++) length += Math.abs(corners[i] - corners[i - 2]) / spans[i % 2];
  const wanted = Math.sqrt(questions / 4 + corners.length / 2);
  const finest = spans.map((span, i) => span / (4 * ROUNDING * reach[i]));
  return Math.ceil(Math.min(wanted, MOST_CELLS, MOST_ENTRIES / length, ...finest));
}

/** Visits each row that each edge comes within `blur` of, with the cells there. Edge i starts at `places[2 i]`. */
function forEachSpan(
  places: Float64Array,
  size: number,
  [blurX, blurY]: number[],
  visit: (edge: number, row: number, first: number, last: number) => void,
): void {
  for (let i = 0; i + 2 < places.length; i += 2) {
    // prettier-ignore
    const ax = places[i], ay = places[i + 1], bx = places[i + 2], by = places[i + 3];
    const lastRow = clampToCell(Math.max(ay, by) + blurY, size);
    for (let row = clampToCell(Math.min(ay, by) - blurY, size); row <= lastRow; row++) {
      const from = ay === by ? 0 : Math.min(Math.max((row - blurY - ay) / (by - ay), 0), 1);
      const to = ay === by ? 1 : Math.min(Math.max((row + 1 + blurY - ay) / (by - ay), 0), 1);
      // prettier-ignore
      const x0 = ax + (bx - ax) * from, x1 = ax + (bx - ax) * to;
      visit(
        i / 2,
        row,
        clampToCell(Math.min(x0, x1) - blurX, size),
        clampToCell(Math.max(x0, x1) + blurX, size),
      );
    }
  }
}

/** `corners` ends with its first corner again. */
export function buildGrid(corners: Float64Array, box: Extent, questions: number): Grid {
  const spans = [0, 1].map((i) => Math.max(box[i + 2] - box[i], 1e-20));
  const reach = [0, 1].map((i) => Math.max(-box[i], box[i + 2]));
  const size = sizeFor(corners, spans, reach, questions);
  const density = spans.map((span) => size / span);
  const blur = reach.map((value, i) => 0.01 + ROUNDING * value * density[i]);
  const places = corners.map((value, i) => (value - box[i % 2]) * density[i % 2]);

  const [counts, flips] = [new Uint32Array(size * size), new Uint8Array(size * size)];
  let total = 0;
  forEachSpan(places, size, blur, (edge, row, first, last) => {
    for (let column = first; column <= last; column++) counts[row * size + column]++;
    total += last - first + 1;
    if (first > 0 && places[2 * edge + 1] > row + 0.5 !== places[2 * edge + 3] > row + 0.5)
      flips[row * size + first - 1] ^= ODD;
  });

  // Each cell starts out at the end of its entries, and moves back as they are written.
  const words = new Uint32Array(counts.length + 1 + total);
  let [end, fullest] = [words.length, 0];
  words[counts.length] = 4 * end;
  for (let row = size - 1; row >= 0; row--) {
    for (let cell = (row + 1) * size - 1, odd = 0; cell >= row * size; end -= counts[cell--]) {
      odd ^= flips[cell];
      words[cell] = 4 * end + (counts[cell] > 0 ? CROSSED : 0) + odd;
      if (counts[cell] > fullest) fullest = counts[cell];
    }
  }
  forEachSpan(places, size, blur, (edge, row, first, last) => {
    // prettier-ignore
    const ax = places[2 * edge], ay = places[2 * edge + 1], bx = places[2 * edge + 2], by = places[2 * edge + 3];
    for (let column = first; column <= last; column++) {
      // prettier-ignore
      const cell = row * size + column, starts = ax > column + 0.5, ends = bx > column + 0.5;
      words[cell] = (words[cell] - 4) ^ +(starts && ay > row + 0.5) ^ +(ends && by > row + 0.5);
      words[words[cell] >> 2] = 4 * edge + STARTS_RIGHT * +starts + ENDS_RIGHT * +ends;
    }
  });
  return { size, density, words, fullest };
}
