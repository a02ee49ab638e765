// The `clipped` output: the pieces that clipping leaves of the primitives, in order.
import shader from '../../../shaders/kernels/clipped.wgsl';
import cutShader from '../../../shaders/kernels/cut.wgsl';
import { concatenate } from '../../geometry/memory.ts';
import { instanceCount } from '../../geometry/mesh.ts';
import type { Clipped } from '../../geometry/outputs.ts';
import { primitiveCount } from '../../geometry/topology.ts';
import { ClipspaceError } from '../../math/error.ts';
import { claimCodes, INDIRECT_BYTES, listCrossings, Masks } from '../plan/compaction.ts';
import { NEEDS_CUTS } from '../plan/needs.ts';
import type { Copy, GpuOutput, Reader } from '../plan/output.ts';
import type { Planner } from '../plan/planner.ts';
import { plainAndIndexedSteps } from '../plan/spatial.ts';
import { elementRange, IN_VIEW, type Step, type StepFields, type Store } from '../plan/step.ts';
import { splitByBinding } from '../plan/tiles.ts';
import { INDIRECT } from '../plan/usage.ts';
import { mergeNumbers, VERTEX_COUNT_WORD } from './numbers.ts';

type PieceStores = Record<'clip' | 'window' | 'weights' | 'source' | 'indirect', Store>;

/** A corner has a vec4f in each of `clip`, `window` and `weights`. A piece has a u32 in `source`. */
const CORNER_BYTES = 16;
const SOURCE_BYTES = 4;

/** The size of an element of each array of `writePieces`, for `withLengths`. */
const ELEMENT_BYTES = {
  clip: 16,
  indices: 4,
  pieceClip: 16,
  pieceWindow: 16,
  pieceWeights: 16,
  pieceSource: 4,
};

/** This word of the draw arguments counts all the pieces, even those that did not fit. */
const PIECES_NEEDED_WORD = 4;

/** A triangle that all 14 boundaries cut has 17 corners, and so this many pieces. */
const MOST_PIECES = 15;

/** Chooses how many pieces the buffers hold. */
function chooseCapacity({ mesh, request, tuning }: Planner): number {
  const primitives = primitiveCount(mesh) * instanceCount(mesh);
  // Few triangles are cut at all, and those that are outside free space. So an eighth more is usually enough.
  const forTriangles = Math.min(MOST_PIECES * primitives, Math.ceil(primitives * 1.125) + 4096);
  const usual = mesh.corners < 3 ? primitives : forTriangles;
  const mostInBuffer = Math.floor(tuning.maxBuffer / (CORNER_BYTES * mesh.corners));
  return request.capacity ?? Math.min(usual, mostInBuffer);
}

/**
 * Counts the crossings' pieces, scans, and then writes each binding-sized part of the output. `perCrossing` sizes a
 * dispatch with a thread for each crossing. Points have no crossings, and no such store.
 */
function pieceSteps(masks: Masks, stores: PieceStores, perCrossing: Store | undefined): Step[] {
  const { mesh, tuning } = masks.batch.planner;
  const capacity = stores.source.size / SOURCE_BYTES;
  const pieceBytes = CORNER_BYTES * mesh.corners;
  const constants = { CULLING: !!mesh.cull, PIECES: !!perCrossing };

  const cutSteps = (fields: StepFields): Step[] =>
    perCrossing ? masks.steps(cutShader, 'cut', { ...fields, constants, indirect: perCrossing }) : [];

  const writes = splitByBinding(capacity, pieceBytes, tuning.maxBinding).flatMap(({ first, end }) => {
    const ranges = {
      pieceClip: elementRange(stores.clip, pieceBytes, first, end),
      pieceWindow: elementRange(stores.window, pieceBytes, first, end),
      pieceWeights: elementRange(stores.weights, pieceBytes, first, end),
      pieceSource: elementRange(stores.source, SOURCE_BYTES, first, end),
    };
    const params = { firstOutput: first, outputCount: end - first };
    return [
      ...cutSteps({ ranges, params: { ...params, isSecondPass: 1 } }),
      ...masks.steps(shader, 'writePieces', { ranges, params, constants }, ELEMENT_BYTES),
    ];
  });
  const scan = masks.scanSteps(stores.indirect, { inPieces: 1, capacity, verticesEach: mesh.corners });
  return [...masks.classifySteps(IN_VIEW), ...cutSteps({}), ...scan, ...writes];
}

/** A read copies the draw arguments, and of the rest only the pieces that those count. */
function pieceCopies(stores: PieceStores, corners: number): Copy[] {
  const usedPart = (store: Store, bytes: number): Copy => ({
    store,
    used: { counter: stores.indirect, word: VERTEX_COUNT_WORD, per: corners, bytes },
  });
  const pieceBytes = CORNER_BYTES * corners;
  return [
    { store: stores.indirect },
    usedPart(stores.clip, pieceBytes),
    usedPart(stores.window, pieceBytes),
    usedPart(stores.weights, pieceBytes),
    usedPart(stores.source, SOURCE_BYTES),
  ];
}

async function readPieces(reader: Reader, stores: PieceStores, corners: number): Promise<Clipped> {
  const capacity = stores.source.size / SOURCE_BYTES;
  const drawArguments = await reader.array(Uint32Array, PIECES_NEEDED_WORD + 1, stores.indirect);
  const count = drawArguments[PIECES_NEEDED_WORD];
  if (count > capacity) {
    const message = `Clipping made ${count} pieces, and the job's capacity is ${capacity}. Prepare it with a capacity of at least ${count}.`;
    throw Object.assign(new ClipspaceError('capacity-exceeded', message), { needed: count });
  }
  const floats = 4 * corners * count;
  const [source, clip, window, weights] = await Promise.all([
    reader.array(Uint32Array, count, stores.source),
    reader.array(Float32Array, floats, stores.clip),
    reader.array(Float32Array, floats, stores.window),
    reader.array(Float32Array, floats, stores.weights),
  ]);
  return { count, clip, window, weights, source };
}

function mergePieces(parts: Clipped[], firsts: number[]): Clipped {
  const join = (field: 'clip' | 'window' | 'weights'): Float32Array => {
    const arrays = parts.map((part) => part[field]);
    return concatenate<Float32Array>(Float32Array, arrays);
  };
  const clip = join('clip');
  const window = join('window');
  const weights = join('weights');
  const sources = parts.map((part) => part.source);
  const source = mergeNumbers(sources, firsts);
  return { count: source.length, clip, window, weights, source };
}

export const clipped: GpuOutput<'clipped'> = {
  name: 'clipped',
  needs: NEEDS_CUTS,
  bytes: 32,
  plan(planner) {
    const { corners } = planner.mesh;
    const capacity = chooseCapacity(planner);
    const size = CORNER_BYTES * corners * capacity;
    const stores = {
      clip: planner.output('clipped.clip', size),
      window: planner.output('clipped.window', size),
      weights: planner.output('clipped.weights', size),
      source: planner.output('clipped.source', SOURCE_BYTES * capacity),
      indirect: planner.output('clipped.indirect', INDIRECT_BYTES, INDIRECT),
    };
    const perCrossing = corners > 1 ? listCrossings(planner) : undefined;
    claimCodes(planner);
    planner.perVertex('clip');
    return {
      buffers: stores,
      batchSteps: (batch) =>
        plainAndIndexedSteps(batch, IN_VIEW, (indexed) =>
          pieceSteps(new Masks(batch, indexed), stores, perCrossing),
        ),
      copied: () => pieceCopies(stores, corners),
      read: (reader) => readPieces(reader, stores, corners),
    };
  },
  merge: mergePieces,
};
