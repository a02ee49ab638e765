// Builds affine maps, each from a linear part, which acts on vectors, and one fact about points.
import { checkNumbers } from './check.ts';
import { buildMatrix } from './matrix.ts';
import { fromOrigin } from './point.ts';
import { applyLinear } from './transform.ts';
import type { Mat3Like, Mat4, PointLike, VectorLike } from './types.ts';
import { subtract } from './vector.ts';

/**
 * Builds the affine map P ↦ M P + offset.
 *
 * @param linear - M, the 3 by 3 matrix that says what the map does to vectors.
 * @param offset - The translation, which applies after M. It is where the origin goes.
 */
export function withTranslation(linear: Mat3Like, offset: VectorLike): Mat4 {
  checkNumbers(linear, 9, 'linear');
  checkNumbers(offset, 3, 'offset');
  return buildMatrix(4, (row, column) => {
    if (row === 3) return column === 3 ? 1 : 0;
    return column === 3 ? offset[row] : linear[row + 3 * column];
  });
}

/**
 * Builds the affine map with this linear part that takes `p` to `image`. Its translation is image - M p.
 *
 * @param linear - M, the 3 by 3 matrix that says what the map does to vectors.
 * @param p - Any point, before the map.
 * @param image - Where that point must land.
 */
export function withImage(linear: Mat3Like, p: PointLike, image: PointLike): Mat4 {
  const moved = applyLinear(checkNumbers(linear, 9, 'linear'), fromOrigin(p, 'p'));
  return withTranslation(linear, subtract(fromOrigin(image, 'image'), moved));
}

/**
 * Builds the affine map with this linear part that leaves one point where it is.
 *
 * @param linear - The 3 by 3 matrix that says what the map does to vectors.
 * @param through - The point that does not move.
 */
export function withFixedPoint(linear: Mat3Like, through: PointLike): Mat4 {
  return withImage(linear, checkNumbers(through, 3, 'through'), through);
}

/**
 * Builds the 3D map that does to x and y what a 2D homogeneous matrix does, and passes z through.
 *
 * @param m - A 3 by 3 matrix that acts on (x, y, w), so its translation is in its last column.
 */
export function fromHomogeneous2d(m: Mat3Like): Mat4 {
  checkNumbers(m, 9, 'm');
  return buildMatrix(4, (row, column) => {
    if (row === 2 || column === 2) return row === column ? 1 : 0;
    // The row and the column of w are the fourth here, and the third in `m`.
    return m[Math.min(row, 2) + 3 * Math.min(column, 2)];
  });
}
