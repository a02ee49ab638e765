// Finds whether a region holds a point, or touches a shape. On the GPU, region.wgsl and touch.wgsl answer from the same
// grid, which src/viewing/grid.ts explains.
import { type Extent, measureExtent } from '../viewing/extent.ts';
import {
  entryEdge,
  entryEndsRight,
  entryStartsRight,
  firstEntry,
  isCrossedCell,
  isOddCell,
} from '../viewing/grid.ts';
import { gridColumn, gridRowStart, type Region } from '../viewing/region.ts';
import { crossesRay } from './stages.ts';
import { toBit } from './to-bit.ts';

/** Where an entry's edge starts in the region's `corners`. The edge is the four numbers from there. */
function edgeOffset(entry: number): number {
  return 2 * entryEdge(entry);
}

/** A point is in the region when the ray from it along +x crosses an odd number of edges. */
export function isInRegion(region: Region, x: number, y: number): boolean {
  const { box, corners, words } = region;
  const isInBox = x >= box[0] && y >= box[1] && x <= box[2] && y <= box[3];
  if (!isInBox) return false;

  // The cell's own bit stands for the edges to its right.
  const cell = gridRowStart(region, y) + gridColumn(region, x);
  if (!isCrossedCell(words, cell)) return isOddCell(words, cell);

  let parity = toBit(isOddCell(words, cell));
  const end = firstEntry(words, cell + 1);
  for (let i = firstEntry(words, cell); i < end; i++) {
    const entry = words[i];
    const at = edgeOffset(entry);
    const ay = corners[at + 1] - y;
    const by = corners[at + 3] - y;
    parity ^= toBit(crossesRay(corners[at] - x, ay, corners[at + 2] - x, by));
    // An end that is to the right of the cell joins a chain of edges there, whose count changes at that end's y.
    parity ^= toBit(ay > 0 && entryStartsRight(entry));
    parity ^= toBit(by > 0 && entryEndsRight(entry));
  }
  return parity === 1;
}

type EdgeTest = (ax: number, ay: number, bx: number, by: number) => boolean;

/** Whether any edge of a region passes a test. It tries each once, with no help from the grid. */
function someEdgeAnywhere({ corners, step }: Region, test: EdgeTest): boolean {
  for (let at = 0; at + 2 < corners.length; at += 2 * step) {
    if (test(corners[at], corners[at + 1], corners[at + 2], corners[at + 3])) return true;
  }
  return false;
}

/** Whether any edge of a region passes a test. It tries at least those that reach an extent, perhaps more than once. */
export function someEdge(region: Region, extent: Extent, test: EdgeTest): boolean {
  const { box, corners, size, words } = region;
  const reachesBox = extent[2] >= box[0] && extent[3] >= box[1] && extent[0] <= box[2] && extent[1] <= box[3];
  if (!reachesBox) return false;

  const firstColumn = gridColumn(region, extent[0]);
  const lastColumn = gridColumn(region, extent[2]);
  const lastRowStart = gridRowStart(region, extent[3]);
  let entryCount = 0;
  for (let rowStart = gridRowStart(region, extent[1]); rowStart <= lastRowStart; rowStart += size) {
    // The entries of a row's cells follow one another.
    const start = firstEntry(words, rowStart + firstColumn);
    const end = firstEntry(words, rowStart + lastColumn + 1);

    // A long edge is listed in many cells, so a large extent can hold far more entries than there are edges.
    entryCount += end - start;
    if (entryCount > corners.length / 2) return someEdgeAnywhere(region, test);

    for (let i = start; i < end; i++) {
      const at = edgeOffset(words[i]);
      if (test(corners[at], corners[at + 1], corners[at + 2], corners[at + 3])) return true;
    }
  }
  return false;
}

/**
 * Whether some strip in the direction (dx, dy) separates a shape from an edge. Each is x0, y0, x1, y1 and so on. The
 * strip is at least `gap` wide.
 */
function isSeparatedAlong(shape: number[], edge: number[], dx: number, dy: number, gap: number): boolean {
  // Every point is measured across that direction, from the shape's first corner.
  const x = shape[0];
  const y = shape[1];
  let shapeMin = 0;
  let shapeMax = 0;
  for (let i = 2; i < shape.length; i += 2) {
    const across = dx * (shape[i + 1] - y) - dy * (shape[i] - x);
    shapeMin = Math.min(shapeMin, across);
    shapeMax = Math.max(shapeMax, across);
  }
  const edgeStart = dx * (edge[1] - y) - dy * (edge[0] - x);
  const edgeEnd = dx * (edge[3] - y) - dy * (edge[2] - x);
  const margin = gap * (Math.abs(dx) + Math.abs(dy));
  return Math.max(edgeStart, edgeEnd) < shapeMin - margin || Math.min(edgeStart, edgeEnd) > shapeMax + margin;
}

/**
 * Whether a strip that is `gap` wide, along an edge or along a side of a convex shape, separates the two. It does not
 * find the gap between shapes that lie along one line.
 */
export function isSeparated(shape: number[], edge: number[], gap: number): boolean {
  for (let i = 0; i < shape.length; i += 2) {
    // This side runs to the corner before, which for the first corner is the last.
    const before = (i === 0 ? shape.length : i) - 2;
    const dx = shape[before] - shape[i];
    const dy = shape[before + 1] - shape[i + 1];
    if (isSeparatedAlong(shape, edge, dx, dy, gap)) return true;
  }
  return isSeparatedAlong(shape, edge, edge[2] - edge[0], edge[3] - edge[1], gap);
}

/** Whether a point, a line or a convex polygon shares a point with the region. `shape` is x0, y0, x1, y1 and so on. */
export function touchesRegion(region: Region, shape: number[]): boolean {
  if (shape.length === 0) return false;
  // Unless an edge of the region meets it, the shape is all inside or all outside, and any one corner tells which.
  if (isInRegion(region, shape[0], shape[1])) return true;

  const extent = measureExtent(shape);
  return someEdge(region, extent, (ax, ay, bx, by) => {
    if (Math.max(ax, bx) < extent[0] || Math.min(ax, bx) > extent[2]) return false;
    if (Math.max(ay, by) < extent[1] || Math.min(ay, by) > extent[3]) return false;
    // Two convex shapes meet unless a line along a side of one of them separates them.
    return !isSeparated(shape, [ax, ay, bx, by], 0);
  });
}
