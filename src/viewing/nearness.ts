// What picks are ranked by. Window depth will not do: far from a close near plane it has almost no digits left.
import type { Plane } from '../math/types.ts';
import { signedDistance, isParallelProjection, eyePoint, matrixRow } from './centre.ts';
import { depthDirection } from './cursor.ts';
import type { Lens } from './lens.ts';
import type { View } from './view.ts';

/**
 * The nearness of a point is (z × its clip z + w × its clip w + own × its w in MC) / its clip w. It grows towards the
 * eye, and like depth it is linear on the screen. In perspective it is 1/distance - 1/far, as reversed depth is. In a
 * parallel view it is depth, measured from the eye and not from a face of the volume.
 */
export interface Ranking {
  z: number;
  w: number;
  modelW: number;
}

export function buildRanking({ projection }: View, lens: Lens): Ranking {
  const [z, w, away] = [matrixRow(lens.composite, 2), matrixRow(lens.composite, 3), depthDirection(lens)];
  const within = (depth: number): number => Math.min(Math.max(depth || 0, lens.low[2]), lens.high[2]);
  const ofEye = isParallelProjection(lens.composite) ? 0 : signedDistance(z, eyePoint(lens));
  if (!(Math.abs(ofEye) > 0 && Number.isFinite(ofEye)))
    return { z: -away, w: away * within(projection[14] / projection[15]), modelW: 0 };
  // Along the line of sight, z of NPC is atInfinity + ofEye / distance.
  const atInfinity = (z[0] * w[0] + z[1] * w[1] + z[2] * w[2]) / (w[0] ** 2 + w[1] ** 2 + w[2] ** 2);
  return { z: 0, w: away * (within(atInfinity) - atInfinity), modelW: -away * ofEye };
}

export function pointNearness({ z, w, modelW }: Ranking, clip: ArrayLike<number>, ownW: number): number {
  return w + (z * clip[2] + modelW * ownW) / clip[3];
}

/** Nearnesses that differ only by their rounding in f64 are one, and the lower number wins. */
export function nearnessToBeat({ w }: Ranking, nearness: number): number {
  return nearness + 2 ** -44 * (Math.abs(nearness) + Math.abs(w));
}

/** The numerator of nearness, as a plane of MC. */
export function nearnessPlane({ z, w, modelW }: Ranking, { composite: m }: Lens): Plane {
  const entry = (at: number): number => z * m[at + 2] + w * m[at + 3];
  return [entry(0), entry(4), entry(8), entry(12) + modelW];
}
