// Plans a prefix sum of any length, as the tree of sums that sums.wgsl describes.
import shader from '../../../shaders/kernels/levels.wgsl';
import type { Planner } from './planner.ts';
import { type BufferRange, createStep, type Step, wholeStore } from './step.ts';

/** An entry of the tree is a vec2u. */
const ENTRY_BYTES = 8;

export interface PrefixSum {
  /** The whole tree, whose levels lie one after another. */
  range: BufferRange;
  /** The entry that ends up with the total. */
  totalEntry: number;
  /** These scan the lowest level, which an earlier step must have filled, and then each level above. */
  steps: Step[];
}

export function planPrefixSum(planner: Planner, entries: number): PrefixSum {
  // Each level has an entry for every `fanIn` entries of the level below.
  const fanIn = shader.entries.scanTogether.workgroupSize;
  let top = { first: 0, count: entries };
  const levels = [top];
  while (top.count > fanIn) {
    top = { first: top.first + top.count, count: Math.ceil(top.count / fanIn) };
    levels.push(top);
  }
  const totalEntry = top.first + top.count;
  const range = wholeStore(planner.scratch('sums', ENTRY_BYTES * (totalEntry + 1)));

  const steps = levels.map((level) => {
    const fields = { ranges: { sums: range }, params: level };
    return planner.tuning.software
      ? createStep(shader, 'scanSerially', level.count / fanIn, fields)
      : createStep(shader, 'scanTogether', level.count, fields);
  });
  return { range, totalEntry, steps };
}
