// The layouts that both the shaders and the SIMD kernel read.
import type { Mat3, PlaneLike } from '../math/types.ts';

type Floats = Float32Array | Float64Array;

/** Writes planes as the rows of 4 by 4 matrices, four to each, so that one product gives four distances. */
export function planesAsRows(planes: readonly PlaneLike[], out: Floats, at: number): void {
  planes.forEach((plane, k) => {
    for (let column = 0; column < 4; column++) out[at + 16 * (k >> 2) + 4 * column + (k & 3)] = plane[column];
  });
}

/** Writes a 3 by 3 matrix with its columns four floats apart. */
export function padColumns(m: Mat3, out: Floats, at: number): void {
  for (let i = 0; i < 9; i++) out[at + i + Math.floor(i / 3)] = m[i];
}
