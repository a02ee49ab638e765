// Verifies `bounds`. Each side of the box must lie between that of the vertices which may be inside the view volume,
// pushed out by their errors, and that of the vertices which must be, pulled in by theirs.
import { vertexCount } from '../../geometry/mesh.ts';
import type { Bounds } from '../../geometry/outputs.ts';
import { checkArray, type Verification } from '../verification.ts';

/** A box has six sides: the least x, y and depth, and then the greatest. */
const SIDES = 6;

/** Negates a coordinate on the last three sides, so that every side is a minimum. It is its own inverse. */
function asMinimum(value: number, side: number): number {
  return side < 3 ? value : -value;
}

/** Each side, as a minimum, is `exact` in the reference, and may be from `lowest` to `highest` in a correct result. */
interface ExpectedBounds {
  exact: Float64Array;
  lowest: Float64Array;
  highest: Float64Array;
  mayExist: boolean;
  mustExist: boolean;
}

function measureExpectedBounds({ mesh, expected }: Verification): ExpectedBounds {
  const { window, windowError } = expected.projected;
  const exact = new Float64Array(SIDES).fill(Infinity);
  const lowest = new Float64Array(SIDES).fill(Infinity);
  const highest = new Float64Array(SIDES).fill(Infinity);
  let mayExist = false;
  let mustExist = false;

  for (let vertex = 0; vertex < vertexCount(mesh); vertex++) {
    expected.seek(vertex);
    if (expected.certainCode !== 0) continue;
    const mustBeInside = expected.possibleCode === 0;
    mayExist = true;
    mustExist ||= mustBeInside;
    for (let side = 0; side < SIDES; side++) {
      const value = asMinimum(window[side % 3], side);
      const error = windowError[side % 3];
      lowest[side] = Math.min(lowest[side], error === Infinity ? -Infinity : value - error);
      if (mustBeInside) highest[side] = Math.min(highest[side], value + error);
      if (expected.code === 0) exact[side] = Math.min(exact[side], value);
    }
  }
  return { exact, lowest, highest, mayExist, mustExist };
}

function isAllowedBox(
  sides: number[] | null,
  { lowest, highest, mayExist, mustExist }: ExpectedBounds,
): boolean {
  if (!sides) return !mustExist;
  if (!mayExist || sides.length !== SIDES) return false;
  return sides.every((value, side) => {
    if (!Number.isFinite(value)) return false;
    const minimum = asMinimum(value, side);
    return minimum >= lowest[side] && minimum <= highest[side];
  });
}

export function verifyBounds(verification: Verification, bounds: Bounds | null): void {
  if (bounds) {
    checkArray(bounds.min, 'bounds.min');
    checkArray(bounds.max, 'bounds.max');
  }
  const expectedBounds = measureExpectedBounds(verification);
  const got = bounds && [...Array.from(bounds.min), ...Array.from(bounds.max)];
  if (isAllowedBox(got, expectedBounds)) return;

  const { exact } = expectedBounds;
  const wanted = exact[0] === Infinity ? null : Array.from(exact, asMinimum);
  const reason = 'It is not the box of the inside vertices.';
  verification.report.reject({ output: 'bounds', vertex: 0, got, wanted, reason });
}
