// `selected` lists the vertices that are in view, in the region, and not behind the occluder, as selected.wgsl does.
import { BitSet, lowestBit } from '../../geometry/bit-set.ts';
import { vertexCount } from '../../geometry/mesh.ts';
import type { Collector } from '../collector.ts';
import { createHiddenTest } from '../occluder.ts';
import { isInRegion } from '../region.ts';
import { markInside } from '../scan.ts';

export const selected: Collector<Uint32Array> = (pass) => {
  const region = pass.region();
  const isHidden = createHiddenTest(pass.view, pass.tracer);
  const marks = new BitSet(vertexCount(pass.mesh));
  const boxDecidesAll = region.isBox && !isHidden;

  pass.watch(['codes', 'window'], (block) => {
    const { first, count, window } = block;
    const inBox = markInside(block, region.box);
    for (let start = 0; start < count; start += 32) {
      let bits = inBox[start >>> 5];
      // Those in the region's box get the full test. Each turn takes the lowest bit off `untested`.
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
