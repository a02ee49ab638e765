// The vertex passes, which fill whichever stages the outputs have asked the planner for.
import shader from '../../../shaders/kernels/vertices.wgsl';
import type { Planner } from './planner.ts';
import type { Kernel } from './shader.ts';
import type { Step } from './step.ts';
import { type Sweep, sweepSteps } from './sweep.ts';

/** The bytes for each vertex of every stage, by its name in the shaders. */
export const STAGE_BYTES = { clip: 16, codes: 4, ndc: 16, window: 16, sides: 4 } as const;

function pass(job: Planner, name: string, constants: Kernel['constants'] = {}): Step[] {
  const entry = constants.BOUNDS && !job.tuning.software ? `${name}Together` : name;
  const perVertex = Object.entries(STAGE_BYTES).flatMap(([name, bytes]): Sweep['perVertex'] => {
    const store = job.stores.get(name);
    return store && shader.entries[entry].bindings.some(([used]) => used === name)
      ? [[name, store, bytes]]
      : [];
  });
  const input = job.fetched('positions');
  return sweepSteps(job, {
    kernel: { shader, entry, constants },
    input,
    perVertex,
    totals: job.stores.get('totals'),
  });
}

function stagedSteps(job: Planner): Step[] {
  const has = (name: string): boolean => job.stores.has(name);
  const mapped = has('window') || has('bounds');
  // Each pass reads what the one before it stored.
  if (mapped) job.perVertex('ndc');
  if (has('ndc')) job.perVertex('codes');
  if (has('codes')) job.perVertex('clip');
  return [
    ...(has('clip') ? pass(job, 'transformPass', { CODES: has('codes') }) : []),
    ...(has('codes') ? pass(job, 'clipCodePass') : []),
    ...(has('ndc') ? pass(job, 'dividePass') : []),
    ...(mapped ? pass(job, 'viewportPass', { WINDOW: has('window'), BOUNDS: has('bounds') }) : []),
  ];
}

function fusedSteps(job: Planner): Step[] {
  const [CLIP, CODES, NDC, WINDOW, BOUNDS] = ['clip', 'codes', 'ndc', 'window', 'bounds'].map((name) =>
    job.stores.has(name),
  );
  if (!(CLIP || CODES || NDC || WINDOW || BOUNDS)) return [];
  return pass(job, 'fused', { CLIP, CODES, NDC, WINDOW, BOUNDS });
}

export function vertexSteps(job: Planner): Step[] {
  return (job.request.staged ? stagedSteps : fusedSteps)(job);
}

/** Whether an output needs the vertex passes to visit every vertex. */
export function storesAllVertices({ paths }: Planner): boolean {
  return paths.has('bounds') || Object.keys(STAGE_BYTES).some((stage) => paths.has(stage));
}

/** A pass that stores `sides`: the clip codes, and on which sides of the cursor each vertex is. */
export function sideSteps(job: Planner): Step[] {
  const kernel = { shader, entry: 'fused', constants: { CODES: true, FOCUSED: true } };
  return sweepSteps(job, {
    kernel,
    input: job.fetched('positions'),
    perVertex: [['codes', job.stores.get('sides')!, 4]],
  });
}
