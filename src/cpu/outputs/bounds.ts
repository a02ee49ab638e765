// `bounds` is the box of DC round the vertices that are inside the volume.
import type { Bounds } from '../../geometry/outputs.ts';
import type { Collector } from '../collector.ts';

export const bounds: Collector<Bounds | null> = ({ floats, watch }) => {
  // This holds the least x, y and z so far, and then the greatest. Its type rounds them as the result's floats are.
  const box = new floats(6);
  box.fill(Infinity, 0, 3);
  box.fill(-Infinity, 3, 6);

  watch(['codes', 'window'], ({ count, codes, window }) => {
    let [minX, minY, minZ, maxX, maxY, maxZ] = box;
    for (let i = 0; i < count; i++) {
      if (codes[i] !== 0) continue;
      const x = window[4 * i];
      const y = window[4 * i + 1];
      const z = window[4 * i + 2];
      if (x < minX) minX = x;
      if (x > maxX) maxX = x;
      if (y < minY) minY = y;
      if (y > maxY) maxY = y;
      if (z < minZ) minZ = z;
      if (z > maxZ) maxZ = z;
    }
    box.set([minX, minY, minZ, maxX, maxY, maxZ]);
  });

  return () => {
    const foundAny = box[0] <= box[3];
    return foundAny ? { min: [box[0], box[1], box[2]], max: [box[3], box[4], box[5]] } : null;
  };
};
