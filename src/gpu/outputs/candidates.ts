// The steps that `picked` and `nearest` share. Each lists candidates at the cursor, ranks them and reports the best.
import shader from '../../../shaders/kernels/candidates.wgsl';
import type { BatchContents } from '../plan/assembly.ts';
import type { Batch } from '../plan/batch.ts';
import { planBatches } from '../plan/batches.ts';
import { findLongSpan, MASK_BITS } from '../plan/compaction.ts';
import { assemblySteps } from '../plan/gather.ts';
import type { Planner } from '../plan/planner.ts';
import type { Shader } from '../plan/shader.ts';
import { DISPATCH_ARGUMENT_BYTES, sizeStep } from '../plan/size.ts';
import { plainAndIndexedSteps, probeSteps } from '../plan/spatial.ts';
import { createStep, type IndexQuery, type Step, type Store, wholeStore, withLengths } from '../plan/step.ts';
import { INDIRECT } from '../plan/usage.ts';

/** The size of an element of each array that the listing kernels read, for `withLengths`. */
const ELEMENT_BYTES = { words: 4, quads: 16, indices: 4, sides: 4 };

/** One dispatch of a kernel that works on the list of candidates. */
interface CandidatePass {
  shader: Shader;
  entry: string;
  /** Whether it is the later dispatch of a kernel that runs twice. */
  isSecondPass?: boolean;
}

/** How an output finds its candidates, ranks them and reports the best. */
export interface CursorSearch {
  query: IndexQuery;
  subject: Omit<BatchContents, 'bytesPerPrimitive'>;
  /** The bindings that the result goes to. */
  ranges: Step['ranges'];
  /** Points are listed by a shader that includes cursor-filter.wgsl. Lines and triangles need none. */
  filter?: Shader;
  /** The steps that must run before the first batch, given whether the job has a spatial index. */
  before?(isIndexed: boolean): Step[];
  /** These run in order, with a thread for each candidate. */
  rank: CandidatePass[];
  /** This runs last, on one thread. */
  report: CandidatePass;
}

/** Lists the candidates among the leaves that the spatial index finds. */
function indexedListSteps(batch: Batch, { query, filter }: CursorSearch, ranges: Step['ranges']): Step[] {
  if (filter) return probeSteps(batch, query, filter, 'filterFound', { ranges });
  return probeSteps(batch, query, shader, 'probeCandidates', { ranges });
}

/** Lists the candidates among all of a batch's primitives. */
function plainListSteps(batch: Batch, { filter }: CursorSearch, ranges: Step['ranges']): Step[] {
  const { software } = batch.planner.tuning;
  const wordSpan = software ? MASK_BITS : 1;
  const span = filter ? findLongSpan(batch) : wordSpan;
  const filterEntry = software ? 'filterWords' : 'filterEach';
  const entry = filter ? filterEntry : 'listCandidates';
  const step = batch.step(filter ?? shader, entry, batch.capacity / span, {
    constants: { SPAN: wordSpan },
    params: { span },
    ranges,
  });
  return [...assemblySteps(batch), batch.hasFixedLengths ? withLengths(step, ELEMENT_BYTES) : step];
}

/** A `Candidates` of candidates.wgsl with space for all of a batch. Its counters start at 0. */
function candidateList(batch: Batch): Store {
  const { Candidates, Candidate } = shader.structs;
  const headBytes = Candidates.offsets.list;
  const head = Array<number>(headBytes / 4).fill(0);
  return batch.planner.filledScratch('candidates', head, headBytes + Candidate.size * (batch.capacity + 1));
}

function batchSteps(batch: Batch, search: CursorSearch): Step[] {
  const list = candidateList(batch);
  const indirect = batch.planner.scratch('testers', DISPATCH_ARGUMENT_BYTES, INDIRECT);
  const ranges = { ...search.ranges, candidates: wholeStore(list) };

  const passStep = (pass: CandidatePass, threads: number, indirect?: Store): Step => {
    const params = { isSecondPass: pass.isSecondPass ? 1 : 0 };
    return batch.step(pass.shader, pass.entry, threads, { ranges, params, indirect });
  };
  // Only the GPU knows how many candidates there are, so it sizes these dispatches.
  const forEachCandidate = (pass: CandidatePass): Step => passStep(pass, 0, indirect);
  const listSteps = (indexed: boolean): Step[] =>
    indexed ? indexedListSteps(batch, search, ranges) : plainListSteps(batch, search, ranges);

  return [
    ...plainAndIndexedSteps(batch, search.query, listSteps),
    sizeStep(list, indirect),
    ...search.rank.map(forEachCandidate),
    forEachCandidate({ shader, entry: 'chooseLowest' }),
    passStep(search.report, 1),
  ];
}

export function searchSteps(planner: Planner, search: CursorSearch): Step[] {
  const batches = planBatches(planner, {
    ...search.subject,
    bytesPerPrimitive: shader.structs.Candidate.size,
  });
  const [first] = batches;
  if (first.capacity === 0) return [createStep(shader, 'pickNothing', 1, { ranges: search.ranges })];
  const before = search.before?.(first.hasSpatialIndex) ?? [];
  return [...before, ...batches.flatMap((batch) => batchSteps(batch, search))];
}
