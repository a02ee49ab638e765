// What turns normals. A matrix that is scaled flat has no handedness, and must not hide that of its neighbours, so
// each factor of a product is taken by itself. A flat one then acts as the limit of a small positive scale.
import { NEGLIGIBLE } from '../math/check.ts';
import { identity } from '../math/matrix.ts';
import type { Mat3, Mat4Like } from '../math/types.ts';
import type { View } from './view.ts';

const cofactors = /* @__PURE__ */ new Float64Array(9);

/** Writes a positive multiple of the inverse transpose of the linear part of `m` to `cofactors`, and returns the largest entry of that part. */
function invertAndTranspose(m: Mat4Like): number {
  let size = 0;
  for (let i = 0; i < 11; i++) if (i % 4 < 3) size = Math.max(size, Math.abs(m[i]));
  const at = (row: number, column: number): number => m[(row % 3) + 4 * (column % 3)] / (size || 1);
  let [determinant, terms] = [0, 0];
  for (let i = 0; i < 9; i++) {
    const row = i % 3;
    const column = (i - row) / 3;
    const plus = at(row + 1, column + 1) * at(row + 2, column + 2);
    const minus = at(row + 2, column + 1) * at(row + 1, column + 2);
    cofactors[i] = plus - minus;
    if (column > 0) continue;
    determinant += at(row, 0) * cofactors[i];
    terms += Math.abs(at(row, 0)) * (Math.abs(plus) + Math.abs(minus));
  }
  if (determinant < -NEGLIGIBLE * terms) for (let i = 0; i < 9; i++) cofactors[i] *= -1;
  return size;
}

/**
 * Replaces a joint's matrix by the one for its normals, with zeros round it: the inverse transpose, made as large as
 * the joint. So where joints only turn and scale evenly, normals blend just as positions do.
 */
export function convertJointForNormals(m: Float64Array): void {
  const size = invertAndTranspose(m);
  const scale =
    size && size ** 2 / (Math.hypot(m[0], m[1], m[2], m[4], m[5], m[6], m[8], m[9], m[10]) / Math.sqrt(3));
  m.fill(0);
  for (let i = 0; i < 9; i++) m[i + Math.floor(i / 3)] = cofactors[i] * scale;
}

/** The matrix that turns normals as `m` does and then as `after` does, at most 1 in size. `out` is not `after`. */
export function composeNormalMatrix(m: Mat4Like, after: Mat3, out: Mat3 = new Float64Array(9)): Mat3 {
  invertAndTranspose(m);
  let largest = 0;
  for (let i = 0; i < 9; i++) {
    const row = i % 3;
    const k = i - row;
    out[i] =
      after[row] * cofactors[k] + after[row + 3] * cofactors[k + 1] + after[row + 6] * cofactors[k + 2];
    largest = Math.max(largest, Math.abs(out[i]));
  }
  for (let i = 0; i < 9; i++) out[i] /= largest || 1;
  return out;
}

/** Normals from MC to VRC. */
export function normalMatrix({ orientation, model }: View): Mat3 {
  return [orientation, model].reduce<Mat3>(
    (after, m) => (m ? composeNormalMatrix(m, after) : after),
    identity(3),
  );
}
