// A view's region, checked and reduced.
import { finite } from '../math/check.ts';
import { fail, refuse } from '../math/error.ts';

const MAX_REGION_POINTS = 1024;
/** A polygon's box is a grid of so many cells each way. Only in those that an edge touches must a point be tested. */
export const CELLS = 64;

/** The least x and y, and the greatest. One that is empty has them the other way round. */
export type Extent = readonly [x0: number, y0: number, x1: number, y1: number];

const FAR = 1e30;
export const EVERYWHERE: Extent = [-FAR, -FAR, FAR, FAR];
export const NOWHERE: Extent = [FAR, FAR, -FAR, -FAR];

export interface Region {
  /** In DC. Its edges are inside. */
  box: Extent;
  /** The x and y of a polygon's corners. Empty where the box says all. */
  polygon: Float64Array;
  /** For each row of the grid, four words: a bit for each cell that is inside, and one for each that an edge touches. */
  cells: Uint32Array;
  /** For each row, a bit for each of 32 runs of edges that reach it. Edge i ends at corner i. */
  bands: Uint32Array;
  /** The edges in a run. */
  run: number;
  /** The cells in a unit of x and of y. */
  density: number[];
}

function cellAt(place: number): number {
  return Math.min(Math.max(Math.floor(place), 0), CELLS - 1);
}

/** One word of a row's bits for the cells before `end`. */
function bitsBefore(end: number, word: number): number {
  return 2 ** Math.min(Math.max(end - 32 * word, 0), 32) - 1;
}

function gridOf(polygon: Float64Array, box: Extent): Omit<Region, 'box' | 'polygon'> {
  const [cells, bands, run] = [
    new Uint32Array(4 * CELLS),
    new Uint32Array(CELLS),
    Math.ceil(polygon.length / 64),
  ];
  const density = [0, 1].map((i) => Math.min(CELLS / (box[i + 2] - box[i]), FAR));
  // A little more, for whoever works in f32.
  const [blurX, blurY] = [0, 1].map((i) => 0.01 + 2 ** -20 * Math.max(-box[i], box[i + 2]) * density[i]);
  const places = polygon.map((value, i) => (value - box[i % 2]) * density[i % 2]);
  for (let i = 0; i < places.length; i += 2) {
    const [ax, ay, bx, by] = [places.at(i - 2)!, places.at(i - 1)!, places[i], places[i + 1]];
    const xAt = (y: number, level: number): number =>
      ax + (bx - ax) * (ay === by ? level : Math.min(Math.max((y - ay) / (by - ay), 0), 1));
    for (let row = cellAt(Math.min(ay, by) - blurY); row <= cellAt(Math.max(ay, by) + blurY); row++) {
      const [x0, x1] = [xAt(row - blurY, 0), xAt(row + 1 + blurY, 1)];
      const [first, last] = [cellAt(Math.min(x0, x1) - blurX), cellAt(Math.max(x0, x1) + blurX)];
      bands[row] |= 1 << Math.floor(i / 2 / run);
      for (let word = 0; word < 2; word++) {
        if (ay > row + 0.5 !== by > row + 0.5) cells[4 * row + word] ^= bitsBefore(first, word);
        cells[4 * row + 2 + word] |= bitsBefore(last + 1, word) & ~bitsBefore(first, word);
      }
    }
  }
  return { cells, bands, run, density };
}

export function regionOf(points: ArrayLike<number> | undefined): Region {
  const plain = {
    polygon: new Float64Array(),
    cells: new Uint32Array(),
    bands: new Uint32Array(),
    run: 0,
    density: [0, 0],
  };
  if (points === undefined) return { box: EVERYWHERE, ...plain };
  if (!(points?.length % 2 === 0)) refuse('view.region', points, 'x and y for each point, in one flat array');
  const count = points.length / 2;
  if (count > MAX_REGION_POINTS)
    fail('limit-exceeded', `view.region holds ${count} points. Pass at most ${MAX_REGION_POINTS}.`);
  const polygon = Float64Array.from(points, (value, i) =>
    Math.max(Math.min(finite(value, `view.region[${i}]`), 1e18), -1e18),
  );
  const [xs, ys] = [0, 1].map((axis) => polygon.filter((_, i) => i % 2 === axis));
  const box = [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)] as const;
  if (!(box[0] < box[2] && box[1] < box[3])) return { box: NOWHERE, ...plain };
  return count === 2 ? { box, ...plain } : { box, polygon, ...gridOf(polygon, box) };
}
