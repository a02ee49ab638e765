import { vertexCount } from '../../geometry/mesh.ts';
import type { Bounds } from '../../geometry/outputs.ts';
import { checkArray, type Verification } from '../verification.ts';

export function verifyBounds({ mesh, expected, report }: Verification, bounds: Bounds | null): void {
  if (bounds) for (const key of ['min', 'max'] as const) checkArray(bounds[key], `bounds.${key}`);
  // Six minima: x, y and depth, then the same negated. Each lies between the least that any vertex which may be
  // inside can give, and the least that a vertex which must be inside is certain to give.
  const [lowest, highest, exact] = [0, 1, 2].map(() => new Float64Array(6).fill(Infinity));
  let [anySure, anyPossible] = [false, false];
  const { window, windowError } = expected.projected;
  for (let vertex = 0; vertex < vertexCount(mesh); vertex++) {
    expected.seek(vertex);
    if (expected.certainCode) continue;
    anyPossible = true;
    anySure ||= !expected.possibleCode;
    for (let i = 0; i < 6; i++) {
      const value = i < 3 ? window[i] : -window[i - 3];
      const error = windowError[i % 3];
      lowest[i] = Math.min(lowest[i], error === Infinity ? -Infinity : value - error);
      if (!expected.possibleCode) highest[i] = Math.min(highest[i], value + error);
      if (!expected.code) exact[i] = Math.min(exact[i], value);
    }
  }

  const wanted = exact[0] === Infinity ? null : Array.from(exact, (value, i) => (i < 3 ? value : -value));
  const got = bounds && [...Array.from(bounds.min), ...Array.from(bounds.max)];
  const within = (value: number, i: number): boolean => {
    const signed = i < 3 ? value : -value;
    return Number.isFinite(value) && signed >= lowest[i] && signed <= highest[i];
  };
  if (got ? !anyPossible || got.length !== 6 || !got.every(within) : anySure) {
    report.reject('bounds', 0, got, wanted, 'It is not the box of the inside vertices.');
  }
}
