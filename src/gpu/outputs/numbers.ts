// What the outputs that are lists of numbers share.
import shader from '../../../shaders/kernels/visible.wgsl';
import { concatenate } from '../../geometry/memory.ts';
import { batchesOf } from '../plan/batches.ts';
import { Masks } from '../plan/compaction.ts';
import type { Planner } from '../plan/planner.ts';
import type { PlannedOutput } from '../plan/output.ts';
import type { Shader } from '../plan/shader.ts';
import { eitherWay } from '../plan/spatial.ts';
import { elements, type Query, type Step, type Store } from '../plan/step.ts';
import { partsOf } from '../plan/tiles.ts';

/** Scans the masks, and writes the survivors' numbers; and their vertices, if `indices` is another store. */
export function numberSteps(masks: Masks, numbers: Store, indices: Store, indirect: Store): Step[] {
  const { job, end: last, assembly } = masks.batch;
  const { corners } = assembly;
  const WITH_INDICES = indices !== numbers;
  // Compaction only moves a primitive towards the start, so a batch cannot write beyond its own end.
  const writes = partsOf(last, 4 * corners, job.tuning.maxBinding).flatMap(([first, end]) => {
    const ranges = {
      numbers: elements(numbers, 4, first, end),
      corners: WITH_INDICES ? elements(indices, 4 * corners, first, end) : undefined,
    };
    const params = { firstOutput: first, outputCount: end - first };
    return masks.steps(
      shader,
      'writeVisible',
      { constants: { WITH_INDICES }, ranges, params },
      { numbers: 4, corners: 4, indices: 4 },
    );
  });
  return [...masks.scanSteps(indirect, { capacity: numbers.size / 4, perSurvivor: corners }), ...writes];
}

/** The chunks' lists as one, numbered as in the whole. */
export function mergeNumbers(parts: Uint32Array[], firsts: number[]): Uint32Array {
  for (const [k, part] of parts.entries())
    for (let i = 0; firsts[k] > 0 && i < part.length; i++) part[i] += firsts[k];
  return concatenate<Uint32Array>(Uint32Array, parts);
}

/** Filters a mesh's vertices straight from their positions into a list. */
export function filterSteps(
  job: Planner,
  predicate: Shader,
  query: Query,
  numbers: Store,
  indices: Store,
  indirect: Store,
): Step[] {
  return batchesOf(job, { things: 'vertices', stages: [], withPositions: true }).flatMap((batch) =>
    eitherWay(batch, query, (indexed) => {
      const masks = new Masks(batch, indexed);
      return [...masks.filterSteps(predicate, query), ...numberSteps(masks, numbers, indices, indirect)];
    }),
  );
}

/** How to read a list whose length is `word` of the draw arguments, over `per`. */
export function readingNumbers(
  numbers: Store,
  counter: Store,
  word: number,
  per: number,
): Pick<PlannedOutput<Uint32Array>, 'copied' | 'read'> {
  return {
    copied: () => [{ store: counter }, { store: numbers, used: { counter, word, per, bytes: 4 } }],
    read: async (reader) =>
      reader.array(Uint32Array, (await reader.array(Uint32Array, word + 1, counter))[word] / per, numbers),
  };
}
