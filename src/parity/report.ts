// The verdict that `verify` returns, and the report in which its findings are gathered.
import type { Output } from '../geometry/outputs.ts';

/** One place where a result is not what the reference allows. */
export interface Mismatch {
  /**
   * The output vertex; for `visible`, `clipped`, `picked` and `touched`, the primitive; for `visibleInstances`, the
   * instance; otherwise 0.
   */
  vertex: number;
  /** The output in which it was found. */
  output: Output;
  /** What the result has there, such as four floats, a code or an index; or null where it has nothing to show. */
  got: number | number[] | null;
  /** What the reference has or allows there; or null where it has nothing, or no one value. */
  wanted: number | number[] | null;
  /** What is wrong, in words. */
  reason: string;
}

/** What `verify` found. */
export interface Verdict {
  /** Whether there was no mismatch. */
  ok: boolean;
  /**
   * The number of vertices that were checked, which is all of them. For `visibleInstances` alone, it counts instances.
   */
  checked: number;
  /**
   * The number of vertices and primitives in view for which an error of a whole pixel, a missing piece, or a wrong pick
   * or selection would have passed. It is 0 for an ordinary scene.
   */
  unchecked: number;
  /** The largest error as a fraction of its bound. Above 1 is a mismatch, and one with no size is Infinity. */
  worst: number;
  /** The first 10 mismatches. */
  mismatches: Mismatch[];
}

const MAX_MISMATCHES = 10;

/**
 * Compares the four numbers that start at `actual[at]` with those expected, and returns the largest error as a
 * fraction of its bound. An infinite bound admits anything but NaN.
 */
export function errorRatio(
  actual: ArrayLike<number>,
  at: number,
  expected: ArrayLike<number>,
  bounds: ArrayLike<number>,
): number {
  let largest = 0;
  for (let i = 0; i < 4; i++) {
    const value = actual[at + i];
    if (Number.isNaN(value)) return Infinity;
    if (value === expected[i] || bounds[i] === Infinity) continue;
    largest = Math.max(largest, Math.abs(value - expected[i]) / bounds[i]);
  }
  return Number.isNaN(largest) ? Infinity : largest;
}

/** Gathers the findings of all the verifiers. Its fields become those of the verdict. */
export class VerdictReport {
  worst = 0;
  unchecked = 0;
  readonly mismatches: Mismatch[] = [];

  /** Notes a mismatch. `ratio` is its error as a fraction of its bound, if it has a size. */
  reject({ vertex, output, got, wanted, reason }: Mismatch, ratio: number = Infinity): void {
    this.worst = Math.max(this.worst, ratio);
    if (this.mismatches.length === MAX_MISMATCHES) return;
    this.mismatches.push({ vertex, output, got, wanted, reason });
  }

  /** Notes a mismatch unless the four numbers that start at `actual[at]` are within their bounds. */
  // eslint-disable-next-line max-params -- It runs for each output of each vertex, and must not allocate.
  compare(
    output: Output,
    vertex: number,
    actual: ArrayLike<number>,
    at: number,
    expected: ArrayLike<number>,
    bounds: ArrayLike<number>,
  ): void {
    const ratio = errorRatio(actual, at, expected, bounds);
    if (ratio > this.worst) this.worst = ratio;
    if (ratio <= 1 || this.mismatches.length === MAX_MISMATCHES) return;

    const got = [actual[at], actual[at + 1], actual[at + 2], actual[at + 3]];
    const wanted = Array.from(expected);
    this.reject({ output, vertex, got, wanted, reason: 'The error is beyond its bound.' }, ratio);
  }

  /** Returns whether an array has the right length, and notes a mismatch if not. */
  verifyLength(output: Output, array: ArrayLike<number>, length: number): boolean {
    if (array.length === length) return true;
    const reason = 'The array has the wrong length.';
    this.reject({ output, vertex: 0, got: array.length, wanted: length, reason });
    return false;
  }
}
