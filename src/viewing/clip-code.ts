/** The bits of a clip code. 0 means inside, and boundaries are inside. Clip plane k sets `256 << k`. */
export const ClipCode = {
  LEFT: 1,
  RIGHT: 2,
  BOTTOM: 4,
  TOP: 8,
  /** Beyond the plane nearest the eye, in every convention. */
  NEAR: 16,
  FAR: 32,
  /** Clip w is 0 or less. `ndc` and `window` are zeros. */
  BEHIND: 64,
  /** A component is NaN, infinite or too large for f32. No other bit is set, and `ndc` and `window` are zeros. */
  INVALID: 128,
} as const;

/** The bit of clip plane 0. */
export const FIRST_PLANE = 256;
export const MAX_PLANES = 8;

/** The bits of a vertex that has no position after the divide: `BEHIND` and `INVALID`. */
export const NO_POSITION = 192;

export const F32_MAX = 3.4028234663852886e38;
/** The least normal f32. A GPU may treat anything smaller as 0. */
export const F32_TINY = 1.1754943508222875e-38;
