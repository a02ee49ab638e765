// What the outputs that choose one thing at the cursor share: a list of candidates, and a `Picked` of candidates.wgsl.
import shader from '../../../shaders/kernels/candidates.wgsl';
import type { Picked } from '../../geometry/outputs.ts';
import type { Subject } from '../plan/assembly.ts';
import type { Batch } from '../plan/batch.ts';
import { planBatches } from '../plan/batches.ts';
import { MASK_BITS } from '../plan/compaction.ts';
import { assemblySteps } from '../plan/gather.ts';
import type { Planner } from '../plan/planner.ts';
import type { Shader } from '../plan/shader.ts';
import { sizeStep } from '../plan/size.ts';
import { plainAndIndexedSteps, probeSteps } from '../plan/spatial.ts';
import { wholeStore, type Query, type Step, createStep, withLengths } from '../plan/step.ts';
import { INDIRECT } from '../plan/usage.ts';

/** Callers' buffers are of this size, so it cannot follow the shader. */
export const PICKED_BYTES = 48;

/** How an output finds its candidates, ranks them and reports the best. */
export interface Search {
  query: Query;
  subject: Omit<Subject, 'bytesEach'>;
  /** Where the result goes. */
  ranges: Step['ranges'];
  /** For points, one that includes filter.wgsl. */
  filter?: Shader;
  /** What the plain way must do before the first batch. */
  before?(isIndexed: boolean): Step[];
  /** Kernels with a thread for each candidate, in order, and then the one that reports. The last field is `outputCount`. */
  rank: [Shader, entry: string, pass: number][];
  report: [Shader, entry: string, pass: number];
}

function listSteps(
  batch: Batch,
  { query, filter }: Search,
  indexed: boolean,
  ranges: Step['ranges'],
): Step[] {
  if (indexed)
    return probeSteps(batch, query, filter ?? shader, filter ? 'filterFound' : 'probeCandidates', { ranges });
  const { software } = batch.job.tuning;
  const SPAN = software ? MASK_BITS : 1;
  const entry = filter ? (software ? 'filterWords' : 'filterEach') : 'listCandidates';
  const step = batch.step(filter ?? shader, entry, batch.room / SPAN, { constants: { SPAN }, ranges });
  const sizes = { words: 4, quads: 16, indices: 4, sides: 4 };
  return [...assemblySteps(batch), batch.isFixed ? withLengths(step, sizes) : step];
}

function batchSteps(batch: Batch, search: Search): Step[] {
  const [{ job, room }, { Candidates, Candidate }] = [batch, shader.structs];
  const head = Array<number>(Candidates.offsets.list / 4).fill(0);
  const list = job.filled('candidates', head, Candidates.offsets.list + Candidate.size * (room + 1));
  const indirect = job.scratch('testers', 12, INDIRECT);
  const ranges = { ...search.ranges, candidates: wholeStore(list) };
  const step = ([kernel, entry, outputCount]: Search['report'], threads: number): Step =>
    batch.step(kernel, entry, threads, { ranges, params: { outputCount } }, threads ? {} : { indirect });
  return [
    ...plainAndIndexedSteps(batch, search.query, (indexed) => listSteps(batch, search, indexed, ranges)),
    sizeStep(list, indirect),
    ...search.rank.map((kernel) => step(kernel, 0)),
    step([shader, 'chooseLowest', 0], 0),
    step(search.report, 1),
  ];
}

export function searchSteps(job: Planner, search: Search): Step[] {
  const batches = planBatches(job, { ...search.subject, bytesEach: shader.structs.Candidate.size });
  if (batches[0].room === 0) return [createStep(shader, 'pickNothing', 1, { ranges: search.ranges })];
  return [
    ...(search.before?.(batches[0].isIndexed) ?? []),
    ...batches.flatMap((batch) => batchSteps(batch, search)),
  ];
}

/** The keys that the GPU ranked each result by, for choosing among chunks. */
const keys = /* @__PURE__ */ new WeakMap<object, bigint>();

/** What `make` gives for the bytes of a `Picked`; or null, where they say that there is none. */
export function resultOf<T extends object>(floats: Float32Array, make: (picked: Picked) => T): T | null {
  const [words, at] = [new Uint32Array(floats.buffer), shader.structs.Picked.offsets];
  const [[x, y, depth, found], [a, b, c]] = [at.window, at.weights].map((start) =>
    floats.subarray(start / 4),
  );
  if (!found) return null;
  const result = make({ primitive: words[at.primitive / 4], window: [x, y, depth], weights: [a, b, c] });
  keys.set(result, (BigInt(words[at.closeness / 4]) << 32n) | BigInt(words[at.nearness / 4]));
  return result;
}

/** The best of the chunks' results, with the number in `field` counted as in the whole. */
export function mergeBest<K extends string, T extends Record<K, number>>(
  field: K,
): (parts: (T | null)[], firsts: number[]) => T | null {
  return (parts, firsts) => {
    const ranks = parts.map((part) => (part ? keys.get(part)! : 0n));
    const best = ranks.reduce((best, key, i) => (key > ranks[best] ? i : best), 0);
    return parts[best] ? { ...parts[best], [field]: firsts[best] + parts[best][field] } : null;
  };
}
