/** The least x and y, and the greatest. One that is empty has them the other way round. */
export type Extent = readonly [x0: number, y0: number, x1: number, y1: number];

const FAR = 1e30;
export const EVERYWHERE: Extent = [-FAR, -FAR, FAR, FAR];
export const NOWHERE: Extent = [FAR, FAR, -FAR, -FAR];

/** Of x0, y0, x1, y1 and so on. */
export function measureExtent(points: ArrayLike<number>): Extent {
  const box: [number, number, number, number] = [...NOWHERE];
  for (let i = 0; i < points.length; i++) {
    box[i % 2] = Math.min(box[i % 2], points[i]);
    box[2 + (i % 2)] = Math.max(box[2 + (i % 2)], points[i]);
  }
  return box;
}
