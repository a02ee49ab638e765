// What may be said of a place and a region, when rounding can move both.
import { isInRegion, someEdge } from '../cpu/region.ts';
import { measureExtent } from '../viewing/extent.ts';
import type { Region } from '../viewing/region.ts';
import { ULP } from './error-bounds.ts';
import type { Polygon } from './polygon.ts';
import { distanceTo, screenPoint } from './silhouette.ts';

/**
 * Whether any edge that comes within `blur` of an outline passes a test; and perhaps others. The test is given the edge,
 * and that distance with the edge's own rounding to f32.
 */
export function someEdgeNear(
  region: Region,
  outline: Polygon,
  blur: number,
  test: (edge: Polygon, reach: number) => boolean,
): boolean {
  const [x0, y0, x1, y1] = measureExtent(outline.flatMap(([, x, y]) => [x, y]));
  const least = blur + 8 * ULP * (Math.max(-x0, x1) + Math.max(-y0, y1));
  // A side of a box is only compared with, so its length does not matter.
  const reachOf = (size: number): number => least + (region.isBox ? 0 : 16 * ULP * size);
  const most = reachOf(region.box[2] - region.box[0] + region.box[3] - region.box[1]);
  const within = (value: number, low: number, high: number): number =>
    region.isBox ? Math.min(Math.max(value, low - 2 * most - 1), high + 2 * most + 1) : value;
  return someEdge(region, [x0 - most, y0 - most, x1 + most, y1 + most], (ax, ay, bx, by) => {
    const edge = [
      screenPoint(within(ax, x0, x1), within(ay, y0, y1)),
      screenPoint(within(bx, x0, x1), within(by, y0, y1)),
    ];
    return test(edge, reachOf(Math.abs(bx - ax) + Math.abs(by - ay)));
  });
}

/** Undefined where an edge passes within `blur`. */
export function isSurelyIn(region: Region, x: number, y: number, blur: number): boolean | undefined {
  const place = screenPoint(x, y);
  if (
    !(blur < Infinity) ||
    someEdgeNear(region, [place], blur, (edge, reach) => distanceTo(edge, place) <= reach)
  )
    return undefined;
  return isInRegion(region, x, y);
}
