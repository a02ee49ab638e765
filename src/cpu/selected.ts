// The twin of selected.wgsl.
import { vertexCount } from '../geometry/mesh.ts';
import { CROSSED, ODD } from '../viewing/grid.ts';
import { regionOf } from '../viewing/region.ts';
import type { Collector } from './collector.ts';
import { List } from './list.ts';
import { depthImageOf, isHidden } from './occluder.ts';
import { isInRegion } from './region.ts';

export const selected: Collector<Uint32Array> = ({ mesh, view, tracer, watch }) => {
  const region = regionOf(view.region, vertexCount(mesh));
  const [image, list] = [depthImageOf(view, tracer.lens), new List()];
  watch(['codes', 'window'], ({ first, count, codes, window }) => {
    list.reserve(count);
    // In locals, they stay in registers.
    const [{ box, density, size, words, isBox }, { items, length: start }] = [region, list];
    // prettier-ignore
    const x0 = +box[0], y0 = +box[1], x1 = +box[2], y1 = +box[3], across = +density[0], down = +density[1];
    let end = start;
    // First the box, with no branch to mispredict.
    for (let i = 0; i < count; i++) {
      // prettier-ignore
      const x = window[4 * i], y = window[4 * i + 1];
      items[end] = first + i;
      end += +(codes[i] === 0) & +(x >= x0) & +(x <= x1) & +(y >= y0) & +(y <= y1);
    }
    let length = isBox && !image ? end : start;
    for (let k = length; k < end; k++) {
      // prettier-ignore
      const at = 4 * (items[k] - first), x = window[at], y = window[at + 1];
      const word =
        words[Math.min(((y - y0) * down) | 0, size - 1) * size + Math.min(((x - x0) * across) | 0, size - 1)];
      let kept = word & CROSSED ? +isInRegion(region, x, y) : word & ODD;
      if (image && kept) kept = +!isHidden(image, window, at);
      items[length] = items[k];
      length += kept;
    }
    list.length = length;
  });
  return () => list.toArray();
};
