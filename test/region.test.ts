import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isInRegion } from '../src/cpu/selected.ts';
import { regionOf } from '../src/viewing/region.ts';

test("a lasso's grid agrees with counting every edge", () => {
  const corner = fc.tuple(fc.integer({ min: -50, max: 50 }), fc.integer({ min: -50, max: 50 }));
  const property = fc.property(fc.array(corner, { minLength: 3, maxLength: 80, size: 'max' }), (corners) => {
    const region = regionOf(corners.flat());
    for (let i = 0; i < 3000; i++) {
      const [x, y] = [Math.SQRT2, Math.PI].map((step) => 110 * (((i + 1) * step) % 1) - 55);
      const crossed = corners.filter(([ax, ay], k) => {
        const [bx, by] = corners.at(k - 1);
        return ay > y !== by > y && x < ax + ((bx - ax) * (y - ay)) / (by - ay);
      });
      if (isInRegion(region, x, y) !== (crossed.length % 2 === 1)) expect.fail(`at ${x}, ${y}`);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});
