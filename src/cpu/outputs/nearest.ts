// `nearest` is the vertex that is closest to the cursor on the screen. As in nearest.wgsl, the sweep's own floats leave
// the few that are within a margin of the closest, and more digits rank those: here f64, and there wide arithmetic.
import type { Nearest } from '../../geometry/outputs.ts';
import { checkCursor, hasCursor, NEAREST_MARGIN } from '../../viewing/cursor.ts';
import { buildRanking } from '../../viewing/nearness.ts';
import type { Collector } from '../collector.ts';
import { createHiddenTest } from '../occluder.ts';
import {
  boundNearness,
  boundScreenError,
  boundVertex,
  isClearlyNearer,
  type RoundedNearness,
} from '../rounding.ts';
import { extentAround, forEachInside } from '../scan.ts';

/** The last steps to two distances may part them by this share of the size of the coordinates of DC. */
const TIE_SHARE = 2 ** -42;
/** However much may have cancelled, the error of a place on the screen is taken as no more than this, in DC. */
const MAX_SCREEN_ERROR = 2 ** -10;

export const nearest: Collector<Nearest | null> = ({ view, tracer, watch }) => {
  const cursor = checkCursor(view);
  const { x, y, radius } = cursor;
  const isHidden = createHiddenTest(view, tracer);
  const ranking = buildRanking(view, tracer.lens);
  if (!hasCursor(cursor)) return () => null;

  const tieDistance = TIE_SHARE * Math.hypot(x, y, ...tracer.lens.scale);
  let best: Nearest | null = null;
  let bestDistance = radius;
  let bestScreenError = 0;
  let bestNearness: RoundedNearness = { nearness: -Infinity, nearnessError: 0 };

  /** Ranks a vertex in f64. Of two that are equally close to the cursor, the one nearer the eye wins. */
  const rankExactly = (vertex: number, window: Nearest['window']): void => {
    tracer.seek(vertex);
    const distance = Math.hypot(tracer.window[0] - x, tracer.window[1] - y);
    const point = boundVertex(tracer);
    const screenError = Math.min(boundScreenError(tracer.lens, point), MAX_SCREEN_ERROR);
    const tolerance = tieDistance + screenError + bestScreenError;
    if (!(distance <= bestDistance + tolerance)) return;

    const nearness = boundNearness(ranking, point);
    const isCloser = distance < bestDistance - tolerance;
    if (!isCloser && !isClearlyNearer(nearness, bestNearness)) return;
    best = { vertex, window };
    bestDistance = distance;
    bestScreenError = screenError;
    bestNearness = nearness;
  };

  let bestRoughDistance = radius;
  watch(['codes', 'window'], (block) => {
    const { first, window } = block;
    forEachInside(block, extentAround(x, y, bestRoughDistance + NEAREST_MARGIN), (i) => {
      const at = 4 * i;
      const dx = window[at] - x;
      const dy = window[at + 1] - y;
      const squaredDistance = dx * dx + dy * dy;
      const limit = bestRoughDistance + NEAREST_MARGIN;
      if (!(squaredDistance <= limit * limit) || isHidden?.(first + i, window, at)) return;
      bestRoughDistance = Math.min(bestRoughDistance, Math.sqrt(squaredDistance));
      rankExactly(first + i, [window[at], window[at + 1], window[at + 2]]);
    });
  });
  return () => best;
};
