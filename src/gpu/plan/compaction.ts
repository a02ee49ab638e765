// The dispatches that sort one batch's primitives into masks, and find where each survivor's output goes.
import classifyShader from '../../../shaders/kernels/classify.wgsl';
import scanShader from '../../../shaders/kernels/scan.wgsl';
import type { Batch } from './batches.ts';
import type { Planner } from './planner.ts';
import { entire, type Step, type Store } from './step.ts';
import type { Tuning } from './tuning.ts';
import { INDIRECT } from './usage.ts';

/** The primitives of one mask. */
const WORD = 32;
export const INDIRECT_BYTES = 20;

/** The primitives that one thread classifies or writes. */
export function spanOf({ software }: Tuning): number {
  return software ? WORD : 1;
}

/** Has the primitives that cross a boundary listed, and returns the size of a dispatch with a thread for each. */
export function listCrossings(job: Planner): Store {
  job.zeroed('crossings', 4);
  return job.scratch('cutters', 12, INDIRECT);
}

export function masksOf({ job, count }: Batch): Step['ranges'] {
  const { Masks, Word, Crossings, Crossing } = classifyShader.structs;
  const masks = entire(
    job.scratch('masks', Masks.offsets.words + Word.size * (Math.floor(count / WORD) + 1)),
  );
  if (!job.stores.has('crossings')) return { masks };
  return {
    masks,
    crossings: entire(job.scratch('crossings', Crossings.offsets.list + Crossing.size * (count + 1))),
  };
}

/** A large step with the lengths of some arrays made known, where the adapter gains by it. `sizes` are in bytes. */
export function withLengths(step: Step, sizes: Record<string, number>, tuning: Tuning): Step {
  if (step.params.count < tuning.fixedRun) return step;
  const lengths = Object.entries(sizes).flatMap(([name, size]) =>
    step.ranges[name] ? [[name, step.ranges[name].size / size]] : [],
  );
  return { ...step, kernel: { ...step.kernel, lengths: Object.fromEntries(lengths) } };
}

export function classifySteps(batch: Batch): Step[] {
  const { tuning, stores } = batch.job;
  if (batch.count === 0) return [];
  return batch.once('classify', () => {
    const cutters = stores.get('cutters');
    const own = {
      constants: { PIECES: !!cutters },
      ranges: { ...masksOf(batch), workgroups: cutters && entire(cutters) },
    };
    const entry = tuning.software ? 'classifyWords' : 'classifyEach';
    return [
      ...batch.assemblySteps(),
      withLengths(
        batch.step(classifyShader, entry, batch.count / spanOf(tuning), own),
        { codes: 4, indices: 4 },
        tuning,
      ),
      ...(cutters ? [batch.step(classifyShader, 'countCrossings', 1, own)] : []),
    ];
  });
}

export function scanSteps(batch: Batch, PIECES: boolean, indirect: Store, capacity: number): Step[] {
  const own = {
    constants: { PIECES },
    ranges: { ...masksOf(batch), draw: entire(indirect) },
    params: { outputCount: capacity },
  };
  const fan = scanShader.entries.scanMiddle.threads;
  return [
    batch.step(scanShader, 'scanWords', batch.count / WORD / fan, own),
    batch.step(scanShader, 'scanMiddle', 1, own),
    batch.step(scanShader, 'scanTop', 1, own),
  ].slice(batch.count > 0 ? 0 : -1);
}
