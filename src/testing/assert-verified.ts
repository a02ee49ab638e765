// `verify` as an assertion. A result that passes costs one call of `verify`, and only a failure is looked into.
import type { Geometry } from '../geometry/geometry.ts';
import type { Outputs, Picked } from '../geometry/outputs.ts';
import type { Verdict } from '../parity/report.ts';
import { verify, type VerifyOptions } from '../parity/verify.ts';
import type { View } from '../viewing/view.ts';
import { diagnose } from './diagnosis.ts';
import { examineFailure } from './failure.ts';
import { describeFailure } from './message.ts';

/**
 * Checks a result as `verify` does. If it fails, this throws an `Error` whose `cause` is the verdict, so it works in
 * any test framework.
 *
 * The message says how many vertices differ, and shows the first. It also names the mistake, if one explains every
 * vertex: a transposed matrix, a flipped y, the wrong depth range, the wrong aspect, or three matrices checked as one.
 *
 * @param geometry - The input that the result was computed from. It must be in arrays.
 * @param view - The view that it was computed for. A depth image in it must be an array too.
 * @param result - One or more of the `Outputs`, such as the `clip` of a capture.
 * @param options - How the shader holds its matrices. A whole number is taken for the index that `map` passes, and is
 *   ignored.
 * @returns The verdict, which is `ok`.
 * @example
 * ```ts
 * declare const shader: CaptureOptions; // your vertex shader, given the same vertices and matrices
 *
 * const { clip } = await capture(device, shader);
 * assertVerified(geometry, view, { clip }, { matrices: 'separate' });
 * ```
 */
export function assertVerified(
  geometry: Geometry,
  view: View,
  result: Partial<Omit<Outputs<ArrayLike<number>>, 'picked'> & { picked: Picked | null }>,
  options: VerifyOptions | (number & { matrices?: never }) = {},
): Verdict {
  const verdict = verify(geometry, view, result, options);
  if (verdict.ok) return verdict;
  const failure = examineFailure(geometry, view, result, options);
  throw new Error(describeFailure(failure, diagnose(failure)), { cause: verdict });
}
