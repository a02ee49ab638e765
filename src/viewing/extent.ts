// Rectangles of the screen whose sides are square to the axes.

/** An extent holds its least x and y, and then its greatest. An empty one has them the other way round. */
export type Extent = readonly [x0: number, y0: number, x1: number, y1: number];

/** This stands in for infinity, and fits an f32. */
export const FAR_AWAY = 1e30;
export const EVERYWHERE: Extent = [-FAR_AWAY, -FAR_AWAY, FAR_AWAY, FAR_AWAY];
export const NOWHERE: Extent = [FAR_AWAY, FAR_AWAY, -FAR_AWAY, -FAR_AWAY];

/** Measures the extent of some points, which are listed as x0, y0, x1, y1 and so on. */
export function measureExtent(points: ArrayLike<number>): Extent {
  let minX = FAR_AWAY;
  let minY = FAR_AWAY;
  let maxX = -FAR_AWAY;
  let maxY = -FAR_AWAY;
  for (let i = 0; i < points.length; i += 2) {
    minX = Math.min(minX, points[i]);
    maxX = Math.max(maxX, points[i]);
    minY = Math.min(minY, points[i + 1]);
    maxY = Math.max(maxY, points[i + 1]);
  }
  return [minX, minY, maxX, maxY];
}
