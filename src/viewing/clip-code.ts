// The bits of a clip code, which say what boundaries a vertex is outside, and the limits of f32 that they depend on.

/**
 * The bits of a clip code. A code of 0 means inside, and a point on a boundary is inside. Clip plane k sets `256 << k`.
 */
export const ClipCode = {
  /** The vertex is below the limits in x of NPC. */
  LEFT: 1,
  /** The vertex is above the limits in x. */
  RIGHT: 2,
  /** The vertex is below the limits in y. */
  BOTTOM: 4,
  /** The vertex is above the limits in y. */
  TOP: 8,
  /** The vertex is beyond the plane nearest the eye, in every convention. */
  NEAR: 16,
  /** The vertex is beyond the plane farthest from the eye, in every convention. */
  FAR: 32,
  /** Clip w is 0 or less. `ndc` and `window` are zeros. */
  BEHIND: 64,
  /** A component is NaN, infinite or too large for f32. No other bit is set, and `ndc` and `window` are zeros. */
  INVALID: 128,
} as const;

/** Clip plane 0 sets this bit, and each later plane sets the next. */
export const FIRST_PLANE_BIT = 256;
export const MAX_PLANES = 8;

/** This is `BEHIND | INVALID`. A vertex with either bit has no position after the divide. */
export const NO_POSITION_BITS = 192;

/** The greatest finite f32. */
export const F32_MAX = 3.4028234663852886e38;
/** The least normal f32. A GPU may treat anything smaller as 0. */
export const F32_TINY = 1.1754943508222875e-38;
