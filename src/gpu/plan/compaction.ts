// The dispatches that sort one batch into masks, and find where each survivor's output goes.
import classifyShader from '../../../shaders/kernels/classify.wgsl';
import probeShader from '../../../shaders/kernels/probe.wgsl';
import scanShader from '../../../shaders/kernels/scan.wgsl';
import type { Batch } from './batch.ts';
import { planBatches } from './batches.ts';
import { assemblySteps } from './gather.ts';
import type { Planner } from './planner.ts';
import type { Kernel, Shader } from './shader.ts';
import { sizeStep } from './size.ts';
import { probeSteps } from './spatial.ts';
import {
  wholeStore,
  type Query,
  type Step,
  type StepFields,
  createStep,
  type Store,
  withLengths,
} from './step.ts';
import { planSums } from './sums.ts';
import { INDIRECT } from './usage.ts';
import { storesAllVertices } from './vertices.ts';

/** The primitives of one mask. */
export const MASK_BITS = 32;
export const INDIRECT_BYTES = 20;

/** Has the vertex passes store what `classify` reads. */
export function needCodes(job: Planner): void {
  job.perVertex('codes');
  if (job.mesh.cull) job.perVertex('clip');
}

/** Has the primitives that cross a boundary listed, and returns the size of a dispatch with a thread for each. */
export function listCrossings(job: Planner): Store {
  job.filled('crossings', [0]);
  return job.scratch('cutters', 12, INDIRECT);
}

/** The batches that `visible`, `clipped` and `touched` share. */
export function primitiveBatches(job: Planner): Batch[] {
  const stages = (['codes', 'clip'] as const).filter((stage) => job.stores.has(stage));
  const cutting = job.stores.has('crossings');
  return planBatches(job, {
    kind: 'primitives',
    stages,
    withPositions: cutting || !!job.request.spatialIndex,
    bytesEach: cutting ? classifyShader.structs.Crossing.size : 0,
  });
}

/** The masks of a batch, and the steps that work on them. */
export class Masks {
  readonly batch: Batch;
  /** The primitives that one thread sorts or writes. */
  readonly span: number;
  readonly ranges: Step['ranges'];
  readonly #indexed: boolean;
  /**
   * With a spatial index few words are in use, and on a software adapter a summary of them starts here. Otherwise 0:
   * a real GPU is better off with a thread for every primitive, most of which end at once.
   */
  readonly #firstSummary: number;

  constructor(batch: Batch, indexed: boolean = false) {
    const { job, room, ordinal, assembly } = batch;
    const { Word, Crossings, Crossing } = classifyShader.structs;
    const cutting = assembly.kind === 'primitives' && job.stores.has('crossings');
    const words = Math.floor(room / MASK_BITS) + 1;
    this.batch = batch;
    this.span = job.tuning.software ? (indexed ? MASK_BITS * MASK_BITS : MASK_BITS) : 1;
    this.#indexed = indexed;
    this.#firstSummary = this.span > MASK_BITS ? words : 0;
    // Those with a summary are cleared by it, and so are no other batch's.
    const masks = this.#firstSummary
      ? job.scratch(
          `masks of ${assembly.kind} ${ordinal}`,
          Word.size * (words + Math.ceil(words / MASK_BITS)),
        )
      : job.scratch('masks', Word.size * words);
    this.ranges = {
      masks: wholeStore(masks),
      maskWords: wholeStore(masks),
      crossings: cutting
        ? wholeStore(job.scratch('crossings', Crossings.offsets.list + Crossing.size * (room + 1)))
        : undefined,
    };
  }

  /** A dispatch with a thread for each span; none for a batch with no room. `sizes` is for `withLengths`. */
  steps(shader: Shader, entry: string, own: StepFields = {}, sizes: Record<string, number> = {}): Step[] {
    const { batch, span } = this;
    if (batch.room === 0) return [];
    const params = { span, firstSummary: this.#firstSummary };
    const step = batch.step(shader, entry, batch.room / span, { ranges: this.ranges, params }, own);
    return [batch.isFixed && !step.indirect && !this.#firstSummary ? withLengths(step, sizes) : step];
  }

  #scanStep(entry: string, ranges: Step['ranges'] = {}, params: Step['params'] = {}): Step {
    const { room, count } = this.batch;
    const span = Math.min(this.span * MASK_BITS, MASK_BITS * MASK_BITS);
    const entries = Math.max(1, Math.ceil(room / span));
    const shared = {
      ranges: this.ranges,
      params: { count, span, entries, firstSummary: this.#firstSummary },
    };
    return createStep(scanShader, entry, entries, shared, { ranges, params });
  }

  /** Empties them, and has a probe mark what the spatial index finds. */
  #markSteps(query: Query, shader: Shader, entry: string, constants: Kernel['constants'] = {}): Step[] {
    const own = { constants, ranges: this.ranges, params: { firstSummary: this.#firstSummary } };
    return [this.#scanStep('clearWords'), ...probeSteps(this.batch, query, shader, entry, own)];
  }

  /** Fills them straight from the positions, by a shader that includes filter.wgsl. */
  filterSteps(shader: Shader, query: Query): Step[] {
    if (this.#indexed) return this.#markSteps(query, shader, 'filterFound');
    const entry = this.batch.job.tuning.software ? 'filterWords' : 'filterEach';
    return this.steps(shader, entry, {}, { words: 4, quads: 16 });
  }

  /** Fills them from the stages that the vertex passes, or a probe, stored. */
  classifySteps(query: Query): Step[] {
    const { batch } = this;
    const { tuning, stores } = batch.job;
    const crossings = this.ranges.crossings?.store;
    if (batch.room === 0) return [];
    const storing = !storesAllVertices(batch.job);
    const entry = this.#firstSummary ? 'classifyMarked' : tuning.software ? 'classifyWords' : 'classifyEach';
    const constants = { PIECES: !!crossings, MARKED: this.#indexed };
    // With an index each query goes its own way, so none can count on another's steps.
    return batch.once(`classify ${batch.isIndexed && query} ${this.#indexed}`, () => [
      ...(this.#indexed
        ? this.#markSteps(query, probeShader, 'probePrimitives', {
            CODES: storing,
            CLIP: storing && stores.has('clip'),
          })
        : assemblySteps(batch)),
      ...this.steps(classifyShader, entry, { constants }, { codes: 4, clip: 16, indices: 4 }),
      ...(crossings ? [sizeStep(crossings, stores.get('cutters')!)] : []),
    ]);
  }

  /** Gives each word its place, and writes the draw arguments. `params` are the last fields of scan.wgsl's Scan. */
  scanSteps(indirect: Store, params: Step['params']): Step[] {
    const { job, ordinal } = this.batch;
    const sums = planSums(job, this.#scanStep('countWords').threads);
    const totals = wholeStore(job.scratch(`totals for ${indirect.name}`, 4 * (ordinal + 1)));
    const ranges = { sums: sums.range, totals, draw: wholeStore(indirect) };
    const step = (entry: string): Step =>
      this.#scanStep(entry, ranges, { top: sums.total, ordinal, ...params });
    return [step('countWords'), ...sums.steps, step('placeWords')];
  }
}
