import { identity, multiply } from '../math/matrix.ts';
import type { Mat3, Mat4Like } from '../math/types.ts';
import type { View } from './view.ts';

/** MC to VRC. */
export function modelView({ orientation = identity(), model = identity() }: View): Float64Array {
  return multiply(orientation, model);
}

/**
 * A positive multiple of the inverse transpose of the linear part of `m`, at most 1 in size: the cofactors,
 * times the sign of the determinant. It needs no division, so a model scaled flat for a frame is no error.
 */
export function normalMatrix(m: Mat4Like, out: Mat3 = new Float64Array(9)): Mat3 {
  let size = 0;
  for (let i = 0; i < 11; i++) if (i % 4 < 3) size = Math.max(size, Math.abs(m[i]));
  const at = (row: number, column: number): number => m[(row % 3) + 4 * (column % 3)] / (size || 1);
  let largest = 0;
  for (let i = 0; i < 9; i++) {
    const row = i % 3;
    const column = (i - row) / 3;
    out[i] =
      at(row + 1, column + 1) * at(row + 2, column + 2) - at(row + 2, column + 1) * at(row + 1, column + 2);
    largest = Math.max(largest, Math.abs(out[i]));
  }
  const mirrored = at(0, 0) * out[0] + at(1, 0) * out[1] + at(2, 0) * out[2] < 0;
  for (let i = 0; i < 9; i++) out[i] /= (mirrored ? -largest : largest) || 1;
  return out;
}
