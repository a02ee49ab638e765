// What the outputs that are lists of numbers share.
import shader from '../../../shaders/kernels/visible.wgsl';
import { concatenate } from '../../geometry/memory.ts';
import { instanceCount } from '../../geometry/mesh.ts';
import { primitiveCount } from '../../geometry/topology.ts';
import { planBatches } from '../plan/batches.ts';
import { INDIRECT_BYTES, Masks } from '../plan/compaction.ts';
import type { Planner } from '../plan/planner.ts';
import type { PlannedOutput } from '../plan/output.ts';
import type { Shader } from '../plan/shader.ts';
import { plainAndIndexedSteps } from '../plan/spatial.ts';
import { elementRange, type Query, type Step, type Store } from '../plan/step.ts';
import { splitByBinding } from '../plan/tiles.ts';
import { INDEX, INDIRECT } from '../plan/usage.ts';

/** The numbers of some primitives, their vertices, and the arguments that draw them. Two may be one store. */
export type Lists = Record<'primitives' | 'indices' | 'indirect', Store>;

/** The buffers of an output that lists primitives, and how to read them. */
export function planPrimitives(
  job: Planner,
  name: 'visible' | 'touched',
): PlannedOutput<Uint32Array> & { buffers: Lists } {
  const { mesh, request } = job;
  const capacity = primitiveCount(mesh) * instanceCount(mesh);
  // The number of a point that has no index is its vertex's number too, so one buffer serves as both.
  const isGiven = job.isGiven(`${name}.indices`) || job.isGiven(`${name}.primitives`);
  const same = request.readOnce || (mesh.corners === 1 && !mesh.indices && !isGiven);
  const primitives = job.output(`${name}.primitives`, 4 * capacity, INDEX);
  const indices = same ? primitives : job.output(`${name}.indices`, 4 * capacity * mesh.corners, INDEX);
  const indirect = job.output(`${name}.indirect`, INDIRECT_BYTES, INDIRECT);
  return {
    buffers: { primitives, indices, indirect },
    ...readingNumbers(primitives, indirect, 0, mesh.corners),
  };
}

/** Scans the masks, and writes the survivors' numbers; and their vertices, if `indices` is another store. */
export function numberSteps(masks: Masks, { primitives: numbers, indices, indirect }: Lists): Step[] {
  const { job, end: last, assembly } = masks.batch;
  const { corners } = assembly;
  const WITH_INDICES = indices !== numbers;
  // Compaction only moves a primitive towards the start, so a batch cannot write beyond its own end.
  const writes = splitByBinding(last, 4 * corners, job.tuning.maxBinding).flatMap(([first, end]) => {
    const ranges = {
      numbers: elementRange(numbers, 4, first, end),
      corners: WITH_INDICES ? elementRange(indices, 4 * corners, first, end) : undefined,
    };
    const params = { firstOutput: first, outputCount: end - first };
    const own = { constants: { WITH_INDICES }, ranges, params };
    return masks.steps(shader, 'writeVisible', own, { numbers: 4, corners: 4, indices: 4 });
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
export function filterSteps(job: Planner, predicate: Shader, query: Query, lists: Lists): Step[] {
  return planBatches(job, { kind: 'vertices', stages: [], withPositions: true }).flatMap((batch) =>
    plainAndIndexedSteps(batch, query, (indexed) => {
      const masks = new Masks(batch, indexed);
      return [...masks.filterSteps(predicate, query), ...numberSteps(masks, lists)];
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
