// What a region holds. The twin of region.wgsl and touch.wgsl.
import { type Extent, measureExtent } from '../viewing/extent.ts';
import { CROSSED, ENDS_RIGHT, ODD, STARTS_RIGHT } from '../viewing/grid.ts';
import { gridColumn, type Region, gridRowStart } from '../viewing/region.ts';
import { crossesRay } from './stages.ts';

export function isInRegion(region: Region, x: number, y: number): boolean {
  const { box, corners, words } = region;
  if (!(x >= box[0] && y >= box[1] && x <= box[2] && y <= box[3])) return false;
  const cell = gridRowStart(region, y) + gridColumn(region, x);
  let odd = words[cell] & ODD;
  for (let i = words[cell] >> 2; words[cell] & CROSSED && i < words[cell + 1] >> 2; i++) {
    // prettier-ignore
    const entry = words[i], at = 2 * (entry >> 2), ay = corners[at + 1] - y, by = corners[at + 3] - y;
    odd ^= +crossesRay(corners[at] - x, ay, corners[at + 2] - x, by);
    odd ^= +(ay > 0 && (entry & STARTS_RIGHT) > 0) ^ +(by > 0 && (entry & ENDS_RIGHT) > 0);
  }
  return odd === 1;
}

/** Whether any edge passes a test. It tries, perhaps more than once, at least those that reach an extent. */
export function someEdge(
  region: Region,
  extent: Extent,
  test: (ax: number, ay: number, bx: number, by: number) => boolean,
): boolean {
  const { box, corners, size, words } = region;
  if (!(extent[2] >= box[0] && extent[3] >= box[1] && extent[0] <= box[2] && extent[1] <= box[3]))
    return false;
  const [first, last] = [gridColumn(region, extent[0]), gridColumn(region, extent[2])];
  for (let row = gridRowStart(region, extent[1]); row <= gridRowStart(region, extent[3]); row += size) {
    for (let i = words[row + first] >> 2; i < words[row + last + 1] >> 2; i++) {
      const at = 2 * (words[i] >> 2);
      if (test(corners[at], corners[at + 1], corners[at + 2], corners[at + 3])) return true;
    }
  }
  return false;
}

/** Whether some line in the direction (dx, dy) parts a shape from an edge. Each is x0, y0, x1, y1 and so on. */
function parts(shape: number[], [ax, ay, bx, by]: number[], dx: number, dy: number): boolean {
  let [least, most] = [0, 0];
  const [x, y] = shape;
  for (let i = 2; i < shape.length; i += 2) {
    const side = dx * (shape[i + 1] - y) - dy * (shape[i] - x);
    [least, most] = [Math.min(least, side), Math.max(most, side)];
  }
  // prettier-ignore
  const a = dx * (ay - y) - dy * (ax - x), b = dx * (by - y) - dy * (bx - x);
  return Math.max(a, b) < least || Math.min(a, b) > most;
}

/**
 * Whether a point, a line or a convex polygon shares a point with the region. Unless an edge of the region meets it, it
 * is all inside or all outside; and two convex shapes meet unless the direction of some edge parts them.
 */
export function touches(region: Region, shape: number[]): boolean {
  if (shape.length === 0 || isInRegion(region, shape[0], shape[1])) return shape.length > 0;
  const extent = measureExtent(shape);
  return someEdge(region, extent, (ax, ay, bx, by) => {
    if (Math.max(ax, bx) < extent[0] || Math.min(ax, bx) > extent[2]) return false;
    if (Math.max(ay, by) < extent[1] || Math.min(ay, by) > extent[3]) return false;
    const edge = [ax, ay, bx, by];
    for (let i = 0; i < shape.length; i += 2)
      if (parts(shape, edge, shape.at(i - 2)! - shape[i], shape.at(i - 1)! - shape[i + 1])) return false;
    return !parts(shape, edge, bx - ax, by - ay);
  });
}
