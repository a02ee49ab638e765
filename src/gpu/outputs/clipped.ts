import shader from '../../../shaders/kernels/clipped.wgsl';
import cutShader from '../../../shaders/kernels/cut.wgsl';
import { concatenate } from '../../geometry/memory.ts';
import { instanceCount } from '../../geometry/mesh.ts';
import type { Clipped } from '../../geometry/outputs.ts';
import { primitiveCount } from '../../geometry/topology.ts';
import { ClipspaceError } from '../../math/error.ts';
import { INDIRECT_BYTES, listCrossings, Masks, needCodes } from '../plan/compaction.ts';
import { NEEDS_CUTS } from '../plan/needs.ts';
import type { Planner } from '../plan/planner.ts';
import type { GpuOutput, Reader } from '../plan/output.ts';
import { plainAndIndexedSteps } from '../plan/spatial.ts';
import { elementRange, IN_VIEW, type Step, type StepFields, type Store } from '../plan/step.ts';
import { splitByBinding } from '../plan/tiles.ts';
import { INDIRECT } from '../plan/usage.ts';
import { mergeNumbers } from './numbers.ts';

const FLOATS = ['clip', 'window', 'weights'] as const;

const SIZES = { clip: 16, indices: 4, pieceClip: 16, pieceWindow: 16, pieceWeights: 16, pieceSource: 4 };

type Stores = Record<(typeof FLOATS)[number] | 'source' | 'indirect', Store>;

/** The pieces that the buffers hold. */
function capacityOf({ mesh, request, tuning }: Planner): number {
  const primitives = primitiveCount(mesh) * instanceCount(mesh);
  // A triangle cut by all 14 boundaries has 17 corners. Few are cut at all, and those that are outside free room.
  const usual =
    mesh.corners < 3 ? primitives : Math.min(15 * primitives, Math.ceil(primitives * 1.125) + 4096);
  return request.capacity ?? Math.min(usual, Math.floor(tuning.maxBuffer / (16 * mesh.corners)));
}

/** Count the crossings' pieces, scan, and then write each binding-sized part of the output. */
function stepsOf(masks: Masks, stores: Stores, cutters: Store | undefined): Step[] {
  const { mesh, tuning } = masks.batch.job;
  const capacity = stores.source.size / 4;
  const cut = (own: StepFields): Step[] =>
    cutters
      ? masks.steps(cutShader, 'cut', { ...own, constants: { CULLING: !!mesh.cull }, indirect: cutters })
      : [];
  const writes = splitByBinding(capacity, 16 * mesh.corners, tuning.maxBinding).flatMap(([first, end]) => {
    const [pieceClip, pieceWindow, pieceWeights] = FLOATS.map((part) =>
      elementRange(stores[part], 16 * mesh.corners, first, end),
    );
    const own = {
      ranges: {
        pieceClip,
        pieceWindow,
        pieceWeights,
        pieceSource: elementRange(stores.source, 4, first, end),
      },
      params: { firstOutput: first, outputCount: end - first },
    };
    return [
      ...cut(own),
      ...masks.steps(shader, 'writePieces', { ...own, constants: { PIECES: !!cutters } }, SIZES),
    ];
  });
  const scan = masks.scanSteps(stores.indirect, { inPieces: 1, capacity, perSurvivor: mesh.corners });
  return [...masks.classifySteps(IN_VIEW), ...cut({}), ...scan, ...writes];
}

async function read(reader: Reader, stores: Stores, corners: number): Promise<Clipped> {
  const [capacity, count] = [
    stores.source.size / 4,
    (await reader.array(Uint32Array, 5, stores.indirect))[4],
  ];
  if (count > capacity) {
    const message = `Clipping made ${count} pieces, and the job's capacity is ${capacity}. Prepare it with a capacity of at least ${count}.`;
    throw Object.assign(new ClipspaceError('capacity-exceeded', message), { needed: count });
  }
  const [source, clip, window, weights] = await Promise.all([
    reader.array(Uint32Array, count, stores.source),
    ...FLOATS.map((part) => reader.array(Float32Array, 4 * corners * count, stores[part])),
  ]);
  return { count, clip, window, weights, source };
}

export const clipped: GpuOutput<'clipped'> = {
  name: 'clipped',
  needs: NEEDS_CUTS,
  bytes: 32,
  plan(job) {
    const { corners } = job.mesh;
    const capacity = capacityOf(job);
    const [clip, window, weights] = FLOATS.map((part) =>
      job.output(`clipped.${part}`, 16 * corners * capacity),
    );
    const source = job.output('clipped.source', 4 * capacity);
    const stores = {
      clip,
      window,
      weights,
      source,
      indirect: job.output('clipped.indirect', INDIRECT_BYTES, INDIRECT),
    };
    const cutters = corners > 1 ? listCrossings(job) : undefined;
    needCodes(job);
    job.perVertex('clip');
    return {
      buffers: stores,
      batchSteps: (batch) =>
        plainAndIndexedSteps(batch, IN_VIEW, (indexed) =>
          stepsOf(new Masks(batch, indexed), stores, cutters),
        ),
      copied: () => [
        { store: stores.indirect },
        ...[clip, window, weights, source].map((store) => ({
          store,
          used: {
            counter: stores.indirect,
            word: 0,
            per: corners,
            bytes: store === source ? 4 : 16 * corners,
          },
        })),
      ],
      read: (reader) => read(reader, stores, corners),
    };
  },
  merge(parts, firsts) {
    const all = <K extends keyof Clipped>(key: K): Clipped[K][] => parts.map((part) => part[key]);
    const [clip, window, weights] = FLOATS.map((key) => concatenate<Float32Array>(Float32Array, all(key)));
    const source = mergeNumbers(all('source'), firsts);
    return { count: source.length, clip, window, weights, source };
  },
};
