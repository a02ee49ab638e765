// The dispatches that sort one batch into masks, and find where each survivor's output goes.
import classifyShader from '../../../shaders/kernels/classify.wgsl';
import scanShader from '../../../shaders/kernels/scan.wgsl';
import sizeShader from '../../../shaders/kernels/size.wgsl';
import { type Batch, batchesOf } from './batches.ts';
import type { Planner } from './planner.ts';
import type { Kernel, Shader } from './shader.ts';
import { entire, type Step, type Store, withLengths } from './step.ts';
import { planSums } from './sums.ts';
import { INDIRECT } from './usage.ts';

/** The primitives of one mask. */
export const WORD = 32;
export const INDIRECT_BYTES = 20;

type Own = Partial<Step & Pick<Kernel, 'constants'>>;

/** Has the vertex passes store what `classify` reads. */
export function needCodes(job: Planner): void {
  job.perVertex('codes');
  if (job.mesh.cull) job.perVertex('clip');
}

/** Has the primitives that cross a boundary listed, and returns the size of a dispatch with a thread for each. */
export function listCrossings(job: Planner): Store {
  job.zeroed('crossings', 4);
  return job.scratch('cutters', 12, INDIRECT);
}

/** The batches that `visible` and `clipped` share. */
export function primitiveBatches(job: Planner): Batch[] {
  const stages = (['codes', 'clip'] as const).filter((stage) => job.stores.has(stage));
  const cutting = job.stores.has('crossings');
  return batchesOf(job, {
    things: 'primitives',
    stages,
    withPositions: cutting,
    listed: cutting ? classifyShader.structs.Crossing.size : 0,
  });
}

/** Takes the count at the head of a list, and sizes a dispatch by it. */
export function sizeStep(list: Store, workgroups: Store, perWorkgroup: number): Step {
  const ranges = { list: entire(list), workgroups: entire(workgroups) };
  return {
    kernel: { shader: sizeShader, entry: 'sizeDispatch', constants: {} },
    ranges,
    params: { perWorkgroup },
    threads: 1,
  };
}

/** The masks of a batch, and the steps that work on them. */
export class Masks {
  readonly batch: Batch;
  /** The primitives that one thread sorts or writes. */
  readonly span: number;
  readonly ranges: Step['ranges'];

  constructor(batch: Batch) {
    const { job, room } = batch;
    const { Word, Crossings, Crossing } = classifyShader.structs;
    const cutting = batch.assembly.things === 'primitives' && job.stores.has('crossings');
    this.batch = batch;
    this.span = job.tuning.software ? WORD : 1;
    this.ranges = {
      masks: entire(job.scratch('masks', Word.size * (Math.floor(room / WORD) + 1))),
      crossings: cutting
        ? entire(job.scratch('crossings', Crossings.offsets.list + Crossing.size * (room + 1)))
        : undefined,
    };
  }

  /** A dispatch with a thread for each span; none for a batch with no room. `sizes` is for `withLengths`. */
  steps(shader: Shader, entry: string, own: Own = {}, sizes: Record<string, number> = {}): Step[] {
    const { batch, span } = this;
    if (batch.room === 0) return [];
    const step = batch.step(shader, entry, batch.room / span, {
      ...own,
      ranges: { ...this.ranges, ...own.ranges },
      params: { span, ...own.params },
    });
    // A later instance's bindings move when the mesh gets shorter, so their lengths are not known.
    const isFixed =
      batch.room >= batch.job.tuning.fixedRun && batch.tile.firstInstance === 0 && !step.indirect;
    return [isFixed ? withLengths(step, sizes) : step];
  }

  /** Fills them from the codes that the vertex passes stored. */
  classifySteps(): Step[] {
    const { batch } = this;
    const { tuning, stores } = batch.job;
    const crossings = this.ranges.crossings?.store;
    if (batch.room === 0) return [];
    return batch.once('classify', () => [
      ...batch.assemblySteps(),
      ...this.steps(
        classifyShader,
        tuning.software ? 'classifyWords' : 'classifyEach',
        { constants: { PIECES: !!crossings } },
        { codes: 4, clip: 16, indices: 4 },
      ),
      ...(crossings
        ? [sizeStep(crossings, stores.get('cutters')!, classifyShader.entries.classifyEach.threads)]
        : []),
    ]);
  }

  /** Gives each word its place, and writes the draw arguments. `params` are the last fields of scan.wgsl's Scan. */
  scanSteps(indirect: Store, params: Step['params']): Step[] {
    const { job, room, count, ordinal } = this.batch;
    const span = this.span * WORD;
    const entries = Math.max(1, Math.ceil(room / span));
    const sums = planSums(job, entries);
    const totals = entire(job.scratch(`totals for ${indirect.name}`, 4 * (ordinal + 1)));
    const step = (entry: string): Step => ({
      kernel: { shader: scanShader, entry, constants: {} },
      ranges: { ...this.ranges, sums: sums.range, totals, draw: entire(indirect) },
      params: { count, span, entries, top: sums.total, ordinal, ...params },
      threads: entries,
    });
    return [step('countWords'), ...sums.steps, step('placeWords')];
  }
}
