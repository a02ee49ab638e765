// The nearest vertex is right if it may be within reach, and no vertex that surely is comes surely before it.
import { checkDepthImage } from '../../cpu/occluder.ts';
import { vertexCount } from '../../geometry/mesh.ts';
import type { Nearest } from '../../geometry/outputs.ts';
import { isIndex } from '../../math/check.ts';
import { checkCursor, NEAREST_MARGIN } from '../../viewing/cursor.ts';
import { pointNearness, buildRanking } from '../../viewing/nearness.ts';
import { isTriple, type Verification } from '../verification.ts';
import { ULP } from '../error-bounds.ts';
import { isSurelySeen } from '../occluder.ts';

/** A vertex that some path may find within reach of the cursor. */
interface Rival {
  vertex: number;
  /** Whether every path must. */
  isSure: boolean;
  /** From the cursor along x and along y, in pixels; and how far rounding could change the distance. */
  offset: number[];
  blur: number;
  nearness: number;
  clip: number[];
}

/** Returns what judges a vertex. */
function rivalJudge({ view, expected }: Verification): (vertex: number) => Rival | undefined {
  const { x, y, radius } = checkCursor(view);
  const [image, ranking] = [checkDepthImage(view, expected.lens), buildRanking(view, expected.lens)];
  const { window } = expected.projected;
  return (vertex) => {
    expected.seek(vertex);
    if (expected.certainCode || radius < 0) return undefined;
    const distance = Math.hypot(window[0] - x, window[1] - y);
    const blur = Math.SQRT2 * expected.pixelError() + 16 * ULP * distance + 2 * ULP * Math.hypot(x, y);
    const seen = !(distance - blur > radius) && isSurelySeen(image, expected);
    if (seen === false) return undefined;
    const isSure = !!seen && !expected.possibleCode && distance + blur <= radius;
    const [offset, clip] = [[window[0] - x, window[1] - y].map(Math.abs), [...expected.clip]];
    return { vertex, isSure, offset, blur, nearness: pointNearness(ranking, clip, expected.modelW), clip };
  };
}

/** Undefined where rounding may decide it either way. */
function comesBefore(a: Rival, b: Rival, { expected }: Verification): boolean | undefined {
  const lead = Math.hypot(...b.offset) - Math.hypot(...a.offset);
  if (Math.abs(lead) > a.blur + b.blur) return lead > 0;
  if (!expected.poser && a.clip.every((value, i) => value === b.clip[i])) return a.vertex < b.vertex;
  // Every path finds two equally close that are on one line of sight, or mirror images about the cursor.
  const areAsClose = a.offset.every((value, i) => Math.abs(value - b.offset[i]) <= 2 ** -44 * (value + 1000));
  if (!areAsClose || !expected.exactInput || !(a.blur + b.blur < NEAREST_MARGIN)) return undefined;
  if (a.nearness === b.nearness) return a.vertex < b.vertex;
  const isApart = Math.abs(a.nearness - b.nearness) > 16 * ULP * Math.abs(a.nearness);
  return isApart ? a.nearness > b.nearness : undefined;
}

export function verifyNearest(trial: Verification, nearest: Nearest | null): void {
  const { mesh, expected, report } = trial;
  const got = nearest?.vertex ?? null;
  if (nearest !== null && !(isIndex(got) && got! < vertexCount(mesh) && isTriple(nearest.window)))
    return report.reject('nearest', 0, null, null, 'It is not null, nor a vertex and its window.');
  const judge = rivalJudge(trial);
  const own = nearest && judge(nearest.vertex);
  if (own === undefined)
    return report.reject('nearest', got!, got, null, 'That vertex is not seen within the radius.');
  if (own) {
    const { window, windowError } = expected.projected;
    report.compare(
      'nearest',
      own.vertex,
      [...Array.from(nearest!.window), window[3]],
      0,
      window,
      windowError,
    );
    if (!own.isSure) report.unchecked++;
  }

  let best: Rival | undefined;
  for (let vertex = 0; vertex < vertexCount(mesh); vertex++) {
    const rival = vertex === got ? undefined : judge(vertex);
    const isBefore = !!rival && (!own || comesBefore(rival, own, trial));
    if (isBefore === false) continue;
    if (!(isBefore && rival!.isSure)) report.unchecked++;
    else if (!best || comesBefore(rival!, best, trial)) best = rival;
  }
  if (best)
    report.reject(
      'nearest',
      got ?? best.vertex,
      got,
      best.vertex,
      'Another vertex is closer, or as close and comes first.',
    );
}
