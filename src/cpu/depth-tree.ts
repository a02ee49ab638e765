// A tree of the furthest distances in a depth image, which tells whether a whole rectangle of it is nearer than some
// distance. A distance is a depth times the image's `depthSign`, so that it always grows away from the eye.
//
// Level 0 has a cell for each texel, and a cell of any other level holds the furthest of 2 by 2 of the level before. At
// an odd edge, the last cell has fewer under it.
import { allocate } from '../geometry/memory.ts';
import type { Extent } from '../viewing/extent.ts';
import { type DepthImage, readTexel } from './occluder.ts';

interface Level {
  columns: number;
  rows: number;
  /** The cells lie row by row, from DC y = 0. */
  cells: Float32Array;
}

interface Query {
  /** The first column and row, and the last. */
  texels: Extent;
  distance: number;
  finestLevel: number;
}

function createLevel(columns: number, rows: number): Level {
  return { columns, rows, cells: allocate(Float32Array, columns * rows, 'a copy of view.instanceOccluder') };
}

function buildFirstLevel(image: DepthImage): Level {
  const level = createLevel(image.width, image.height);
  const { columns, rows, cells } = level;
  for (let y = 0; y < rows; y++) {
    for (let x = 0; x < columns; x++) {
      const distance = image.depthSign * readTexel(image, x, y);
      // A texel of NaN hides nothing.
      cells[y * columns + x] = Number.isNaN(distance) ? Infinity : distance;
    }
  }
  return level;
}

function buildNextLevel({ columns, rows, cells }: Level): Level {
  const next = createLevel(Math.ceil(columns / 2), Math.ceil(rows / 2));
  for (let y = 0; y < next.rows; y++) {
    const firstRow = 2 * y * columns;
    const lastRow = Math.min(2 * y + 1, rows - 1) * columns;
    for (let x = 0; x < next.columns; x++) {
      const left = 2 * x;
      const right = Math.min(left + 1, columns - 1);
      next.cells[y * next.columns + x] = Math.max(
        cells[firstRow + left],
        cells[firstRow + right],
        cells[lastRow + left],
        cells[lastRow + right],
      );
    }
  }
  return next;
}

function buildLevels(image: DepthImage): Level[] {
  let level = buildFirstLevel(image);
  const levels = [level];
  while (level.cells.length > 1) {
    level = buildNextLevel(level);
    levels.push(level);
  }
  return levels;
}

/** Whether all the query's texels that lie under one cell are nearer. */
function isNearerUnder(levels: Level[], query: Query, level: number, x: number, y: number): boolean {
  const { texels, distance, finestLevel } = query;
  const isBeside = x < texels[0] >>> level || x > texels[2] >>> level;
  const isAboveOrBelow = y < texels[1] >>> level || y > texels[3] >>> level;
  if (isBeside || isAboveOrBelow) return true;

  const { columns, cells } = levels[level];
  if (cells[y * columns + x] < distance) return true;
  if (level <= finestLevel) return false;
  return (
    isNearerUnder(levels, query, level - 1, 2 * x, 2 * y) &&
    isNearerUnder(levels, query, level - 1, 2 * x + 1, 2 * y) &&
    isNearerUnder(levels, query, level - 1, 2 * x, 2 * y + 1) &&
    isNearerUnder(levels, query, level - 1, 2 * x + 1, 2 * y + 1)
  );
}

/** The tree is built when it is first asked about some texel. */
export class DepthTree {
  readonly #image: DepthImage;
  #levels?: Level[];

  constructor(image: DepthImage) {
    this.#image = image;
  }

  /**
   * Whether every texel that an extent covers is nearer than a distance. The result is undefined if it covers none. The
   * extent is in texels, and one that ends just where a texel starts does not cover it.
   *
   * By default the answer is exact, and at worst takes time in proportion to the extent's outline. `maxCells` bounds
   * the time: the extent is then rounded out to cells, of which about that many span its longer side.
   */
  isAllNearer(extent: Extent, distance: number, maxCells: number = Infinity): boolean | undefined {
    const { width, height } = this.#image;
    const firstX = Math.floor(extent[0]);
    const firstY = Math.floor(extent[1]);
    // An extent with no width still covers the texels that it runs through.
    const lastX = Math.max(Math.ceil(extent[2]) - 1, firstX);
    const lastY = Math.max(Math.ceil(extent[3]) - 1, firstY);
    const meetsImage = firstX < width && firstY < height && lastX >= 0 && lastY >= 0;
    if (!meetsImage) return undefined;

    const texels: Extent = [
      Math.max(firstX, 0),
      Math.max(firstY, 0),
      Math.min(lastX, width - 1),
      Math.min(lastY, height - 1),
    ];
    const longerSide = Math.max(texels[2] - texels[0], texels[3] - texels[1]) + 1;
    const finestLevel = Math.max(Math.ceil(Math.log2(longerSide / maxCells)), 0);
    this.#levels ??= buildLevels(this.#image);
    return isNearerUnder(this.#levels, { texels, distance, finestLevel }, this.#levels.length - 1, 0, 0);
  }
}
