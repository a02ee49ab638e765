// Adjusts the last digits of a projection's depth row, so that a point exactly on the front or the back plane comes out
// inside the view volume, and is not clipped by rounding.
import type { Mat4 } from '../math/types.ts';

/** The front or the back plane of a view volume. */
export interface DepthPlane {
  /** Its n coordinate in VRC. This is -Infinity where there is no back plane. */
  n: number;
  /** The z of NPC that it maps to. */
  z: number;
}

/** The depth row gives clip z = m[SLOPE] × n + m[INTERCEPT]. */
const SLOPE = 10;
const INTERCEPT = 14;

/** An entry may be moved by at most this many units in the last place. */
const MAX_ULPS = 16;

/** A plane should be inside by this many rounding errors, to survive a product with other matrices. */
const SAFETY_MARGIN = 1.5;

/**
 * Moves the depth row as little as will make `isGood` true, and returns whether it found a way. If not, the row is left
 * as it was. The slope is moved by at most `maxSlopeUlps` units in the last place.
 */
function nudgeDepthRow(m: Mat4, maxSlopeUlps: number, isGood: () => boolean): boolean {
  const slope = m[SLOPE];
  const intercept = m[INTERCEPT];
  // Try every way to share a total move between the two entries, from the smallest total up.
  for (let total = 0; total <= maxSlopeUlps + MAX_ULPS; total++) {
    const slopeLimit = Math.min(total, maxSlopeUlps);
    for (let slopeUlps = -slopeLimit; slopeUlps <= slopeLimit; slopeUlps++) {
      const interceptUlps = total - Math.abs(slopeUlps);
      if (interceptUlps > MAX_ULPS) continue;
      m[SLOPE] = slope * (1 + slopeUlps * Number.EPSILON);
      m[INTERCEPT] = intercept * (1 - interceptUlps * Number.EPSILON);
      if (isGood()) return true;
      m[INTERCEPT] = intercept * (1 + interceptUlps * Number.EPSILON);
      if (isGood()) return true;
    }
  }
  m[SLOPE] = slope;
  m[INTERCEPT] = intercept;
  return false;
}

/** Changes `m` so that rounding keeps both planes inside, or failing that the front plane. */
export function keepDepthPlanesInside(m: Mat4, front: DepthPlane, back: DepthPlane): void {
  function isInside({ n, z }: DepthPlane, margin: number): boolean {
    if (n === -Infinity) return true;
    const inwards = Math.sign(front.z + back.z - 2 * z);
    const clipZ = m[SLOPE] * n + m[INTERCEPT];
    const clipW = m[11] * n + m[15];
    const sizeOfTerms = Math.abs(m[SLOPE] * n) + Math.abs(m[INTERCEPT]);
    return inwards * (clipZ - z * clipW) >= margin * Number.EPSILON * sizeOfTerms;
  }

  // With no back plane the slope is exact, and must stay so to keep the points at infinity.
  const maxSlopeUlps = back.n === -Infinity ? 0 : MAX_ULPS;
  const keepBoth = (margin: number): boolean =>
    nudgeDepthRow(m, maxSlopeUlps, () => isInside(front, margin) && isInside(back, margin));

  // A row whose entries are short enough for f32 needs no margin, and a very thin volume has no room for one.
  const isShort = Math.fround(m[SLOPE]) === m[SLOPE] && Math.fround(m[INTERCEPT]) === m[INTERCEPT];
  if (!isShort && keepBoth(SAFETY_MARGIN)) return;
  if (keepBoth(0)) return;
  nudgeDepthRow(m, 0, () => isInside(front, 0));
}
