// `selected` lists the vertices that are in view, in the region, and not behind the occluder, as selected.wgsl does.
import { BitSet, lowestBit } from '../../geometry/bit-set.ts';
import { vertexCount } from '../../geometry/mesh.ts';
import type { Collector } from '../collector.ts';
import { createHiddenTest } from '../occluder.ts';
import { isInRegion } from '../region.ts';
import { toBit } from '../to-bit.ts';

export const selected: Collector<Uint32Array> = (pass) => {
  const region = pass.region();
  const isHidden = createHiddenTest(pass.view, pass.tracer);
  const marks = new BitSet(vertexCount(pass.mesh));
  const boxDecidesAll = region.isBox && !isHidden;

  pass.watch(['codes', 'window'], ({ first, count, codes, window }) => {
    // Converting these here tells the compiler that they are numbers, so that the loop need not check.
    const minX = Number(region.box[0]);
    const minY = Number(region.box[1]);
    const maxX = Number(region.box[2]);
    const maxY = Number(region.box[3]);

    for (let start = 0; start < count; start += 32) {
      // First test 32 vertices against the region's box, with no branch to mispredict. Vertex start + k gets bit k.
      let bits = 0;
      for (let i = Math.min(start + 32, count) - 1; i >= start; i--) {
        const x = window[4 * i];
        const y = window[4 * i + 1];
        const inBox = toBit(x >= minX) & toBit(x <= maxX) & toBit(y >= minY) & toBit(y <= maxY);
        bits = (bits << 1) | (toBit(codes[i] === 0) & inBox);
      }

      // Then give the full test to those that have passed. Each turn takes the lowest bit off `untested`.
      for (let untested = boxDecidesAll ? 0 : bits; untested !== 0; untested &= untested - 1) {
        const k = lowestBit(untested);
        const at = 4 * (start + k);
        const inRegion = isInRegion(region, window[at], window[at + 1]);
        if (!inRegion || isHidden?.(first + start + k, window, at)) bits &= ~(1 << k);
      }
      marks.addBits(first + start, bits);
    }
  });
  return () => marks.toArray();
};
