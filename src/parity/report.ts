import type { Output } from '../geometry/outputs.ts';

/** One place where a result is not what the reference allows. */
export interface Mismatch {
  /** The output vertex; for `visible`, `clipped`, `picked` and `touched`, the primitive; for `visibleInstances`, the instance; otherwise 0. */
  vertex: number;
  output: Output;
  got: number | number[] | null;
  wanted: number | number[] | null;
  /** What is wrong, in words. */
  reason: string;
}

/** What `verify` found. */
export interface Verdict {
  ok: boolean;
  /** The vertices that were checked: all of them. For `visibleInstances` alone, the instances. */
  checked: number;
  /**
   * The vertices and primitives in view for which an error of a whole pixel, a missing piece, or a wrong pick or
   * selection would have passed. It is 0 for an ordinary scene.
   */
  unchecked: number;
  /** The largest error as a fraction of its bound. Above 1 is a mismatch, and one with no size is Infinity. */
  worst: number;
  /** The first 10. */
  mismatches: Mismatch[];
}

const MAX_MISMATCHES = 10;

/** The largest of four errors, each as a fraction of its bound. An infinite bound admits anything but NaN. */
export function excess(
  got: ArrayLike<number>,
  at: number,
  wanted: ArrayLike<number>,
  bounds: ArrayLike<number>,
): number {
  let largest = 0;
  for (let i = 0; i < 4; i++) {
    const value = got[at + i];
    if (value !== value) return Infinity;
    if (value !== wanted[i] && bounds[i] !== Infinity)
      largest = Math.max(largest, Math.abs(value - wanted[i]) / bounds[i]);
  }
  return largest === largest ? largest : Infinity;
}

/** Gathers the findings of all the checks. */
export class Report {
  worst = 0;
  unchecked = 0;
  readonly mismatches: Mismatch[] = [];

  /** Notes a mismatch; by default, one that has no size. */
  reject(
    output: Output,
    vertex: number,
    got: Mismatch['got'],
    wanted: Mismatch['wanted'],
    reason: string,
    ratio: number = Infinity,
  ): void {
    this.worst = Math.max(this.worst, ratio);
    if (this.mismatches.length < MAX_MISMATCHES)
      this.mismatches.push({ vertex, output, got, wanted, reason });
  }

  /** Compares the four numbers at `at` with what is wanted. */
  compare(
    output: Output,
    vertex: number,
    got: ArrayLike<number>,
    at: number,
    wanted: ArrayLike<number>,
    bounds: ArrayLike<number>,
  ): void {
    const ratio = excess(got, at, wanted, bounds);
    if (ratio > this.worst) this.worst = ratio;
    if (ratio <= 1 || this.mismatches.length === MAX_MISMATCHES) return;
    const values = [got[at], got[at + 1], got[at + 2], got[at + 3]];
    this.reject(output, vertex, values, Array.from(wanted), 'The error is beyond its bound.', ratio);
  }

  /** Whether an array has the right length, which is noted if not. */
  hasLength(output: Output, array: ArrayLike<number>, length: number): boolean {
    if (array.length !== length)
      this.reject(output, 0, array.length, length, 'The array has the wrong length.');
    return array.length === length;
  }
}
