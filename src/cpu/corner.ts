// The corners of the polygons that the clippers make and that a pick tests.

/** A point of a primitive. */
export interface Corner {
  /** Its x, y, z and w in HNPC. */
  clip: number[];
  /** It is the sum of the primitive's three vertices with these weights. */
  weights: number[];
  /** Which corner of the primitive it is, if it is one. */
  original?: number;
}

/** The weights of a primitive's own corner k. */
export function cornerWeights(k: number): number[] {
  const weights = [0, 0, 0];
  weights[k] = 1;
  return weights;
}
