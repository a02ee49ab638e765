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
 * Checks a result as `verify` does, and returns the verdict if it is `ok`. Otherwise it throws an `Error` whose `cause`
 * is the verdict, so it works in any test framework.
 *
 * The message says how many vertices differ, and shows the first. It also names the mistake, if one explains every
 * vertex: a transposed matrix, a flipped y, the wrong depth range, the wrong aspect, or three matrices checked as one.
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
