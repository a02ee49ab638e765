// Tests points and outlines against a view's region, when rounding can move both. The reference's answer is certain
// unless an edge of the region passes within the tolerance.
import { isInRegion, isSeparated, someEdge } from '../cpu/region.ts';
import { clamp } from '../math/clamp.ts';
import { type Extent, measureExtent } from '../viewing/extent.ts';
import type { Region } from '../viewing/region.ts';
import { ULP } from './error-bounds.ts';
import { distanceToOutline, flattenOutline, type ScreenOutline, screenPoint } from './outline.ts';
import type { Decision } from './verification.ts';

export function isEmptyRegion({ box }: Region): boolean {
  return box[0] > box[2];
}

/**
 * Whether some edge of the region passes a test. It tries every edge within `tolerance` pixels of the outline, and
 * perhaps others. The test is given the edge, and the tolerance widened by that edge's own rounding to f32.
 */
export function someEdgeNear(
  region: Region,
  outline: ScreenOutline,
  tolerance: number,
  test: (edge: ScreenOutline, edgeTolerance: number) => boolean,
): boolean {
  const { box, isBox } = region;
  const shape = flattenOutline(outline);
  const [x0, y0, x1, y1] = measureExtent(shape);
  const baseTolerance = tolerance + 8 * ULP * (Math.max(-x0, x1) + Math.max(-y0, y1));
  // A path only compares coordinates with a side of a box, so the length of one adds no rounding.
  const toleranceFor = (length: number): number => baseTolerance + (isBox ? 0 : 16 * ULP * length);
  const margin = toleranceFor(box[2] - box[0] + box[3] - box[1]);

  // A side of a box may be vast, so its ends are brought in to just beyond where they could matter.
  const shorten = (value: number, low: number, high: number): number =>
    isBox ? clamp(value, low - 2 * margin - 1, high + 2 * margin + 1) : value;

  const searched: Extent = [x0 - margin, y0 - margin, x1 + margin, y1 + margin];
  return someEdge(region, searched, (ax, ay, bx, by) => {
    const edge = [shorten(ax, x0, x1), shorten(ay, y0, y1), shorten(bx, x0, x1), shorten(by, y0, y1)];
    const edgeTolerance = toleranceFor(Math.abs(bx - ax) + Math.abs(by - ay));
    // The test is slow, and most of the edges that the grid lists are nowhere near. Doubling allows for rounding here.
    if (isSeparated(shape, edge, 2 * edgeTolerance)) return false;
    return test([screenPoint(edge[0], edge[1]), screenPoint(edge[2], edge[3])], edgeTolerance);
  });
}

/** Decides whether a point that may be `tolerance` pixels off is in the region. */
export function decideInRegion(region: Region, x: number, y: number, tolerance: number): Decision {
  if (!(tolerance < Infinity)) return undefined;
  const point = screenPoint(x, y);
  const isNearEdge = someEdgeNear(
    region,
    [point],
    tolerance,
    (edge, edgeTolerance) => distanceToOutline(edge, point) <= edgeTolerance,
  );
  return isNearEdge ? undefined : isInRegion(region, x, y);
}
