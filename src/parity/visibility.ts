// Decides whether a primitive survives culling. It is out of view if all its vertices are beyond one boundary, and it
// faces away by the sign of a determinant. Either test is ambiguous within its error bound.
import { polygonWinding } from '../cpu/clipper.ts';
import { FACING_ERROR } from '../cpu/culler.ts';
import { facing, isCulled } from '../cpu/stages.ts';
import { ClipCode } from '../viewing/clip-code.ts';
import type { Extent } from '../viewing/extent.ts';
import { ULP, UNCHECKED_PIXELS } from './error-bounds.ts';
import type { ExpectedVertex } from './expected-vertex.ts';
import { projectOutline, survivesErosion } from './outline.ts';
import { ALL_BITS, clipAsReference } from './primitive.ts';
import { both, type Decision } from './verification.ts';

/**
 * Says what a path judges a triangle's facing by. `visible` has only the whole triangle. The clipper turns to the
 * clipped part where the whole leaves it in doubt.
 */
type FacingTest = 'whole' | 'clipped';

/** Decides whether the clip codes keep a primitive. */
export function decideInView(expected: ExpectedVertex, vertices: number[]): Decision {
  let certainlyShared = ALL_BITS;
  let possiblyShared = ALL_BITS;
  let mayBeInvalid = false;
  for (const vertex of vertices) {
    expected.seek(vertex);
    if (expected.certainCode === ClipCode.INVALID) return false;
    certainlyShared &= expected.certainCode;
    possiblyShared &= expected.possibleCode;
    if (expected.possibleCode & ClipCode.INVALID) mayBeInvalid = true;
  }
  if (certainlyShared !== 0) return false;
  return possiblyShared !== 0 || mayBeInvalid ? undefined : true;
}

/** Decides whether `cullMode` keeps a primitive. */
function decideFacing(expected: ExpectedVertex, vertices: number[], test: FacingTest): Decision {
  const { cull, clip, clipError } = expected;
  if (!cull) return true;

  // `facing` scales each corner to a size of 1, so the errors that matter are relative.
  const triangle: number[] = [];
  let relativeError = 0;
  let mayCross = false;
  for (const vertex of vertices) {
    expected.seek(vertex);
    const size = Math.max(Math.abs(clip[0]), Math.abs(clip[1]), Math.abs(clip[3]));
    const error = clipError[0] + clipError[1] + clipError[3];
    relativeError = Math.max(relativeError, error / size + 16 * ULP);
    if (expected.possibleCode !== 0) mayCross = true;
    triangle.push(clip[0], clip[1], clip[2], clip[3]);
  }
  const { determinant, sensitivity } = facing(triangle, 0, 4, 8, { determinant: 0, sensitivity: 0 });
  const rounding = 2 * relativeError * (sensitivity + 6 * relativeError);

  // A path does not trust a small determinant of a triangle that crosses a boundary, and leaves it to the clipper.
  const distrusted = mayCross ? 1.01 * FACING_ERROR * sensitivity : 0;
  if (Math.abs(determinant) > rounding + distrusted) return !isCulled(cull, determinant);

  // The clipped part settles it if every path must notice the doubt, and that part is not seen edge on.
  const mustNoticeDoubt = mayCross && expected.exactInput && rounding < FACING_ERROR * sensitivity;
  if (test === 'whole' || !mustNoticeDoubt) return undefined;
  const polygon = clipAsReference(expected, vertices);
  const isEdgeOn = !survivesErosion(projectOutline(expected.lens, polygon), 3, UNCHECKED_PIXELS);
  return isEdgeOn ? undefined : !isCulled(cull, polygonWinding(polygon));
}

/** Decides whether both the clip codes and `cullMode` keep a primitive. */
export function decideVisible(expected: ExpectedVertex, vertices: number[], test: FacingTest): Decision {
  const inView = decideInView(expected, vertices);
  if (inView === false) return false;
  return both(inView, decideFacing(expected, vertices, test));
}

/** Returns the error of how far the current vertex is beyond a limit of NPC, on one axis, in clip coordinates. */
function limitError({ clipError }: ExpectedVertex, axis: number, limit: number): number {
  return clipError[axis] + Math.abs(limit) * clipError[3];
}

/** Whether all the vertices are beyond one side of an extent of NPC, by more than `errorScale` times their error. */
function isBeyondExtent(
  expected: ExpectedVertex,
  vertices: number[],
  extent: Extent,
  errorScale: number,
): boolean {
  const { clip } = expected;
  const [x0, y0, x1, y1] = extent;
  let left = true;
  let below = true;
  let right = true;
  let above = true;
  for (const vertex of vertices) {
    expected.seek(vertex);
    left &&= x0 * clip[3] - clip[0] > errorScale * limitError(expected, 0, x0);
    below &&= y0 * clip[3] - clip[1] > errorScale * limitError(expected, 1, y0);
    right &&= clip[0] - x1 * clip[3] > errorScale * limitError(expected, 0, x1);
    above &&= clip[1] - y1 * clip[3] > errorScale * limitError(expected, 1, y1);
    if (!(left || below || right || above)) return false;
  }
  return true;
}

/** Whether every path must find a primitive to lie wholly to one side of the focus, which is an extent of NPC. */
export function mustMissFocus(expected: ExpectedVertex, vertices: number[], focus: Extent): boolean {
  return isBeyondExtent(expected, vertices, focus, 1);
}

/** Whether some path may find a primitive to lie wholly to one side of the focus. */
export function mayMissFocus(expected: ExpectedVertex, vertices: number[], focus: Extent): boolean {
  return isBeyondExtent(expected, vertices, focus, -1);
}
