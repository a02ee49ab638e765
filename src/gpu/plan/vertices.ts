// Plans the vertex passes, which fill whichever stages the outputs have asked the planner for.
import shader from '../../../shaders/kernels/vertices.wgsl';
import type { Planner } from './planner.ts';
import type { Kernel } from './shader.ts';
import type { Step } from './step.ts';
import { type SweepOptions, sweepSteps } from './sweep.ts';

/** The bytes that each stage stores for a vertex, by the stage's name in the shaders. */
export const STAGE_BYTES = { clip: 16, codes: 4, ndc: 16, window: 16, sides: 4 } as const;

export type VertexStage = keyof typeof STAGE_BYTES;

/** Plans a sweep of one kernel of vertices.wgsl, with every stage bound that it uses and that has a store. */
function passSteps(planner: Planner, name: string, constants: Kernel['constants'] = {}): Step[] {
  const { stores, tuning } = planner;
  // On a real GPU, the threads of a workgroup reduce their bounds together.
  const entry = constants.BOUNDS && !tuning.software ? `${name}Together` : name;
  const perVertex: SweepOptions['perVertex'] = [];
  for (const [stage, bytes] of Object.entries(STAGE_BYTES)) {
    const store = stores.get(stage);
    const isUsed = store && shader.entries[entry].bindings.some(({ name }) => name === stage);
    if (isUsed) perVertex.push({ name: stage, store, bytes });
  }
  return sweepSteps(planner, {
    kernel: { shader, entry, constants },
    input: planner.fetched('positions'),
    perVertex,
    totals: stores.get('totals'),
  });
}

/** Claims the stores between the staged passes, since each pass reads what the one before it stored. */
export function claimStagedStores(planner: Planner): void {
  const { stores } = planner;
  if (stores.has('window') || stores.has('bounds')) planner.perVertex('ndc');
  if (stores.has('ndc')) planner.perVertex('codes');
  if (stores.has('codes')) planner.perVertex('clip');
}

/** Plans a pass for each stage. */
function stagedSteps(planner: Planner): Step[] {
  const has = (name: string): boolean => planner.stores.has(name);
  const passes: Step[][] = [];
  if (has('clip')) passes.push(passSteps(planner, 'transformPass', { CODES: has('codes') }));
  if (has('codes')) passes.push(passSteps(planner, 'clipCodePass'));
  if (has('ndc')) passes.push(passSteps(planner, 'dividePass'));
  if (has('window') || has('bounds')) {
    passes.push(passSteps(planner, 'viewportPass', { WINDOW: has('window'), BOUNDS: has('bounds') }));
  }
  return passes.flat();
}

/** Plans one pass that goes through all the stages, and stores only those that are wanted. */
function fusedSteps(planner: Planner): Step[] {
  const { stores } = planner;
  const wanted = {
    CLIP: stores.has('clip'),
    CODES: stores.has('codes'),
    NDC: stores.has('ndc'),
    WINDOW: stores.has('window'),
    BOUNDS: stores.has('bounds'),
  };
  return Object.values(wanted).includes(true) ? passSteps(planner, 'fused', wanted) : [];
}

export function vertexSteps(planner: Planner): Step[] {
  return planner.request.staged ? stagedSteps(planner) : fusedSteps(planner);
}

/** Whether an output needs the vertex passes to visit every vertex. */
export function storesAllVertices({ outputPaths }: Planner): boolean {
  return outputPaths.has('bounds') || Object.keys(STAGE_BYTES).some((stage) => outputPaths.has(stage));
}

/** Plans the pass that stores `sides`: each vertex's clip code, and on which sides of the cursor it lies. */
export function sideSteps(planner: Planner): Step[] {
  return sweepSteps(planner, {
    kernel: { shader, entry: 'fused', constants: { CODES: true, FOCUSED: true } },
    input: planner.fetched('positions'),
    perVertex: [{ name: 'codes', store: planner.stores.get('sides')!, bytes: STAGE_BYTES.sides }],
  });
}
