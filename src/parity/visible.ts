import type { Output } from '../geometry/outputs.ts';
import { forEachPrimitive } from '../geometry/topology.ts';
import { ClipCode } from '../viewing/clip-code.ts';
import { checkArray, type Trial } from './check.ts';
import type { Expectation } from './expectation.ts';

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
  { mesh, report }: Trial,
  output: Output,
  list: ArrayLike<number>,
  visit: (vertices: number[], primitive: number, start: number, end: number) => void,
): void {
  let at = 0;
  const stray = (): void =>
    report.reject(output, list[at], list[at++], null, 'It is out of order, or no primitive.');
  const vertices = [0, 0, 0].slice(0, mesh.corners);
  forEachPrimitive(mesh, (primitive, a, b, c) => {
    for (let k = 0; k < vertices.length; k++) vertices[k] = k === 0 ? a : k === 1 ? b : c;
    while (at < list.length && !(list[at] >= primitive)) stray();
    const start = at;
    while (list[at] === primitive) at++;
    visit(vertices, primitive, start, at);
  });
  while (at < list.length) stray();
}

export function checkVisible(trial: Trial, visible: ArrayLike<number>): void {
  const { expected, report } = trial;
  checkArray(visible, 'visible');
  forEachRun(trial, 'visible', visible, (vertices, primitive, start, end) => {
    const got = end - start;
    const wanted = Number(visibility(expected, vertices) ?? got > 0);
    if (got !== wanted)
      report.reject('visible', primitive, got, wanted, `The primitive is listed ${got} times.`);
  });
}
