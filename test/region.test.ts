import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isInRegion } from '../src/cpu/region.ts';
import { buildRegion } from '../src/viewing/region.ts';

function isOdd(corners, x, y) {
  const crossed = corners.filter(([ax, ay], k) => {
    const [bx, by] = corners.at(k - 1);
    return ay > y !== by > y && (x - ax) * Math.abs(by - ay) < (bx - ax) * Math.abs(y - ay);
  });
  return crossed.length % 2 === 1;
}

test("a lasso's grid agrees with counting every edge, however fine it is, and level with a corner too", () => {
  const corner = fc.tuple(fc.integer({ min: -16, max: 16 }), fc.integer({ min: -16, max: 16 }));
  const lasso = fc.array(corner, { minLength: 3, maxLength: 80, size: 'max' });
  const property = fc.property(lasso, fc.constantFrom(0, 1000, 4000, 1e7), (corners, questions) => {
    const region = buildRegion(corners.flat(), questions);
    for (let i = 0; i < 3000; i++) {
      const [x, near] = [Math.SQRT2, Math.PI].map((step) => 36 * (((i + 1) * step) % 1) - 18);
      const y = i % 2 ? near : Math.round(2 * near) / 2;
      if (isInRegion(region, x, y) !== isOdd(corners, x, y)) expect.fail(`at ${x}, ${y}`);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});

test('the grid of the longest scribble, or of a speck far from the origin, stays in proportion', () => {
  for (const size of [1000, 1e-4]) {
    const points = Array.from({ length: 2 ** 17 }, (_, i) => 900 + size * ((i * i * Math.SQRT2) % 1));
    expect(buildRegion(points, 1e7).words.length).toBeLessThan(5e6);
  }
});
