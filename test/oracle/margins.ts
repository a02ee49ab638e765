// The library works in f32, so it may rightly decide a close call either way. The oracle makes every such
// decision through `signOf`, and leaves an output open if one of them is within its margin.

/** The margins suit scenes some ten units across, on a screen of some hundred pixels. */
export const MARGIN = {
  /** This is for the distance from a side of the volume or a clip plane, in clip or world coordinates. */
  boundary: 5e-5,
  /** This is for a distance on the screen. */
  pixels: 0.005,
  /** This is for a difference of depth in NPC. */
  depth: 1e-5,
  /** This is for the determinant that gives a triangle's winding, as a share of the largest it could be. */
  winding: 1e-5,
};

/** This stands for an output that rounding leaves open. */
export const OPEN = Symbol('open');

class CloseCall extends Error {}

/** Returns -1 or 1, or leaves the output open. */
export function signOf(value, margin) {
  if (Math.abs(value) < margin) throw new CloseCall();
  return Math.sign(value);
}

/** Returns what `compute` does, or `OPEN` if it meets a close call. */
export function unlessClose(compute) {
  try {
    return compute();
  } catch (error) {
    if (error instanceof CloseCall) return OPEN;
    throw error;
  }
}
