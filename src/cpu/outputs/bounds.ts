import type { Bounds } from '../../geometry/outputs.ts';
import type { Collector } from '../collector.ts';

export const bounds: Collector<Bounds | null> = ({ floats, watch }) => {
  const box = new floats(6).fill(Infinity).fill(-Infinity, 3);
  watch(['codes', 'window'], ({ count, codes, window }) => {
    let [x0, y0, z0, x1, y1, z1] = box;
    for (let i = 0; i < count; i++) {
      if (codes[i] !== 0) continue;
      // prettier-ignore
      const x = window[4 * i], y = window[4 * i + 1], z = window[4 * i + 2];
      if (x < x0) x0 = x;
      if (x > x1) x1 = x;
      if (y < y0) y0 = y;
      if (y > y1) y1 = y;
      if (z < z0) z0 = z;
      if (z > z1) z1 = z;
    }
    box.set([x0, y0, z0, x1, y1, z1]);
  });
  return () => (box[0] <= box[3] ? { min: [box[0], box[1], box[2]], max: [box[3], box[4], box[5]] } : null);
};
