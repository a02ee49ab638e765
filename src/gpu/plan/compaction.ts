// Plans the compaction of a batch. Its primitives are sorted into masks, with a bit for each that survives,
// and a prefix sum over the masks then finds where each survivor's output goes.
import classifyShader from '../../../shaders/kernels/classify.wgsl';
import probeShader from '../../../shaders/kernels/probe.wgsl';
import scanShader from '../../../shaders/kernels/scan.wgsl';
import type { BatchContents } from './assembly.ts';
import type { Batch } from './batch.ts';
import { assemblySteps } from './gather.ts';
import { QUAD_BYTES } from './inputs.ts';
import type { Planner } from './planner.ts';
import type { Kernel, Shader } from './shader.ts';
import { DISPATCH_ARGUMENT_BYTES, sizeStep } from './size.ts';
import { probeSteps } from './spatial.ts';
import {
  createStep,
  type IndexQuery,
  type Step,
  type StepFields,
  type Store,
  wholeStore,
  withLengths,
} from './step.ts';
import { planPrefixSum } from './sums.ts';
import { wordsPerThread } from './tuning.ts';
import { INDIRECT } from './usage.ts';
import { STAGE_BYTES, storesAllVertices } from './vertices.ts';

/** One mask is a word with a bit for each of this many primitives. */
export const MASK_BITS = 32;
/** One entry of a summary has a bit for each of 32 masks, and so stands for this many primitives. */
const SUMMARY_SPAN = 1024;
/** The arguments of an indirect draw take five u32s. */
export const INDIRECT_BYTES = 20;

/** Has the vertex passes store what `classify` reads. */
export function claimCodes(planner: Planner): void {
  planner.perVertex('codes');
  if (planner.mesh.cull) planner.perVertex('clip');
}

/**
 * Has `classify` list the primitives that cross a boundary. Returns the store that will hold the size of a
 * dispatch with a thread for each of them.
 */
export function listCrossings(planner: Planner): Store {
  planner.filledScratch('crossings', [0]);
  return planner.scratch('cutters', DISPATCH_ARGUMENT_BYTES, INDIRECT);
}

/** Describes the batches that `visible`, `clipped` and `touched` share, from the stores claimed so far. */
export function primitiveContents({ stores, request }: Planner): BatchContents {
  const listsCrossings = stores.has('crossings');
  return {
    kind: 'primitives',
    stages: (['codes', 'clip'] as const).filter((stage) => stores.has(stage)),
    withPositions: listsCrossings || !!request.spatialIndex,
    bytesPerPrimitive: listsCrossings ? classifyShader.structs.Crossing.size : 0,
  };
}

/** Claims the list of a batch's primitives that cross a boundary, if an output has asked for one. */
function claimCrossings({ planner, assembly, capacity }: Batch): Store | undefined {
  if (assembly.kind !== 'primitives' || !planner.stores.has('crossings')) return undefined;
  const { Crossings, Crossing } = classifyShader.structs;
  return planner.scratch('crossings', Crossings.offsets.list + Crossing.size * (capacity + 1));
}

/** Chooses the primitives for each thread of a kernel whose threads can each take several words. */
export function findLongSpan({ planner: { tuning }, capacity }: Batch): number {
  if (!tuning.software) return 1;
  const { workgroupSize } = scanShader.entries.countWords;
  return MASK_BITS * wordsPerThread(tuning, capacity / MASK_BITS, workgroupSize);
}

/** The masks of a batch, and the steps that work on them. masks.wgsl describes their layout. */
export class Masks {
  readonly batch: Batch;
  /** Whether a probe of the spatial index marks the masks, in place of a pass over every primitive. */
  readonly #indexed: boolean;
  /** The primitives that one thread sorts or writes. */
  readonly #span: number = 1;
  /**
   * With a spatial index few masks are in use, and on a software adapter a summary of them starts at this
   * entry. It is 0 where there is no summary: a real GPU is better off with a thread for every primitive,
   * most of which end at once.
   */
  readonly #firstSummary: number = 0;
  readonly #ranges: Step['ranges'];

  constructor(batch: Batch, indexed: boolean = false) {
    const { planner, capacity, ordinal, assembly } = batch;
    const { software } = planner.tuning;
    this.batch = batch;
    this.#indexed = indexed;

    const maskCount = Math.floor(capacity / MASK_BITS) + 1;
    let name = 'masks';
    let entries = maskCount;
    if (software && indexed) {
      this.#span = SUMMARY_SPAN;
      this.#firstSummary = maskCount;
      entries += Math.ceil(maskCount / MASK_BITS);
      // Only the masks that the summary names are cleared, so no other batch can share the store.
      name = `masks of ${assembly.kind} ${ordinal}`;
    } else if (software) {
      this.#span = MASK_BITS;
    }

    const masks = wholeStore(planner.scratch(name, classifyShader.structs.MaskWord.size * entries));
    const crossings = claimCrossings(batch);
    this.#ranges = { masks, maskWords: masks, crossings: crossings && wholeStore(crossings) };
  }

  get #hasSummary(): boolean {
    return this.#firstSummary > 0;
  }

  /** The span for a kernel whose threads can each take several words. */
  get longSpan(): number {
    return this.#hasSummary ? this.#span : findLongSpan(this.batch);
  }

  /**
   * Plans a dispatch with a thread for each span of primitives, or none if the batch can hold no primitive.
   * `fields.span` may be `longSpan`. `elementBytes` names the arrays that may be given fixed lengths, as `withLengths` takes them.
   */
  steps(
    shader: Shader,
    entry: string,
    { span = this.#span, ...fields }: StepFields & { span?: number } = {},
    elementBytes: Record<string, number> = {},
  ): Step[] {
    const { batch } = this;
    if (batch.capacity === 0) return [];
    const maskFields = {
      ranges: this.#ranges,
      params: { span, firstSummary: this.#firstSummary },
    };
    const step = batch.step(shader, entry, batch.capacity / span, maskFields, fields);
    const gainsByLengths = batch.hasFixedLengths && !step.indirect && !this.#hasSummary;
    return [gainsByLengths ? withLengths(step, elementBytes) : step];
  }

  /** Plans a kernel of scan.wgsl. It has a thread for each entry at the foot of the tree of sums. */
  #scanStep(entry: string, fields: StepFields = {}): Step {
    const { capacity, count } = this.batch;
    const span = Math.min(this.#span * MASK_BITS, SUMMARY_SPAN);
    const entries = Math.max(1, Math.ceil(capacity / span));
    const params = { count, span, entries, firstSummary: this.#firstSummary };
    return createStep(scanShader, entry, entries, { ranges: this.#ranges, params }, fields);
  }

  /** Empties the masks, and has a probe mark what the spatial index finds. */
  #markSteps(query: IndexQuery, shader: Shader, entry: string, constants: Kernel['constants'] = {}): Step[] {
    const fields = { constants, ranges: this.#ranges, params: { firstSummary: this.#firstSummary } };
    return [this.#scanStep('clearWords'), ...probeSteps(this.batch, query, shader, entry, fields)];
  }

  /** Fills the masks straight from the positions, by a shader that includes filter.wgsl. */
  filterSteps(shader: Shader, query: IndexQuery): Step[] {
    if (this.#indexed) return this.#markSteps(query, shader, 'filterFound');
    const entry = this.batch.planner.tuning.software ? 'filterWords' : 'filterEach';
    return this.steps(shader, entry, { span: this.longSpan }, { words: 4, quads: QUAD_BYTES });
  }

  /** Fills the masks from the stages that the vertex passes, or a probe, have stored. */
  classifySteps(query: IndexQuery): Step[] {
    const { batch } = this;
    if (batch.capacity === 0) return [];
    // Outputs share these steps. But a frame may use a spatial index for one query and not for another, so
    // with an index no query can count on another's steps.
    const name = batch.hasSpatialIndex ? `classify ${query} ${this.#indexed}` : 'classify';
    return batch.once(name, () => [...this.#beforeClassifySteps(query), ...this.#classifyKernelSteps()]);
  }

  #beforeClassifySteps(query: IndexQuery): Step[] {
    if (!this.#indexed) return assemblySteps(this.batch);
    const { planner, assembly } = this.batch;
    // Where the vertex passes are skipped, the probe stores the stages of the corners that it finds.
    const storesStages = !storesAllVertices(planner);
    const constants = { CODES: storesStages, CLIP: storesStages && assembly.stages.includes('clip') };
    return this.#markSteps(query, probeShader, 'probePrimitives', constants);
  }

  #classifyKernelSteps(): Step[] {
    const { tuning, stores } = this.batch.planner;
    const crossings = this.#ranges.crossings?.store;
    let entry = tuning.software ? 'classifyWords' : 'classifyEach';
    if (this.#hasSummary) entry = 'classifyMarked';

    const constants = { PIECES: !!crossings, MARKED: this.#indexed };
    const elementBytes = { codes: STAGE_BYTES.codes, clip: STAGE_BYTES.clip, indices: 4 };
    const steps = this.steps(classifyShader, entry, { constants }, elementBytes);
    if (crossings) steps.push(sizeStep(crossings, stores.get('cutters')!));
    return steps;
  }

  /**
   * Gives each mask the place of its first output, and writes the draw arguments to `indirect`. `params` are
   * the fields of scan.wgsl's `Scan` that say what to count and what to draw.
   */
  scanSteps(indirect: Store, params: Step['params']): Step[] {
    const { planner, ordinal } = this.batch;
    const entries = this.#scanStep('countWords').threads;
    const sums = planPrefixSum(planner, entries);
    // Each batch leaves a running total here, for the next to start from.
    const totals = planner.scratch(`totals for ${indirect.name}`, 4 * (ordinal + 1));
    const fields = {
      ranges: { sums: sums.range, totals: wholeStore(totals), draw: wholeStore(indirect) },
      params: { top: sums.totalEntry, ordinal, ...params },
    };
    return [this.#scanStep('countWords', fields), ...sums.steps, this.#scanStep('placeWords', fields)];
  }
}
