// The algebra of 3 by 3 and 4 by 4 matrices. What they do to points and vectors is in transform.ts.
import { checkFinite, checkNumbers, checkOperand, NEGLIGIBLE } from './check.ts';
import { eliminate } from './elimination.ts';
import { fail, refuse } from './error.ts';
import type { Mat3, Mat3Like, Mat4, Mat4Like, VectorLike } from './types.ts';

/** Checks that `m` is a 3 by 3 or a 4 by 4 matrix, and returns its order: 3 or 4. */
function checkSquareMatrix(m: ArrayLike<number>, name: string = 'm'): number {
  const order = m?.length === 9 ? 3 : 4;
  checkNumbers(m, order * order, name);
  return order;
}

/** Builds the matrix with these entries. All builders end here, so none can return NaN or infinity. */
export function buildMatrix(order: number, entry: (row: number, column: number) => number): Float64Array {
  const m = new Float64Array(order * order);
  for (let i = 0; i < m.length; i++) {
    // Adding 0 turns -0 into 0, so that equal matrices print and compare alike.
    m[i] = entry(i % order, Math.floor(i / order)) + 0;
    if (!Number.isFinite(m[i])) fail('invalid-argument', 'The matrix overflows f64. Pass smaller numbers.');
  }
  return m;
}

/**
 * Builds the identity matrix.
 *
 * @param order - The number of rows and of columns; by default 4. Pass 3 to start a linear part.
 */
export function identity(order: 3 | 4 = 4): Float64Array {
  if (order !== 3 && order !== 4) refuse('order', order, '3 or 4');
  const m = new Float64Array(order * order);
  for (let i = 0; i < m.length; i += order + 1) m[i] = 1;
  return m;
}

/**
 * Builds the tensor product u⊗v, which maps x to (v·x) u.
 *
 * @param u - The column vector. Every image lies along it.
 * @param v - The row vector, with which x is dotted.
 */
export function tensor(u: VectorLike, v: VectorLike): Mat3 {
  checkNumbers(u, 3, 'u');
  checkNumbers(v, 3, 'v');
  return buildMatrix(3, (row, column) => u[row] * v[column]);
}

/**
 * Builds the cross-product matrix, which maps x to v × x.
 *
 * @param v - The left factor of the cross product.
 */
export function crossMatrix(v: VectorLike): Mat3 {
  checkNumbers(v, 3, 'v');
  // prettier-ignore
  return fromRowMajor([
    0,     -v[2], v[1],
    v[2],  0,     -v[0],
    -v[1], v[0],  0,
  ]);
}

/**
 * Adds a multiple of one matrix to another: a + factor b.
 *
 * @param a - A 3 by 3 or 4 by 4 matrix.
 * @param b - A matrix of the same size.
 * @param factor - What each entry of `b` is multiplied by. Pass -1 to subtract.
 */
export function addScaled(a: ArrayLike<number>, b: ArrayLike<number>, factor: number): Float64Array {
  const n = checkSquareMatrix(a, 'a');
  checkNumbers(b, n * n, 'b');
  checkFinite(factor, 'factor');
  return buildMatrix(n, (row, column) => a[row + n * column] + factor * b[row + n * column]);
}

/** Writes the 4 by 4 product a b to `out`, which may be either of them. It checks nothing and allocates nothing. */
export function multiplyInto(out: Mat4, a: Mat4, b: Mat4): Mat4 {
  // All of `a`, and then each column of `b`, is read before `out` can overwrite it.
  const a0 = a[0];
  const a1 = a[1];
  const a2 = a[2];
  const a3 = a[3];
  const a4 = a[4];
  const a5 = a[5];
  const a6 = a[6];
  const a7 = a[7];
  const a8 = a[8];
  const a9 = a[9];
  const a10 = a[10];
  const a11 = a[11];
  const a12 = a[12];
  const a13 = a[13];
  const a14 = a[14];
  const a15 = a[15];
  for (let i = 0; i < 16; i += 4) {
    const x = b[i];
    const y = b[i + 1];
    const z = b[i + 2];
    const w = b[i + 3];
    out[i] = a0 * x + a4 * y + a8 * z + a12 * w;
    out[i + 1] = a1 * x + a5 * y + a9 * z + a13 * w;
    out[i + 2] = a2 * x + a6 * y + a10 * z + a14 * w;
    out[i + 3] = a3 * x + a7 * y + a11 * z + a15 * w;
  }
  return out;
}

/** Checks a caller's 4 by 4 matrix, and copies it to a Float64Array unless it is one. */
export function asMat4(m: Mat4Like, name: string): Mat4 {
  checkNumbers(m, 16, name);
  return m instanceof Float64Array ? m : Float64Array.from(m);
}

/**
 * Multiplies 4 by 4 matrices. The rightmost applies first.
 *
 * @param a - The leftmost factor, which applies last.
 * @param b - The factor that applies just before `a`.
 * @param more - Any further factors, from left to right.
 * @example
 * ```ts
 * // Scales, then turns, then moves.
 * const model = multiply(translation([0, 0, -5]), rotation([0, 1, 0], Math.PI / 4), scaling([2, 2, 2]));
 * ```
 */
export function multiply(a: Mat4Like, b: Mat4Like, ...more: Mat4Like[]): Mat4 {
  const product = Float64Array.from(checkNumbers(a, 16, 'a'));
  multiplyInto(product, product, asMat4(b, 'b'));
  more.forEach((m, i) => multiplyInto(product, product, asMat4(m, `more[${i}]`)));
  return buildMatrix(4, (row, column) => product[row + 4 * column]);
}

/**
 * Swaps the rows of a matrix with its columns.
 *
 * @param m - A 3 by 3 or 4 by 4 matrix.
 */
export function transpose(m: ArrayLike<number>): Float64Array {
  const n = checkSquareMatrix(m);
  return buildMatrix(n, (row, column) => m[column + n * row]);
}

/**
 * Builds a column-major matrix from one that is written as on paper.
 *
 * @param entries - The 9 or 16 entries, row by row.
 */
export function fromRowMajor(entries: ArrayLike<number>): Float64Array {
  return transpose(entries);
}

/**
 * Lists the entries of a matrix row by row.
 *
 * @param m - A 3 by 3 or 4 by 4 matrix, column-major.
 */
export function toRowMajor(m: ArrayLike<number>): Float64Array {
  return transpose(m);
}

/**
 * Sums the diagonal of a matrix.
 *
 * @param m - A 3 by 3 or 4 by 4 matrix.
 */
export function trace(m: ArrayLike<number>): number {
  return checkSquareMatrix(m) === 3 ? m[0] + m[4] + m[8] : m[0] + m[5] + m[10] + m[15];
}

/**
 * Copies the upper left 3 by 3 of a matrix, which is what it does to vectors.
 *
 * @param m - A 4 by 4 matrix, or a 3 by 3 one, which is copied whole.
 */
export function linearPart(m: Mat4Like | Mat3Like): Mat3 {
  const n = checkSquareMatrix(m);
  return buildMatrix(3, (row, column) => m[row + n * column]);
}

/**
 * Finds the determinant. For an affine map it is the factor on volumes, and is negative for a mirror.
 *
 * @param m - A 3 by 3 or 4 by 4 matrix.
 */
export function determinant(m: ArrayLike<number>): number {
  const { pivots } = eliminate(m, checkSquareMatrix(m));
  // Adding 0 turns -0 into 0.
  return pivots.reduce((product, pivot) => product * pivot) + 0;
}

/** Does the work of `invert`, with errors that call the matrix `name`. */
export function checkedInverse(m: ArrayLike<number>, name: string): Float64Array {
  const n = checkSquareMatrix(m, name);
  const { inverse } = eliminate(m, n);
  // Σ |M⁻¹ᵢⱼ Mⱼᵢ| is how much rounding the entries can change the determinant. No choice of units alters it.
  const sensitivity = inverse?.reduce((sum, entry, i) => sum + Math.abs(entry * m[i]), 0) ?? Infinity;
  if (!inverse || !(sensitivity < 1 / NEGLIGIBLE)) {
    fail(
      'singular-matrix',
      `${name} is singular, so it has no inverse. Check for a scale of 0 or dependent columns.`,
    );
  }
  return buildMatrix(n, (row, column) => inverse[n * row + column]);
}

/**
 * Finds the inverse of a matrix.
 *
 * @param m - A 3 by 3 or 4 by 4 matrix, however small or large its entries. One that is flat to within rounding throws
 *   `'singular-matrix'`.
 */
export function invert(m: ArrayLike<number>): Float64Array {
  return checkedInverse(m, 'm');
}

/**
 * Whether the last row is (0, 0, 0, 1), so that w stays as it is.
 *
 * @param m - A 4 by 4 matrix.
 * @param tolerance - How far the last entry may be from 1; by default 1e-6. The zeros must be exact, since they have
 *   units.
 */
export function isAffine(m: Mat4Like, tolerance: number = 1e-6): boolean {
  checkOperand(tolerance, 'tolerance');
  checkNumbers(m, 16, 'm');
  return m[3] === 0 && m[7] === 0 && m[11] === 0 && Math.abs(m[15] - 1) <= tolerance;
}

/**
 * Whether the linear part keeps lengths and angles: MᵀM = I.
 *
 * @param m - A 3 by 3 matrix, or a 4 by 4 one, of which only the upper left 3 by 3 counts.
 * @param tolerance - How far each entry of MᵀM may be from that of I. The default, 1e-5, admits f32 matrices.
 */
export function isOrthogonal(m: Mat4Like | Mat3Like, tolerance: number = 1e-5): boolean {
  checkOperand(tolerance, 'tolerance');
  const linear = linearPart(m);
  // The columns start at 0, 3 and 6. Each must have a dot product of 1 with itself, and of 0 with the others.
  for (let i = 0; i < 9; i += 3) {
    for (let j = 0; j < 9; j += 3) {
      const product = linear[i] * linear[j] + linear[i + 1] * linear[j + 1] + linear[i + 2] * linear[j + 2];
      const expected = i === j ? 1 : 0;
      const isClose = Math.abs(product - expected) <= tolerance;
      if (!isClose) return false;
    }
  }
  return true;
}

/**
 * Whether the linear part keeps handedness: its determinant is above 0.
 *
 * @param m - A 3 by 3 matrix, or a 4 by 4 one, of which only the upper left 3 by 3 counts.
 */
export function isRightHanded(m: Mat4Like | Mat3Like): boolean {
  // Only the signs of the pivots are multiplied, since their product may underflow.
  const { pivots } = eliminate(linearPart(m), 3);
  return pivots.reduce((sign, pivot) => sign * Math.sign(pivot), 1) > 0;
}

/**
 * Prints a matrix as it is written on paper: a line for each row, in aligned columns.
 *
 * @param m - A 3 by 3 or 4 by 4 matrix.
 * @param digits - The significant digits of each entry, from 1 to 17; by default 6.
 */
export function formatMatrix(m: ArrayLike<number>, digits: number = 6): string {
  checkOperand(digits, 'digits');
  const n = checkSquareMatrix(m);
  if (!(digits >= 1 && digits <= 17)) refuse('digits', digits, 'a number from 1 to 17');
  const cells = Array.from(m, (entry) => String(Number(entry.toPrecision(digits))));
  const rows: string[][] = Array.from({ length: n }, () => []);
  for (let column = 0; column < n; column++) {
    const columnCells = cells.slice(n * column, n * (column + 1));
    const width = Math.max(...columnCells.map((cell) => cell.length));
    columnCells.forEach((cell, row) => rows[row].push(cell.padStart(width)));
  }
  return rows.map((row) => `[ ${row.join('  ')} ]`).join('\n');
}
