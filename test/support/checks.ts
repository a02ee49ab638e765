import fc from 'fast-check';
import { expect } from 'vitest';
import { ClipspaceError, cross, magnitude, normalize } from 'clipspace';

export function expectClose(got, wanted, tolerance = 1e-12) {
  expect(got.length).toBe(wanted.length);
  const worst = Math.max(...Array.from(wanted, (value, i) => Math.abs(got[i] - value)));
  expect(worst, `${Array.from(got)} against ${Array.from(wanted)}`).toBeLessThanOrEqual(tolerance);
}

export function expectError(action, code, message = /./) {
  expect(action).toThrow(ClipspaceError);
  expect(action).toThrow(expect.objectContaining({ code, message: expect.stringMatching(message) }));
}

/** Checks a property on seeded cases. */
export const holds = (...args) => fc.assert(fc.property(...args), { seed: 20261220, numRuns: 200 });

export const real = (min, max) => fc.integer({ min: 0, max: 1e9 }).map((n) => min + ((max - min) * n) / 1e9);
export const triple = fc.tuple(real(-3, 3), real(-3, 3), real(-3, 3));
export const direction = triple.filter((v) => magnitude(v) > 0.01);
export const twoDirections = fc
  .tuple(direction, direction)
  .filter(([a, b]) => magnitude(cross(normalize(a), normalize(b))) > 0.05);
/** From nanometres to parsecs, in metres. */
export const unitOfLength = fc.integer({ min: -9, max: 17 }).map((power) => 10 ** power);
