// A view's region, checked and reduced.
import { checkFinite } from '../math/check.ts';
import { fail, refuse } from '../math/error.ts';
import { EVERYWHERE, type Extent, measureExtent, NOWHERE } from './extent.ts';
import { clampToCell, type Grid, GRID_OF_BOX, buildGrid, ODD } from './grid.ts';

const MAX_REGION_POINTS = 65536;

export interface Region extends Grid {
  /** In DC. Its edges are inside. */
  box: Extent;
  /** Whether the box says all. */
  isBox: boolean;
  /** The x and y of each corner, and of the first again. */
  corners: Float64Array;
}

export function boxRegion(box: Extent): Region {
  const [x0, y0, x1, y1] = box;
  return {
    box,
    isBox: true,
    corners: Float64Array.of(x0, y0, x1, y0, x1, y1, x0, y1, x0, y0),
    ...GRID_OF_BOX,
  };
}

/** Checked, and without a point that repeats the one before, as a mouse that rests makes. */
function checkCorners(points: ArrayLike<number>): Float64Array {
  const corners = new Float64Array(points.length + 2);
  const at = (i: number): number =>
    Math.max(
      Math.min(Number.isFinite(points[i]) ? points[i] : checkFinite(points[i], `view.region[${i}]`), 1e18),
      -1e18,
    );
  let length = 0;
  for (let i = 0; i < points.length; i += 2) {
    corners[length] = at(i);
    corners[length + 1] = at(i + 1);
    if (corners[length] !== corners[length - 2] || corners[length + 1] !== corners[length - 1]) length += 2;
  }
  corners.copyWithin(length, 0, 2);
  return corners.subarray(0, length + 2);
}

function isStraight(corners: Float64Array): boolean {
  const [x, y, nextX, nextY] = corners;
  for (let i = 4; i < corners.length; i += 2)
    if ((nextX - x) * (corners[i + 1] - y) !== (nextY - y) * (corners[i] - x)) return false;
  return true;
}

/** The regions that `sharedPoints` has tied to their points. */
const sharedRegions = /* @__PURE__ */ new WeakMap<ArrayLike<number>, Region>();

/** `questions` is about how many places will be looked up. It changes the cost, and never an answer. */
export function buildRegion(points: ArrayLike<number> | undefined, questions: number): Region {
  if (points === undefined) return boxRegion(EVERYWHERE);
  if (!(points?.length % 2 === 0)) refuse('view.region', points, 'x and y for each point, in one flat array');
  const shared = sharedRegions.get(points);
  if (shared) return shared;
  const count = points.length / 2;
  if (count > MAX_REGION_POINTS)
    fail('limit-exceeded', `view.region holds ${count} points. Pass at most ${MAX_REGION_POINTS}.`);
  const corners = checkCorners(points);
  const box = measureExtent(corners);
  if (!(box[0] < box[2] && box[1] < box[3]) || (count > 2 && isStraight(corners))) return boxRegion(NOWHERE);
  return count === 2 ? boxRegion(box) : { box, isBox: false, corners, ...buildGrid(corners, box, questions) };
}

/** A copy of a region's points, which `regionOf` reduces at no cost, however many views share it. It must not be changed. */
export function sharedPoints(points: ArrayLike<number>, region: Region): ArrayLike<number> {
  const copy = Float64Array.from(points);
  sharedRegions.set(copy, region);
  return copy;
}

/** The column of the grid that an x is in. */
export function gridColumn({ box, size, density }: Region, x: number): number {
  return clampToCell((x - box[0]) * density[0], size);
}

/** The first cell of the row that a y is in. */
export function gridRowStart({ box, size, density }: Region, y: number): number {
  return size * clampToCell((y - box[1]) * density[1], size);
}

/** True where a region holds all of an extent, and false where none of it. Undefined where an edge comes near. */
export function holdsExtent(
  region: Region,
  x0: number,
  y0: number,
  x1: number,
  y1: number,
): boolean | undefined {
  const { box, isBox, size, words } = region;
  // prettier-ignore
  const first = gridColumn(region, x0), last = gridColumn(region, x1), top = gridRowStart(region, y0), bottom = gridRowStart(region, y1);
  for (let row = top; row <= bottom && !isBox; row += size)
    if (words[row + first] >> 2 !== words[row + last + 1] >> 2) return undefined;
  if (!(words[top + first] & ODD)) return false;
  return (x0 >= box[0] && y0 >= box[1] && x1 <= box[2] && y1 <= box[3]) || undefined;
}
