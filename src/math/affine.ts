// Builds affine maps, each from a linear part, which acts on vectors, and one fact about points.
import { checkNumbers } from './check.ts';
import { buildMatrix } from './matrix.ts';
import { fromOrigin } from './point.ts';
import { applyLinear } from './transform.ts';
import type { Mat3Like, Mat4, PointLike, VectorLike } from './types.ts';
import { subtract } from './vector.ts';

/** The map P ↦ M P + offset. */
export function withTranslation(linear: Mat3Like, offset: VectorLike): Mat4 {
  checkNumbers(linear, 9, 'linear');
  checkNumbers(offset, 3, 'offset');
  return buildMatrix(4, (row, column) => {
    if (row === 3) return column === 3 ? 1 : 0;
    return column === 3 ? offset[row] : linear[row + 3 * column];
  });
}

/** The map with this linear part that takes `p` to `image`: its translation is image - M p. */
export function withImage(linear: Mat3Like, p: PointLike, image: PointLike): Mat4 {
  const moved = applyLinear(checkNumbers(linear, 9, 'linear'), fromOrigin(p, 'p'));
  return withTranslation(linear, subtract(fromOrigin(image, 'image'), moved));
}

/** The map with this linear part that leaves `through` where it is. */
export function withFixedPoint(linear: Mat3Like, through: PointLike): Mat4 {
  return withImage(linear, checkNumbers(through, 3, 'through'), through);
}

/** The 3D map that does to x and y what the 2D homogeneous matrix `m` does, and passes z through. */
export function fromHomogeneous2d(m: Mat3Like): Mat4 {
  checkNumbers(m, 9, 'm');
  return buildMatrix(4, (row, column) => {
    if (row === 2 || column === 2) return row === column ? 1 : 0;
    // The row and the column of w are the fourth here, and the third in `m`.
    return m[Math.min(row, 2) + 3 * Math.min(column, 2)];
  });
}
