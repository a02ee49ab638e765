// Picks are ranked by nearness. Window depth will not do: far from a close near plane it has almost no digits left.
//
// Nearness grows towards the eye, and like depth it is linear on the screen. In perspective it is 1/distance - 1/far,
// as reversed depth is. In a parallel view it is depth, measured from the eye and not from a face of the volume.
import { clamp } from '../math/clamp.ts';
import type { Plane } from '../math/types.ts';
import { eyePoint, isParallelProjection } from './eye.ts';
import { depthDirection, type Lens } from './lens.ts';
import { matrixRow, signedDistance } from './planes.ts';
import type { View } from './view.ts';

/**
 * A ranking holds the coefficients that give the nearness of a point in one view:
 *
 *     (z × its clip z + w × its clip w + modelW × its w in MC) / its clip w.
 */
export interface Ranking {
  z: number;
  w: number;
  modelW: number;
}

/** The last steps to a nearness in f64 may lose this share of its terms. */
const MIN_ERROR = 2 ** -45;
/**
 * However much may have cancelled, the error is taken as no more than these shares of the nearness and of `Ranking.w`.
 * So surfaces that differ by a hundred-thousandth of their distance never tie.
 */
const MAX_ERROR = 2 ** -20;
const MAX_ERROR_OF_W = 2 ** -30;

/** Limits a z of NPC to the view volume. NaN counts as 0. */
function clampDepth({ low, high }: Lens, depth: number): number {
  return clamp(depth || 0, low[2], high[2]);
}

export function buildRanking({ projection }: View, lens: Lens): Ranking {
  const { composite } = lens;
  const zRow = matrixRow(composite, 2);
  const wRow = matrixRow(composite, 3);
  const direction = depthDirection(lens);
  const eyeClipZ = isParallelProjection(composite) ? 0 : signedDistance(zRow, eyePoint(lens));

  // A parallel view is ranked by depth, and so is any other in which the eye has no usable clip z.
  if (eyeClipZ === 0 || !Number.isFinite(eyeClipZ)) {
    const eyeDepth = clampDepth(lens, projection[14] / projection[15]);
    return { z: -direction, w: direction * eyeDepth, modelW: 0 };
  }

  // Along the line of sight, z of NPC is depthAtInfinity + eyeClipZ / distance.
  const zDotW = zRow[0] * wRow[0] + zRow[1] * wRow[1] + zRow[2] * wRow[2];
  const wDotW = wRow[0] ** 2 + wRow[1] ** 2 + wRow[2] ** 2;
  const depthAtInfinity = zDotW / wDotW;
  const farDepth = clampDepth(lens, depthAtInfinity);
  return { z: 0, w: direction * (farDepth - depthAtInfinity), modelW: -direction * eyeClipZ };
}

/** Gives the nearness of a point from its clip coordinates and its w in MC. */
export function pointNearness({ z, w, modelW }: Ranking, clip: ArrayLike<number>, wInModel: number): number {
  return w + (z * clip[2] + modelW * wInModel) / clip[3];
}

/** The greatest error that a nearness is allowed, when ties are decided. */
export function maxNearnessError({ w }: Ranking, nearness: number): number {
  return MAX_ERROR * Math.abs(nearness) + MAX_ERROR_OF_W * Math.abs(w);
}

/** Adds the rounding of the last steps to the error of a nearness, and limits the sum. NaN counts as too great. */
export function limitNearnessError(ranking: Ranking, nearness: number, error: number): number {
  const total = error + MIN_ERROR * (Math.abs(nearness) + Math.abs(ranking.w));
  const limit = maxNearnessError(ranking, nearness);
  return total < limit ? total : limit;
}

/** Gives the numerator of nearness as a plane of MC. */
export function nearnessPlane({ z, w, modelW }: Ranking, { composite: m }: Lens): Plane {
  const entry = (at: number): number => z * m[at + 2] + w * m[at + 3];
  return [entry(0), entry(4), entry(8), entry(12) + modelW];
}
