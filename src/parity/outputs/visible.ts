import { clipPolygon, polygonWinding } from '../../cpu/clipper.ts';
import { facing, isCulled } from '../../cpu/stages.ts';
import { FACING_ERROR } from '../../cpu/outputs/visible.ts';
import { forEachPrimitive } from '../../geometry/topology.ts';
import { ClipCode } from '../../viewing/clip-code.ts';
import type { Verification } from '../verification.ts';
import { UNCHECKED_PIXELS, ULP } from '../error-bounds.ts';
import type { Expectation } from '../expectation.ts';
import { verifyNumbers } from '../sorted-list.ts';
import { eroded, outlineOf } from '../silhouette.ts';

/** Whether the codes keep a primitive; undefined where rounding may decide it either way. */
export function isInView(expected: Expectation, vertices: number[]): boolean | undefined {
  let [sure, possible, invalid] = [-1, -1, 0];
  for (const vertex of vertices) {
    expected.seek(vertex);
    if (expected.certainCode === ClipCode.INVALID) return false;
    sure &= expected.certainCode;
    possible &= expected.possibleCode;
    invalid |= expected.possibleCode & ClipCode.INVALID;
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
    crosses |= expected.possibleCode;
    return [...clip];
  });
  const { determinant, sensitivity } = facing(corners, 0, 4, 8, { determinant: 0, sensitivity: 0 });
  const rounding = 2 * error * (sensitivity + 6 * error);
  if (Math.abs(determinant) > rounding + (crosses ? 1.01 * FACING_ERROR * sensitivity : 0))
    return !isCulled(cull, determinant);
  if (!seen || !crosses || !expected.exactInput || !(rounding < FACING_ERROR * sensitivity)) return undefined;
  const polygon = clipPolygon(expected, vertices, [-1, -1, -1]);
  const isBroad = eroded(outlineOf(expected, polygon), UNCHECKED_PIXELS).length > 0;
  return isBroad ? !isCulled(cull, polygonWinding(polygon)) : undefined;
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

export function verifyVisible(trial: Verification, visible: ArrayLike<number>): void {
  const { mesh, expected } = trial;
  verifyNumbers(trial, 'visible', visible, (judge) =>
    forEachPrimitive(mesh, (primitive, a, b, c) =>
      judge(primitive, visibility(expected, [a, b, c].slice(0, mesh.corners))),
    ),
  );
}
