// The twin of nearest.wgsl.
import type { Nearest } from '../../geometry/outputs.ts';
import { checkCursor, NEAREST_MARGIN } from '../../viewing/cursor.ts';
import { pointNearness, nearnessToBeat, buildRanking } from '../../viewing/nearness.ts';
import type { Collector } from '../collector.ts';
import { checkDepthImage, isHidden } from '../occluder.ts';

export const nearest: Collector<Nearest | null> = ({ view, tracer, watch }) => {
  const { x, y, radius } = checkCursor(view);
  const [image, ranking] = [checkDepthImage(view, tracer.lens), buildRanking(view, tracer.lens)];
  /** Distances that differ by less are one. */
  const tie = 2 ** -42 * Math.hypot(x, y, ...tracer.lens.scale);
  let best: Nearest | null = null;
  let [roughly, closest, toBeat] = [radius, radius, -Infinity];

  const consider = (vertex: number, window: Nearest['window']): void => {
    tracer.seek(vertex);
    const distance = Math.hypot(tracer.window[0] - x, tracer.window[1] - y);
    const nearness = pointNearness(ranking, tracer.clip, tracer.modelW);
    if (!(distance < closest - tie || (distance <= closest + tie && nearness > toBeat))) return;
    [best, closest, toBeat] = [{ vertex, window }, distance, nearnessToBeat(ranking, nearness)];
  };
  if (radius >= 0)
    watch(['codes', 'window'], ({ first, count, codes, window }) => {
      let reach = roughly + NEAREST_MARGIN;
      for (let i = 0, at = 0; i < count; i++, at += 4) {
        // prettier-ignore
        const dx = window[at] - x, dy = window[at + 1] - y, squared = dx * dx + dy * dy;
        if (!(squared <= reach * reach) || codes[i] !== 0 || isHidden(image, window, at)) continue;
        roughly = Math.min(roughly, Math.sqrt(squared));
        reach = roughly + NEAREST_MARGIN;
        consider(first + i, [window[at], window[at + 1], window[at + 2]]);
      }
    });
  return () => best;
};
