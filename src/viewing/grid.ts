// A grid over a polygon's box, so that a test of a point looks only at the few edges in its cell.
//
// A point is inside the polygon when the ray from it along +x crosses an odd number of edges. Each cell lists the edges
// that come near it, and those are tested one by one. The edges to the right of the cell need no test. They form
// chains, and within a row a chain's count of crossings changes only at its ends, where it joins an edge of the cell.
// So a cell keeps one bit for them all, and each of its own edges says which of its ends are to the right.
// In this file, "above" means at a greater y, whichever way the screen has it.
import { clamp } from '../math/clamp.ts';
import type { Extent } from './extent.ts';

export interface Grid {
  /** The number of cells along each side. */
  size: number;
  /** The number of cells in a unit of DC, along x and along y. */
  density: number[];
  /**
   * First comes a word for each cell, row by row, and one more that marks the end. Then come the entries, cell by cell:
   * a word for each edge that comes near the cell. Read both kinds with the accessors below.
   */
  words: Uint32Array;
  /** The number of entries in the fullest cell. */
  maxEntriesPerCell: number;
}

/** The edges of a polygon, in any order. An even number of them meet at each corner. */
export interface Edges {
  /** The x and y of each corner. An edge runs from one corner to the next. */
  corners: Float64Array;
  /** This is 1 where each edge starts at the end of the one before, and 2 where each has two corners of its own. */
  step: 1 | 2;
}

// Each word holds two flags in its low bits, and an index above them. region.wgsl reads the same layout.
const FLAG_BITS = 2;

/** A cell has this flag where the edges to its right add an odd number of crossings. */
export const ODD = 1;
/** A cell has this flag where its entries must be tested. Without it, `ODD` alone says whether the cell is inside. */
export const CROSSED = 2;
/** An entry has this flag where its edge starts to the right of the middle of the cell. */
export const STARTS_RIGHT = 1;
/** An entry has this flag where its edge ends to the right of the middle of the cell. */
export const ENDS_RIGHT = 2;

function packWord(index: number, flags: number): number {
  return (index << FLAG_BITS) | flags;
}

/** Reads where in `words` a cell's entries start. They end where those of the next cell start. */
export function firstEntry(words: Uint32Array, cell: number): number {
  return words[cell] >> FLAG_BITS;
}

export function isOddCell(words: Uint32Array, cell: number): boolean {
  return (words[cell] & ODD) !== 0;
}

export function isCrossedCell(words: Uint32Array, cell: number): boolean {
  return (words[cell] & CROSSED) !== 0;
}

/** Reads the number of an entry's edge. Edge i runs from corner i of the polygon to corner i + 1. */
export function entryEdge(entry: number): number {
  return entry >> FLAG_BITS;
}

export function entryStartsRight(entry: number): boolean {
  return (entry & STARTS_RIGHT) !== 0;
}

export function entryEndsRight(entry: number): boolean {
  return (entry & ENDS_RIGHT) !== 0;
}

/** A grid has at most this many cells along a side, and about this many entries. */
const MAX_SIZE = 256;
const MAX_ENTRIES = 2 ** 22;
/** Arithmetic in f32 loses less than this fraction of a coordinate. */
const ROUNDING = 2 ** -20;
/** However small the coordinates are, an edge is listed in every cell within this fraction of a cell of it. */
const MIN_MARGIN = 0.01;
/** A box counts as at least this wide and this high, so that the density fits an f32. */
const MIN_SPAN = 1e-20;

/** The grid of every rectangle. Its one cell is all inside, and lists the four edges. */
export const GRID_OF_BOX: Grid = {
  size: 1,
  density: [0, 0],
  words: /* @__PURE__ */ Uint32Array.of(
    // The cell's entries run from word 2 up to word 6.
    (2 << FLAG_BITS) | ODD,
    6 << FLAG_BITS,
    // They are edges 0 to 3.
    0 << FLAG_BITS,
    1 << FLAG_BITS,
    2 << FLAG_BITS,
    3 << FLAG_BITS,
  ),
  maxEntriesPerCell: 4,
};

/** Finds which of `size` cells in a line holds a place that is measured in cells, or is closest to it. NaN gives 0. */
export function clampToCell(place: number, size: number): number {
  if (!(place > 0)) return 0;
  // This runs for each vertex. `| 0` rounds the positive number down, and keeps the result an integer.
  return place < size ? place | 0 : size - 1;
}

/** A polygon that is measured in cells, from the low corner of its grid. */
interface Outline {
  /** The x and y of each corner. */
  points: Float64Array;
  step: Edges['step'];
  /** The number of cells along each side of the grid. */
  size: number;
  /** An edge is listed in each cell that it comes this close to, since rounding may move a point by as much. */
  marginX: number;
  marginY: number;
}

/** Visits each row that each edge comes near, with the first and the last column that it comes near in that row. */
function forEachSpan(
  { points, step, size, marginX, marginY }: Outline,
  visit: (edge: number, row: number, first: number, last: number) => void,
): void {
  const lastCorner = points.length / 2 - 1;
  for (let edge = 0; edge < lastCorner; edge += step) {
    const ax = points[2 * edge];
    const ay = points[2 * edge + 1];
    const bx = points[2 * edge + 2];
    const by = points[2 * edge + 3];
    const firstRow = clampToCell(Math.min(ay, by) - marginY, size);
    const lastRow = clampToCell(Math.max(ay, by) + marginY, size);
    for (let row = firstRow; row <= lastRow; row++) {
      // The edge is within this row from t0 to t1, as fractions of its length. All of a level edge is.
      const t0 = ay === by ? 0 : clamp((row - marginY - ay) / (by - ay), 0, 1);
      const t1 = ay === by ? 1 : clamp((row + 1 + marginY - ay) / (by - ay), 0, 1);
      const x0 = ax + (bx - ax) * t0;
      const x1 = ax + (bx - ax) * t1;
      const first = clampToCell(Math.min(x0, x1) - marginX, size);
      const last = clampToCell(Math.max(x0, x1) + marginX, size);
      visit(edge, row, first, last);
    }
  }
}

/** Builds the words of a grid with room for the entries. Each cell's index points just past the end of its own room. */
function layOutCells(outline: Outline): Pick<Grid, 'words' | 'maxEntriesPerCell'> {
  const { points, size } = outline;
  const cellCount = size * size;

  // Count each cell's entries. An edge that crosses the middle line of a row flips ODD in all the cells to its left,
  // which is noted in the nearest of them.
  const counts = new Uint32Array(cellCount);
  const flips = new Uint8Array(cellCount);
  let entryCount = 0;
  forEachSpan(outline, (edge, row, first, last) => {
    for (let column = first; column <= last; column++) counts[row * size + column]++;
    entryCount += last - first + 1;
    const startsAbove = points[2 * edge + 1] > row + 0.5;
    const endsAbove = points[2 * edge + 3] > row + 0.5;
    if (first > 0 && startsAbove !== endsAbove) flips[row * size + first - 1] ^= ODD;
  });

  // Hand out the room from the last cell back, and carry the flips leftwards along each row.
  const words = new Uint32Array(cellCount + 1 + entryCount);
  let end = words.length;
  let maxEntriesPerCell = 0;
  words[cellCount] = packWord(end, 0);
  for (let row = size - 1; row >= 0; row--) {
    let odd = 0;
    for (let cell = (row + 1) * size - 1; cell >= row * size; cell--) {
      const count = counts[cell];
      const crossed = count > 0 ? CROSSED : 0;
      odd ^= flips[cell];
      words[cell] = packWord(end, crossed | odd);
      end -= count;
      if (count > maxEntriesPerCell) maxEntriesPerCell = count;
    }
  }
  return { words, maxEntriesPerCell };
}

/** Writes the entries. Each cell's index moves back by one for each, and so ends up at the cell's first entry. */
function writeEntries(outline: Outline, words: Uint32Array): void {
  const { points, size } = outline;
  forEachSpan(outline, (edge, row, first, last) => {
    const startX = points[2 * edge];
    const endX = points[2 * edge + 2];
    const startsAbove = points[2 * edge + 1] > row + 0.5;
    const endsAbove = points[2 * edge + 3] > row + 0.5;
    for (let column = first; column <= last; column++) {
      const cell = row * size + column;
      const startsRight = startX > column + 0.5;
      const endsRight = endX > column + 0.5;

      // ODD was counted along the middle line of the row. A test flips it for each end on the right that is above
      // its point, so flipping it here for each that is above that line leaves just the ends between the two.
      let cellFlags = words[cell] & (ODD | CROSSED);
      if (startsRight && startsAbove) cellFlags ^= ODD;
      if (endsRight && endsAbove) cellFlags ^= ODD;

      const at = firstEntry(words, cell) - 1;
      words[cell] = packWord(at, cellFlags);
      words[at] = packWord(edge, (startsRight ? STARTS_RIGHT : 0) | (endsRight ? ENDS_RIGHT : 0));
    }
  });
}

/** Measures a box along one axis. */
function measureSpan(box: Extent, axis: number): number {
  return Math.max(box[axis + 2] - box[axis], MIN_SPAN);
}

/** Bounds how far f32 may move a coordinate within a box along one axis, in DC. */
function roundingError(box: Extent, axis: number): number {
  return ROUNDING * Math.max(-box[axis], box[axis + 2]);
}

/** Chooses the number of cells along each side. */
function chooseSize({ corners, step }: Edges, box: Extent, lookUps: number): number {
  const width = measureSpan(box, 0);
  const height = measureSpan(box, 1);

  // A cell for each corner and for every four look-ups repays the cost of building it.
  const worthwhile = Math.sqrt(lookUps / 4 + corners.length / (2 * step));

  // Long edges must not fill too many cells. The perimeter, measured in sides of the box, makes about that many
  // entries for each cell of a side.
  let perimeter = 0;
  for (let i = 2; i < corners.length; i += 2 * step) {
    perimeter += Math.abs(corners[i] - corners[i - 2]) / width;
    perimeter += Math.abs(corners[i + 1] - corners[i - 1]) / height;
  }

  // A cell must be a few rounding errors across, or f32 cannot tell it from the next.
  const finestX = width / (4 * roundingError(box, 0));
  const finestY = height / (4 * roundingError(box, 1));
  return Math.ceil(Math.min(worthwhile, MAX_SIZE, MAX_ENTRIES / perimeter, finestX, finestY));
}

/** Measures corners in cells, from the low corner of the box. */
function measureInCells(corners: Float64Array, box: Extent, density: number[]): Float64Array {
  const points = new Float64Array(corners.length);
  for (let i = 0; i < corners.length; i += 2) {
    points[i] = (corners[i] - box[0]) * density[0];
    points[i + 1] = (corners[i + 1] - box[1]) * density[1];
  }
  return points;
}

/** Builds the grid over a polygon. `lookUps` is about how many points will be tested. */
export function buildGrid(edges: Edges, box: Extent, lookUps: number): Grid {
  const size = chooseSize(edges, box, lookUps);
  const density = [size / measureSpan(box, 0), size / measureSpan(box, 1)];
  const outline = {
    points: measureInCells(edges.corners, box, density),
    step: edges.step,
    size,
    marginX: MIN_MARGIN + roundingError(box, 0) * density[0],
    marginY: MIN_MARGIN + roundingError(box, 1) * density[1],
  };
  const { words, maxEntriesPerCell } = layOutCells(outline);
  writeEntries(outline, words);
  return { size, density, words, maxEntriesPerCell };
}
