// What the outputs that are lists of numbers share: their buffers, the steps that write them, and how they are read.
import shader from '../../../shaders/kernels/visible.wgsl';
import { concatenate } from '../../geometry/memory.ts';
import { instanceCount, isPointCloud } from '../../geometry/mesh.ts';
import { primitiveCount } from '../../geometry/topology.ts';
import { planBatches } from '../plan/batches.ts';
import { INDIRECT_BYTES, Masks } from '../plan/compaction.ts';
import type { PlannedOutput } from '../plan/output.ts';
import type { Planner } from '../plan/planner.ts';
import type { Shader } from '../plan/shader.ts';
import { plainAndIndexedSteps } from '../plan/spatial.ts';
import { elementRange, type IndexQuery, type Step, type Store } from '../plan/step.ts';
import { splitByBinding } from '../plan/tiles.ts';
import { INDEX, INDIRECT } from '../plan/usage.ts';

/** The words of an indirect draw's arguments that count its vertices, and its instances. */
export const VERTEX_COUNT_WORD = 0;
export const INSTANCE_COUNT_WORD = 1;

/** The size of an element of each array of `writeVisible`, for `withLengths`. */
const ELEMENT_BYTES = { numbers: 4, corners: 4, indices: 4 };

/** The numbers of some primitives, their vertices, and the arguments that draw them. The first two may be one store. */
export type ListStores = Record<'primitives' | 'indices' | 'indirect', Store>;

/** Where a list's length is: it is one `word` of the draw arguments in `counter`, divided by `per`. */
interface ListLength {
  counter: Store;
  word: number;
  per: number;
}

/** Plans how to read a list of numbers whose length only the GPU knows. */
export function listReadback(
  numbers: Store,
  { counter, word, per }: ListLength,
): Pick<PlannedOutput<Uint32Array>, 'copied' | 'read'> {
  return {
    copied: () => [{ store: counter }, { store: numbers, used: { counter, word, per, bytes: 4 } }],
    async read(reader) {
      const drawArguments = await reader.array(Uint32Array, word + 1, counter);
      return reader.array(Uint32Array, drawArguments[word] / per, numbers);
    },
  };
}

/** Plans the buffers of an output that lists primitives, and how to read them. */
export function planPrimitives(
  planner: Planner,
  name: 'visible' | 'touched',
): PlannedOutput<Uint32Array> & { buffers: ListStores } {
  const { mesh, request } = planner;
  const capacity = primitiveCount(mesh) * instanceCount(mesh);
  // The number of a point that has no index is its vertex's number too, so one buffer serves as both. A result that is
  // only read back needs no indices at all.
  const isGiven = planner.isGiven(`${name}.indices`) || planner.isGiven(`${name}.primitives`);
  const hasOneList = request.readOnce || (isPointCloud(mesh) && !isGiven);

  const primitives = planner.output(`${name}.primitives`, 4 * capacity, INDEX);
  const indices = hasOneList
    ? primitives
    : planner.output(`${name}.indices`, 4 * capacity * mesh.corners, INDEX);
  const indirect = planner.output(`${name}.indirect`, INDIRECT_BYTES, INDIRECT);
  return {
    buffers: { primitives, indices, indirect },
    ...listReadback(primitives, { counter: indirect, word: VERTEX_COUNT_WORD, per: mesh.corners }),
  };
}

/** Scans the masks, and writes the survivors' numbers. If `indices` is another store, it writes their vertices too. */
export function numberSteps(masks: Masks, { primitives, indices, indirect }: ListStores): Step[] {
  const { batch } = masks;
  const { corners } = batch.assembly;
  const withIndices = indices !== primitives;
  // Compaction only moves a primitive towards the start, so a batch cannot write beyond its own end.
  const parts = splitByBinding(batch.end, 4 * corners, batch.planner.tuning.maxBinding);
  const writes = parts.flatMap(({ first, end }) => {
    const fields = {
      span: masks.longSpan,
      constants: { WITH_INDICES: withIndices },
      ranges: {
        numbers: elementRange(primitives, 4, first, end),
        corners: withIndices ? elementRange(indices, 4 * corners, first, end) : undefined,
      },
      params: { firstOutput: first, outputCount: end - first },
    };
    return masks.steps(shader, 'writeVisible', fields, ELEMENT_BYTES);
  });
  const scan = masks.scanSteps(indirect, { capacity: primitives.size / 4, verticesEach: corners });
  return [...scan, ...writes];
}

/** Filters a mesh's vertices straight from their positions into a list. `filter` includes filter.wgsl. */
export function filterSteps(planner: Planner, filter: Shader, query: IndexQuery, stores: ListStores): Step[] {
  const batches = planBatches(planner, { kind: 'vertices', stages: [], withPositions: true });
  return batches.flatMap((batch) =>
    plainAndIndexedSteps(batch, query, (indexed) => {
      const masks = new Masks(batch, indexed);
      return [...masks.filterSteps(filter, query), ...numberSteps(masks, stores)];
    }),
  );
}

/** Joins the chunks' lists into one. It first renumbers each, in place, as in the whole. */
export function mergeNumbers(parts: Uint32Array[], firsts: number[]): Uint32Array {
  for (const [chunk, part] of parts.entries()) {
    const first = firsts[chunk];
    if (first > 0) {
      for (let i = 0; i < part.length; i++) part[i] += first;
    }
  }
  return concatenate<Uint32Array>(Uint32Array, parts);
}
