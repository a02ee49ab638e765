// The constants that say how far a correct f32 result may lie from the reference. docs/precision.md derives each
// rule. Throughout this folder, an "error" is a bound on an absolute error, unless it is called relative.
//
// Bounds can be infinite or NaN. So a test is often written as `!(error < limit)`, which is true of NaN too.
import type { Column } from '../geometry/column.ts';
import { F32_MAX } from '../viewing/clip-code.ts';
import type { Lens } from '../viewing/lens.ts';

/** The relative error of one f32 operation, which WGSL may round to either neighbour: 2^-23. */
export const ULP = 1.1920928955078125e-7;
/** A matrix times a vector costs a rounded entry, a product and three sums, with room for second-order terms. */
export const PRODUCT_ULPS = 5;
/** A division costs a reciprocal and a product. */
export const DIVIDE_ULPS = 4;
/** A sum of products may flush a subnormal to 0 at each step. This is 8 times the least normal f32. */
export const FLUSH_ERROR = 9.4039548065783e-38;

/** Wide arithmetic may lose this share of the terms of a sum: 2^-44. */
export const WIDE_RELATIVE_ERROR = 256 * Number.EPSILON;
/** With wide input, each clip coordinate is allowed at least this many ULPs of the largest. */
export const WIDE_RESULT_ULPS = 8;
/** shaders/common/vertices/project.wgsl lets wide input lose this many pixels in each of x and w. */
const WIDE_PIXELS = 0.004;

/** A cut may land this many pixels from the exact one. */
export const CUT_PIXELS = 0.1;
/** A result that may be this many pixels off either way can move by a whole pixel and pass, so it is unchecked. */
export const UNCHECKED_PIXELS = 0.5;

/** Returns the error that wide input allows each clip coordinate, as a share of the largest of the four. */
export function wideClipShares({ scale }: Lens): number[] {
  // The shader takes the viewport to be at least 1920 by 1080.
  const halfWidth = Math.max(Math.abs(scale[0]), 960);
  const halfHeight = Math.max(Math.abs(scale[1]), 540);
  const halfSize = Math.max(halfWidth, halfHeight);
  const share = (pixels: number): number => Math.max(WIDE_RESULT_ULPS * ULP, WIDE_PIXELS / pixels);
  return [share(halfWidth), share(halfHeight), share(halfSize), share(halfSize)];
}

/** Returns how many ULPs it may cost to turn a stored component into an f32. */
export function decodeError({ kind, bytes }: Column): number {
  if (kind.endsWith('norm')) return DIVIDE_ULPS;
  const hasMoreDigitsThanF32 = bytes === 8 || (bytes === 4 && kind !== 'float');
  return hasMoreDigitsThanF32 ? 1 : 0;
}

/** Returns `error`, or Infinity if a value of this magnitude may overflow f32, since no bound then holds. */
export function unlessOverflow(magnitude: number, error: number): number {
  return magnitude + error < F32_MAX ? error : Infinity;
}
