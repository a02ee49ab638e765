// The dispatches of a prefix sum. shaders/sums.wgsl describes the tree.
import shader from '../../../shaders/kernels/levels.wgsl';
import type { Planner } from './planner.ts';
import { wholeStore, type BufferRange, type Step } from './step.ts';

export interface Sums {
  range: BufferRange;
  /** The entry that ends up with the total. */
  total: number;
  /** They scan what an earlier step put in the first `entries` entries. */
  steps: Step[];
}

export function planSums(job: Planner, entries: number): Sums {
  const { software } = job.tuning;
  const fan = shader.entries.scanTogether.threads;
  const levels = [{ first: 0, count: entries }];
  for (let [last] = levels; last.count > fan; levels.push(last))
    last = { first: last.first + last.count, count: Math.ceil(last.count / fan) };
  const total = levels.reduce((sum, { count }) => sum + count, 0);
  const range = wholeStore(job.scratch('sums', 8 * (total + 1)));
  const kernel = { shader, entry: software ? 'scanSerially' : 'scanTogether', constants: {} };
  const steps = levels.map((params) => ({
    kernel,
    ranges: { sums: range },
    params,
    threads: software ? params.count / fan : params.count,
  }));
  return { range, total, steps };
}
