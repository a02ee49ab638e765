// The matrices that turn normals.
//
// A matrix that is scaled flat has no handedness, and must not hide that of its neighbours, so each factor of a product
// is taken by itself. A flat one then acts as the limit of a small positive scale.
import { NEGLIGIBLE } from '../math/check.ts';
import { identity } from '../math/matrix.ts';
import type { Mat3, Mat4Like } from '../math/types.ts';
import type { View } from './view.ts';

/** `writeCofactors` leaves its result here, so that no array is made for each joint or instance. */
const cofactors = /* @__PURE__ */ new Float64Array(9);

/** Measures the entry of greatest size in the linear part of `m`. */
export function largestLinearEntry(m: Mat4Like): number {
  let largest = 0;
  for (let column = 0; column < 3; column++) {
    for (let row = 0; row < 3; row++) largest = Math.max(largest, Math.abs(m[row + 4 * column]));
  }
  return largest;
}

/**
 * Writes a positive multiple of the inverse transpose of the linear part of `m` to `cofactors`. `size` is the largest
 * entry of that part, by which all are divided so that their products stay in range.
 */
function writeCofactors(m: Mat4Like, size: number): void {
  // Rows and columns wrap round, which gives each cofactor its sign.
  const entry = (row: number, column: number): number => m[(row % 3) + 4 * (column % 3)] / (size || 1);
  let determinant = 0;
  let sizeOfTerms = 0;
  for (let column = 0; column < 3; column++) {
    for (let row = 0; row < 3; row++) {
      const plus = entry(row + 1, column + 1) * entry(row + 2, column + 2);
      const minus = entry(row + 2, column + 1) * entry(row + 1, column + 2);
      cofactors[row + 3 * column] = plus - minus;
      // The determinant is expanded down the first column.
      if (column === 0) {
        determinant += entry(row, 0) * cofactors[row];
        sizeOfTerms += Math.abs(entry(row, 0)) * (Math.abs(plus) + Math.abs(minus));
      }
    }
  }

  // The cofactors are the inverse transpose times the determinant, so a mirror's must be negated.
  const isMirror = determinant < -NEGLIGIBLE * sizeOfTerms;
  if (isMirror) {
    for (let i = 0; i < 9; i++) cofactors[i] *= -1;
  }
}

/**
 * Replaces a joint's matrix by the one for its normals, with zeros round it: the inverse transpose, made as large as
 * the joint. So where joints only turn and scale evenly, normals blend just as positions do.
 */
export function convertJointForNormals(m: Float64Array): void {
  const size = largestLinearEntry(m);
  writeCofactors(m, size);

  // The cofactors of an even scale s come out as (s / size)², and must be s.
  const meanScale = Math.hypot(m[0], m[1], m[2], m[4], m[5], m[6], m[8], m[9], m[10]) / Math.sqrt(3);
  const factor = size === 0 ? 0 : size ** 2 / meanScale;
  m.fill(0);
  for (let column = 0; column < 3; column++) {
    for (let row = 0; row < 3; row++) m[row + 4 * column] = cofactors[row + 3 * column] * factor;
  }
}

/**
 * Builds the matrix that turns normals as `m` does and then as `after` does, scaled so that its largest entry is 1 in
 * size. `after` is a matrix for normals already, and `out` must not be the same array.
 */
export function composeNormalMatrix(m: Mat4Like, after: Mat3, out: Mat3 = new Float64Array(9)): Mat3 {
  writeCofactors(m, largestLinearEntry(m));
  let largest = 0;
  for (let column = 0; column < 3; column++) {
    const x = cofactors[3 * column];
    const y = cofactors[3 * column + 1];
    const z = cofactors[3 * column + 2];
    for (let row = 0; row < 3; row++) {
      const entry = after[row] * x + after[row + 3] * y + after[row + 6] * z;
      out[row + 3 * column] = entry;
      largest = Math.max(largest, Math.abs(entry));
    }
  }
  for (let i = 0; i < 9; i++) out[i] /= largest || 1;
  return out;
}

/** Builds the matrix that turns a view's normals from MC to VRC. */
export function normalMatrix({ orientation, model }: View): Mat3 {
  let matrix = identity(3);
  if (orientation) matrix = composeNormalMatrix(orientation, matrix);
  if (model) matrix = composeNormalMatrix(model, matrix);
  return matrix;
}
