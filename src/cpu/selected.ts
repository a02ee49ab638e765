// The twin of selected.wgsl.
import { fail } from '../math/error.ts';
import type { Lens } from '../viewing/lens.ts';
import { isTexture, type Occluder, occluderOf } from '../viewing/occluder.ts';
import { CELLS, type Region, regionOf } from '../viewing/region.ts';
import type { View } from '../viewing/view.ts';
import type { Collector } from './collector.ts';
import { List } from './list.ts';
import { crossesRay } from './stages.ts';

export type DepthImage = Occluder & { data: Float32Array };

export function depthImageOf(view: View, lens: Lens): DepthImage | undefined {
  const occluder = occluderOf(view, lens);
  if (isTexture(occluder?.data))
    fail(
      'invalid-argument',
      'view.occluder.data is a GPUTexture, which the CPU cannot read. Pass the same depths as a Float32Array.',
    );
  return occluder as DepthImage | undefined;
}

export function isInRegion(
  { box, polygon, cells, bands, run, density }: Region,
  x: number,
  y: number,
): boolean {
  if (!(x >= box[0] && y >= box[1] && x <= box[2] && y <= box[3])) return false;
  if (polygon.length === 0) return true;
  const column = Math.min((x - box[0]) * density[0], CELLS - 1) | 0;
  const row = Math.min((y - box[1]) * density[1], CELLS - 1) | 0;
  const word = 4 * row + (column >> 5);
  if (((cells[word + 2] >> column) & 1) === 0) return ((cells[word] >> column) & 1) === 1;
  let odd = false;
  for (let runs = bands[row]; runs !== 0; runs &= runs - 1) {
    const first = 2 * run * (31 - Math.clz32(runs & -runs));
    const end = Math.min(first + 2 * run, polygon.length);
    for (let a = (first || polygon.length) - 2, b = first; b < end; a = b, b += 2)
      odd = odd !== crossesRay(polygon[a] - x, polygon[a + 1] - y, polygon[b] - x, polygon[b + 1] - y);
  }
  return odd;
}

/** Of the steps to either side of a texel, the smaller; but 0 at a ridge or an edge, where they disagree. */
function slopeOf(before: number, here: number, after: number): number {
  return Math.max(0, Math.min(here - before, after - here), Math.min(before - here, here - after)) || 0;
}

/** How much further behind a texel a depth is than it may be. It is hidden where this is above 0. */
export function excessDepth(
  { data, width, height, away, gain, bias, lean }: DepthImage,
  i: number,
  j: number,
  depth: number,
): number {
  if (i < 0 || j < 0 || i >= width || j >= height) return -Infinity;
  const at = j * width + i;
  const across = slopeOf(data[i > 0 ? at - 1 : at], data[at], data[i + 1 < width ? at + 1 : at]);
  const down = slopeOf(data[j > 0 ? at - width : at], data[at], data[j + 1 < height ? at + width : at]);
  return (
    away * (depth - data[at]) -
    Math.abs(gain * depth + bias) -
    lean * (across + down) -
    2 ** -21 * Math.abs(depth)
  );
}

export function isSelected(
  region: Region,
  image: DepthImage | undefined,
  x: number,
  y: number,
  depth: number,
): boolean {
  return isInRegion(region, x, y) && !(image && excessDepth(image, Math.floor(x), Math.floor(y), depth) > 0);
}

export const selected: Collector<Uint32Array> = ({ view, tracer, watch }) => {
  const [region, image, list] = [regionOf(view.region), depthImageOf(view, tracer.lens), new List()];
  const isExacting = region.polygon.length > 0 || !!image;
  watch(['codes', 'window'], ({ first, count, codes, window }) => {
    list.reserve(count);
    // In locals, they stay in registers.
    const [x0, y0, x1, y1] = [+region.box[0], +region.box[1], +region.box[2], +region.box[3]];
    const { items } = list;
    let { length } = list;
    for (let i = 0; i < count; i++) {
      // prettier-ignore
      const x = window[4 * i], y = window[4 * i + 1];
      // Most jobs need no more than this, which has no branch to mispredict.
      let kept = +(codes[i] === 0) & +(x >= x0) & +(x <= x1) & +(y >= y0) & +(y <= y1);
      if (isExacting && kept) kept = +isSelected(region, image, x, y, window[4 * i + 2]);
      items[length] = first + i;
      length += kept;
    }
    list.length = length;
  });
  return () => list.toArray();
};
