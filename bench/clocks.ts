// Decides how far the page's clock and the GPU's can be trusted. Browsers round both, by up to a millisecond or more.

const NANOSECONDS_PER_MILLISECOND = 1e6;

/** A time counts only if it is this many times the error that rounding may have put into it. */
const MIN_TIME_OVER_ERROR = 10;

/** A GPU's counter ticks every few tens of nanoseconds, which its timestamps need not show. */
const MIN_RESOLUTION_NANOSECONDS = 100;

/** The GPU's time may pass the wall clock's by this factor, since the wall clock is rounded too. */
const WALL_CLOCK_MARGIN = 1 + 1 / MIN_TIME_OVER_ERROR;

const WALL_CLOCK_SAMPLES = 5;

/** Measures the step of the page's clock, and returns the fewest milliseconds that it can time. */
export function measureMinWallTime(now: () => number = () => performance.now()): number {
  const steps: number[] = [];
  let previous = now();
  while (steps.length < WALL_CLOCK_SAMPLES) {
    const time = now();
    if (time > previous) steps.push(time - previous);
    previous = time;
  }
  return MIN_TIME_OVER_ERROR * Math.min(...steps);
}

function greatestCommonDivisor(a: bigint, b: bigint): bigint {
  return b === 0n ? a : greatestCommonDivisor(b, a % b);
}

/** Turns one device's timestamps into times. No API tells their resolution, so it is learnt from them. */
export class GpuClock {
  /** This many nanoseconds divide the length of every pass so far. */
  #step = 0n;

  /**
   * Sums the lengths of some passes, in milliseconds, or gives undefined if the sum cannot be trusted.
   * `timestamps` has the beginning and the end of each, in nanoseconds. `wallTime` is the milliseconds that the
   * page waited for them all.
   */
  measurePasses(timestamps: BigUint64Array, wallTime: number): number | undefined {
    const lengths: number[] = [];
    for (let i = 0; i < timestamps.length; i += 2) {
      const length = timestamps[i + 1] - timestamps[i];
      // A timestamp that was never written is zero, and a counter that was reset runs backwards.
      if (timestamps[i] === 0n || length < 0n) return undefined;
      this.#step = greatestCommonDivisor(this.#step, length);
      lengths.push(Number(length));
    }
    const total = lengths.reduce((sum, length) => sum + length, 0);
    if (total === 0) return undefined;

    // Each length is off by up to the resolution, either way, so the errors add up as a random walk does.
    const error = this.#findResolution(lengths) * Math.sqrt(lengths.length);
    if (total < MIN_TIME_OVER_ERROR * error) return undefined;

    const milliseconds = total / NANOSECONDS_PER_MILLISECOND;
    return milliseconds <= WALL_CLOCK_MARGIN * wallTime ? milliseconds : undefined;
  }

  #findResolution(lengths: number[]): number {
    // Uneven steps have no common divisor. But if a pass fell within one step, the shortest of the rest shows its size.
    const visibleStep = lengths.includes(0) ? Math.min(...lengths.filter((length) => length > 0)) : 0;
    return Math.max(Number(this.#step), visibleStep, MIN_RESOLUTION_NANOSECONDS);
  }
}
