// `bounds` is the box of DC round the vertices that are inside the volume.
import type { Bounds } from '../../geometry/outputs.ts';
import type { Collector } from '../collector.ts';
import { growBox } from '../scan.ts';

export const bounds: Collector<Bounds | null> = ({ floats, watch }) => {
  // This holds the least xyzw so far, and then the greatest. Its type rounds them as the result's floats are.
  const box = new floats(8);
  box.fill(Infinity, 0, 4);
  box.fill(-Infinity, 4, 8);
  watch(['codes', 'window'], (block) => growBox(block, box));

  return () => {
    const foundAny = box[0] <= box[4];
    return foundAny ? { min: [box[0], box[1], box[2]], max: [box[4], box[5], box[6]] } : null;
  };
};
