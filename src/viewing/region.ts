// Checks a view's region, a rectangle or a lasso, and reduces it to a box with a grid of its edges.
import { checkAttached, checkFinite } from '../math/check.ts';
import { clamp } from '../math/clamp.ts';
import { fail, refuse } from '../math/error.ts';
import { EVERYWHERE, type Extent, measureExtent, NOWHERE } from './extent.ts';
import { buildGrid, clampToCell, type Edges, firstEntry, type Grid, GRID_OF_BOX, isOddCell } from './grid.ts';
import { cancelRetracedEdges } from './retrace.ts';

const MAX_REGION_POINTS = 65536;

/** Coordinates are clamped to this size, so that the product of two fits an f32. */
const MAX_COORDINATE = 1e18;

export interface Region extends Edges, Grid {
  /** The box round the region, in DC. A point on its edge is inside it. */
  box: Extent;
  /** Whether the region is the whole of its box. */
  isBox: boolean;
}

/** Builds the region that is the whole of a rectangle. */
export function boxRegion(box: Extent): Region {
  const [x0, y0, x1, y1] = box;
  return {
    box,
    isBox: true,
    corners: Float64Array.of(x0, y0, x1, y0, x1, y1, x0, y1, x0, y0),
    step: 1,
    ...GRID_OF_BOX,
  };
}

function checkCoordinate(points: ArrayLike<number>, i: number): number {
  const value = points[i];
  // The name for the message is built only where it is needed.
  if (!Number.isFinite(value)) checkFinite(value, `view.region[${i}]`);
  return clamp(value, -MAX_COORDINATE, MAX_COORDINATE);
}

/**
 * Checks a region's points and copies them, so that they end with the first. It leaves out a point that repeats the
 * one before, as a resting mouse makes.
 */
function checkCorners(points: ArrayLike<number>): Float64Array {
  const corners = new Float64Array(points.length + 2);
  let length = 0;
  for (let i = 0; i < points.length; i += 2) {
    const x = checkCoordinate(points, i);
    const y = checkCoordinate(points, i + 1);
    const isRepeat = length > 0 && x === corners[length - 2] && y === corners[length - 1];
    if (isRepeat) continue;
    corners[length] = x;
    corners[length + 1] = y;
    length += 2;
  }
  const isClosed = length > 2 && corners[0] === corners[length - 2] && corners[1] === corners[length - 1];
  if (isClosed) return corners.subarray(0, length);
  corners.copyWithin(length, 0, 2);
  return corners.subarray(0, length + 2);
}

/** Whether all the corners lie on the line through the first two. */
function areCollinear(corners: Float64Array): boolean {
  const [x0, y0, x1, y1] = corners;
  for (let i = 4; i < corners.length; i += 2) {
    const dx = corners[i] - x0;
    const dy = corners[i + 1] - y0;
    if ((x1 - x0) * dy !== (y1 - y0) * dx) return false;
  }
  return true;
}

/** Builds the region that some edges enclose by the even-odd rule. `box` is the box round them. */
function lassoRegion(edges: Edges, box: Extent, lookUps: number): Region {
  return { box, isBox: false, ...edges, ...buildGrid(edges, box, lookUps) };
}

/** This holds the region of each array of points that `shareRegionPoints` has made. */
const sharedRegions = /* @__PURE__ */ new WeakMap<ArrayLike<number>, Region>();

/**
 * Checks the points of `view.region` and reduces them. Without any, the region is everywhere. `lookUps` is about how
 * many points will be tested against it, which changes the cost and never an answer.
 */
export function buildRegion(points: ArrayLike<number> | undefined, lookUps: number): Region {
  if (points === undefined) return boxRegion(EVERYWHERE);
  if (points?.length % 2 !== 0) refuse('view.region', points, 'x and y for each point, in one flat array');
  checkAttached(points, 'view.region');
  const shared = sharedRegions.get(points);
  if (shared) return shared;

  const count = points.length / 2;
  if (count > MAX_REGION_POINTS) {
    fail('limit-exceeded', `view.region holds ${count} points. Pass at most ${MAX_REGION_POINTS}.`);
  }
  const corners = checkCorners(points);
  const box = measureExtent(corners);

  // A region with no area holds nothing. Two points are the opposite corners of a rectangle.
  const boxHasArea = box[0] < box[2] && box[1] < box[3];
  if (!boxHasArea) return boxRegion(NOWHERE);
  if (count === 2) return boxRegion(box);
  if (areCollinear(corners)) return boxRegion(NOWHERE);

  const remaining = cancelRetracedEdges(corners);
  if (!remaining) return lassoRegion({ corners, step: 1 }, box, lookUps);
  if (remaining.length === 0) return boxRegion(NOWHERE);
  return lassoRegion({ corners: remaining, step: 2 }, measureExtent(remaining), lookUps);
}

/**
 * Copies a region's points, and has `buildRegion` return `region` for the copy at no cost, however many views share it.
 * The copy must not be changed.
 */
export function shareRegionPoints(points: ArrayLike<number>, region: Region): ArrayLike<number> {
  const copy = Float64Array.from(points);
  sharedRegions.set(copy, region);
  return copy;
}

/** Finds the column of the grid that holds an x of DC, or is closest to it. */
export function gridColumn({ box, size, density }: Region, x: number): number {
  return clampToCell((x - box[0]) * density[0], size);
}

/** Finds the first cell of the row that holds a y of DC, or is closest to it. */
export function gridRowStart({ box, size, density }: Region, y: number): number {
  return size * clampToCell((y - box[1]) * density[1], size);
}

/**
 * Returns true where a region holds all of an extent, and false where it holds none of it. Where an edge of the region
 * comes near the extent, the grid cannot tell, and the result is undefined.
 */
export function holdsExtent(
  region: Region,
  x0: number,
  y0: number,
  x1: number,
  y1: number,
): boolean | undefined {
  const { box, isBox, size, words } = region;
  const firstColumn = gridColumn(region, x0);
  const firstRowStart = gridRowStart(region, y0);
  if (!isBox) {
    const lastColumn = gridColumn(region, x1);
    const lastRowStart = gridRowStart(region, y1);
    for (let rowStart = firstRowStart; rowStart <= lastRowStart; rowStart += size) {
      const start = firstEntry(words, rowStart + firstColumn);
      const end = firstEntry(words, rowStart + lastColumn + 1);
      if (start !== end) return undefined;
    }
  }

  // No edge divides these cells, so the first speaks for them all.
  if (!isOddCell(words, firstRowStart + firstColumn)) return false;
  const isWithinBox = x0 >= box[0] && y0 >= box[1] && x1 <= box[2] && y1 <= box[3];
  return isWithinBox ? true : undefined;
}
