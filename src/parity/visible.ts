import { clipPolygon, turnOf } from '../cpu/clipper.ts';
import { facing, isDropped } from '../cpu/stages.ts';
import { FACING_DOUBT } from '../cpu/visible.ts';
import type { Output } from '../geometry/outputs.ts';
import { forEachPrimitive } from '../geometry/topology.ts';
import { ClipCode } from '../viewing/clip-code.ts';
import { checkArray, type Trial } from './check.ts';
import { BLIND, ULP } from './error-bounds.ts';
import type { Expectation } from './expectation.ts';
import { eroded, outlineOf } from './silhouette.ts';

/** Whether the codes keep a primitive; undefined where rounding may decide it either way. */
function isInView(expected: Expectation, vertices: number[]): boolean | undefined {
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
 * The same for `cullMode`. With `seen`, a triangle that a path must know to be in doubt is judged by the part of it
 * that is seen, as the clipper does.
 */
function isFacingRight(expected: Expectation, vertices: number[], seen: boolean): boolean | undefined {
  const { cull, clip, clipError } = expected;
  if (!cull) return true;
  let [error, crosses] = [0, 0];
  const corners = vertices.flatMap((vertex) => {
    expected.seek(vertex);
    const size = Math.max(Math.abs(clip[0]), Math.abs(clip[1]), Math.abs(clip[3]));
    error = Math.max(error, (clipError[0] + clipError[1] + clipError[3]) / size + 16 * ULP);
    crosses |= expected.possible;
    return [...clip];
  });
  const { turn, leverage } = facing(corners, 0, 4, 8, { turn: 0, leverage: 0 });
  const rounding = 2 * error * (leverage + 6 * error);
  if (Math.abs(turn) > rounding + (crosses ? 1.01 * FACING_DOUBT * leverage : 0))
    return !isDropped(cull, turn);
  if (!seen || !crosses || !expected.exactInput || !(rounding < FACING_DOUBT * leverage)) return undefined;
  const polygon = clipPolygon(expected, vertices, [-1, -1, -1]);
  return eroded(
    outlineOf(
      expected,
      polygon.map(({ clip }) => clip),
    ),
    BLIND,
  ).length > 0
    ? !isDropped(cull, turnOf(polygon))
    : undefined;
}

/** Whether a primitive is visible; undefined where rounding may decide it either way. */
export function visibility(
  expected: Expectation,
  vertices: number[],
  seen: boolean = false,
): boolean | undefined {
  const inView = isInView(expected, vertices);
  const facingRight = inView !== false && isFacingRight(expected, vertices, seen);
  return facingRight === false ? false : inView && facingRight;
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
