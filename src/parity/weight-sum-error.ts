// Bounds the error of a skin's last step, which divides a vertex by the sum of its weights. If the dividend n is off by
// e and the sum s by d, the quotient is off by at most (e + d |n / s|) / (|s| - d), before its own rounding.
import type { Poser } from '../cpu/poser.ts';
import { F32_MAX, F32_TINY } from '../viewing/clip-code.ts';
import { DIVIDE_ULPS, FLUSH_ERROR, ULP, WIDE_RELATIVE_ERROR } from './error-bounds.ts';

/** A wide division costs the square of its f32 estimate's error, which is under 4 of these, and three products. */
const WIDE_DIVIDE_ERROR = 7 * WIDE_RELATIVE_ERROR;

/** This error allows any finite f32. Infinity would become NaN in a product with a matrix's zeros. */
const UNBOUNDED = 2 * F32_MAX;

/** How a path rounds as it skins. */
export interface SkinRounding {
  wide: boolean;
  /** The relative error of a decoded weight. */
  weightError: number;
  /** The error of Σ weight × matrix × vertex, as a share of its terms' magnitudes. */
  skinError: number;
}

/** Returns the error of the sum of the weights of the vertex that a poser decoded last. */
function weightSumError(poser: Poser, { wide, weightError }: SkinRounding): number {
  const { weights, influences, weightSum } = poser;
  let used = 0;
  let terms = 0;
  for (let k = 0; k < influences; k++) {
    if (weights[k] !== 0) used++;
    terms += Math.abs(weights[k]);
  }
  // Every path gets 0 from no weights, and from two exact ones that are opposite.
  const isExactPair = used === 2 && weightError === 0;
  if (weightSum === 0 && (used === 0 || isExactPair)) return 0;
  // The sum may overflow, or its reciprocal be flushed to 0.
  if (terms >= 1 / F32_TINY) return Infinity;

  const additionError = wide ? WIDE_RELATIVE_ERROR : ULP * (used - 1);
  return (weightError + additionError) * terms + FLUSH_ERROR;
}

/** Returns what one component of the dividend may lose where a product or a weight is flushed to 0. */
function flushError({ weights, joints, influences, matrices, morphed }: Poser, row: number): number {
  let terms = 0;
  for (let k = 0; k < influences; k++) {
    if (weights[k] === 0) continue;
    for (let column = 0; column < 4; column++) {
      terms += Math.abs(matrices[16 * joints[k] + 4 * column + row] * morphed[column]);
    }
  }
  return terms === 0 ? 0 : FLUSH_ERROR * (1 + terms);
}

/** Turns `error` from that of the dividend into that of the quotient, for the vertex that a poser decoded last. */
export function carryThroughDivision(error: Float64Array, poser: Poser, rounding: SkinRounding): void {
  const sumError = weightSumError(poser, rounding);
  const isNeverDivided = poser.weightSum === 0 && sumError === 0;
  if (isNeverDivided) return;

  // A sum that is within its error of 0 may have either sign, and scale the vertex by any amount.
  const leastSum = Math.abs(poser.weightSum) - sumError;
  // Large weights can make the dividend overflow, though the quotient is small.
  const largestTerms = Math.max(error[0], error[1], error[2], error[3]) / rounding.skinError;
  if (leastSum <= 0 || largestTerms >= F32_MAX) {
    error.fill(UNBOUNDED);
    return;
  }

  const divideError = rounding.wide ? WIDE_DIVIDE_ERROR : ULP * DIVIDE_ULPS;
  for (let row = 0; row < 4; row++) {
    const quotient = Math.abs(poser.posed[row]);
    const carried = (error[row] + flushError(poser, row) + sumError * quotient) / leastSum;
    error[row] = carried + divideError * (quotient + carried);
  }
}
