// Checks the outputs that pick things out by their codes: `visible` and `bounds`.
import { type Mesh, vertexCount } from '../geometry/mesh.ts';
import type { Bounds } from '../geometry/outputs.ts';
import { forEachPrimitive } from '../geometry/topology.ts';
import { ClipCode } from '../viewing/clip-code.ts';
import type { Expectation } from './expectation.ts';
import type { Report } from './report.ts';

/** Whether a primitive is visible; undefined where rounding may decide it either way. */
export function visibility(expected: Expectation, vertices: number[]): boolean | undefined {
  let [sure, possible, invalid] = [-1, -1, 0];
  for (const vertex of vertices) {
    expected.seek(vertex);
    if (expected.sure === ClipCode.INVALID) return false;
    sure &= expected.sure;
    possible &= expected.possible;
    invalid |= expected.possible & ClipCode.INVALID;
  }
  return sure ? false : possible || invalid ? undefined : true;
}

/**
 * Walks a list of primitive numbers beside the primitives, giving each its run of entries, which may be empty.
 * An entry that is out of order or names no primitive is a mismatch.
 */
export function forEachRun(
  report: Report,
  output: 'visible' | 'clipped',
  mesh: Mesh,
  list: ArrayLike<number>,
  visit: (vertices: number[], primitive: number, start: number, end: number) => void,
): void {
  let at = 0;
  const stray = (): void =>
    report.reject(output, list[at], list[at++], null, 'It is out of order, or no primitive.');
  forEachPrimitive(mesh, (vertices, primitive) => {
    while (at < list.length && !(list[at] >= primitive)) stray();
    const start = at;
    while (list[at] === primitive) at++;
    visit(vertices, primitive, start, at);
  });
  while (at < list.length) stray();
}

export function checkVisible(
  report: Report,
  mesh: Mesh,
  expected: Expectation,
  visible: ArrayLike<number>,
): void {
  forEachRun(report, 'visible', mesh, visible, (vertices, primitive, start, end) => {
    const got = end - start;
    const wanted = Number(visibility(expected, vertices) ?? got > 0);
    if (got !== wanted)
      report.reject('visible', primitive, got, wanted, `The primitive is listed ${got} times.`);
  });
}

export function checkBounds(report: Report, mesh: Mesh, expected: Expectation, bounds: Bounds | null): void {
  // Six minima: x, y and depth, then the same negated. Each lies between the least that any vertex which may be
  // inside can give, and the least that a vertex which must be inside is certain to give.
  const [lowest, highest, exact] = [0, 1, 2].map(() => new Float64Array(6).fill(Infinity));
  let [anySure, anyPossible] = [false, false];
  const { window, windowError } = expected.projection;
  for (let vertex = 0; vertex < vertexCount(mesh); vertex++) {
    expected.seek(vertex);
    if (expected.sure) continue;
    anyPossible = true;
    anySure ||= !expected.possible;
    for (let i = 0; i < 6; i++) {
      const value = i < 3 ? window[i] : -window[i - 3];
      const error = windowError[i % 3];
      lowest[i] = Math.min(lowest[i], error === Infinity ? -Infinity : value - error);
      if (!expected.possible) highest[i] = Math.min(highest[i], value + error);
      if (!expected.code) exact[i] = Math.min(exact[i], value);
    }
  }

  const wanted = exact[0] === Infinity ? null : Array.from(exact, (value, i) => (i < 3 ? value : -value));
  const got = bounds && [...bounds.min, ...bounds.max];
  const within = (value: number, i: number): boolean => {
    const signed = i < 3 ? value : -value;
    return Number.isFinite(value) && signed >= lowest[i] && signed <= highest[i];
  };
  if (got ? !anyPossible || got.length !== 6 || !got.every(within) : anySure) {
    report.reject('bounds', 0, got, wanted, 'It is not the box of the inside vertices.');
  }
}
