import type { Point } from '../math/types.ts';

/** The point that a weighted sum of homogeneous ones is. One at infinity is infinite along its direction. */
export function blendedPoint(corners: ArrayLike<number>[], weights: ArrayLike<number>): Point {
  const [x, y, z, w] = [0, 1, 2, 3].map((i) =>
    corners.reduce((sum, corner, k) => sum + weights[k] * corner[i], 0),
  );
  return [x && x / w, y && y / w, z && z / w];
}
