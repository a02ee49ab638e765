// The twin of selected.wgsl.
import { vertexCount } from '../../geometry/mesh.ts';
import type { Collector } from '../collector.ts';
import { lowestBit, BitSet } from '../../geometry/bit-set.ts';
import { checkDepthImage, isHidden } from '../occluder.ts';
import { isInRegion } from '../region.ts';

export const selected: Collector<Uint32Array> = (pass) => {
  const [region, image] = [pass.region(), checkDepthImage(pass.view, pass.tracer.lens)];
  const marks = new BitSet(vertexCount(pass.mesh));
  pass.watch(['codes', 'window'], ({ first, count, codes, window }) => {
    // prettier-ignore
    const x0 = +region.box[0], y0 = +region.box[1], x1 = +region.box[2], y1 = +region.box[3];
    for (let start = 0; start < count; start += 32) {
      let bits = 0;
      // First the box, with no branch to mispredict.
      for (let i = Math.min(start + 32, count) - 1; i >= start; i--) {
        // prettier-ignore
        const x = window[4 * i], y = window[4 * i + 1];
        bits = (bits << 1) | (+(codes[i] === 0) & +(x >= x0) & +(x <= x1) & +(y >= y0) & +(y <= y1));
      }
      for (let rest = region.isBox && !image ? 0 : bits; rest !== 0; rest &= rest - 1) {
        const at = 4 * (start + lowestBit(rest));
        if (!isInRegion(region, window[at], window[at + 1]) || isHidden(image, window, at))
          bits ^= rest & -rest;
      }
      marks.addBits(first + start, bits);
    }
  });
  return () => marks.toArray();
};
