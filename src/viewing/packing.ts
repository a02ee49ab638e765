// Writes planes and matrices in the layouts that both the shaders and the SIMD kernel read.
import type { Mat3, PlaneLike } from '../math/types.ts';

/**
 * Writes planes from `out[at]` on, as the rows of column-major 4 by 4 matrices. Each matrix takes four planes, so that
 * one product gives four distances.
 */
export function writePlanesAsRows(
  planes: readonly PlaneLike[],
  out: Float32Array | Float64Array,
  at: number,
): void {
  for (let k = 0; k < planes.length; k++) {
    const matrixStart = at + 16 * Math.floor(k / 4);
    const row = k % 4;
    for (let column = 0; column < 4; column++) out[matrixStart + 4 * column + row] = planes[k][column];
  }
}

/** Writes a 3 by 3 matrix from `out[at]` on, with its columns four floats apart. */
export function writePaddedColumns(m: Mat3, out: Float32Array | Float64Array, at: number): void {
  for (let column = 0; column < 3; column++) {
    for (let row = 0; row < 3; row++) out[at + 4 * column + row] = m[3 * column + row];
  }
}
