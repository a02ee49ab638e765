// The dispatches that work on primitives: classify, scan and write, for one batch after another.
import classifyShader from '../../shaders/classify.wgsl';
import clippedShader from '../../shaders/clipped.wgsl';
import gatherShader from '../../shaders/gather.wgsl';
import scanShader from '../../shaders/scan.wgsl';
import visibleShader from '../../shaders/visible.wgsl';
import { instanceCount, type Mesh } from '../geometry/mesh.ts';
import { primitiveCount } from '../geometry/topology.ts';
import type { Inputs, OutputStores } from './plan-stores.ts';
import { planStrips } from './plan-strips.ts';
import { VERTEX_BYTES, type VertexStores } from './plan-vertices.ts';
import {
  elements,
  elementsPerBinding,
  GRAIN,
  inputRange,
  scratch,
  type Step,
  type Store,
  type Tile,
  tiles,
  whole,
} from './plan.ts';
import type { Kernel, Shader } from './shader.ts';
import type { Tuning } from './tuning.ts';

/** Within what three levels of scan can sum, and what one dispatch can start a thread for each of. */
const MAX_BATCH = 2 ** 22;
const WORD = 32;

type VertexData = 'codes' | 'clip' | 'distances';

/** What the steps of one batch share. */
interface Batch {
  count: number;
  /** The number of the primitive after its last. */
  end: number;
  step(
    shader: Shader,
    entry: string,
    threads: number,
    own?: Partial<Pick<Step, 'ranges' | 'params'> & Pick<Kernel, 'constants'>>,
  ): Step;
}

/** A large step with the length of one of its arrays of u32 made known, where the adapter gains by it. */
function withLength(step: Step, name: string, tuning: Tuning): Step {
  if (step.params.count < tuning.fixedRun) return step;
  return { ...step, kernel: { ...step.kernel, lengths: { [name]: step.ranges[name]!.size / 4 } } };
}

/** The binding-sized parts of a compacted output, as `[first, end]`. */
function parts(capacity: number, bytes: number, tuning: Tuning): [first: number, end: number][] {
  return Array.from(tiles(1, capacity, elementsPerBinding(tuning.maxBinding, bytes)), ({ first, count }) => [
    first,
    first + count,
  ]);
}

function scanSteps(batch: Batch, PIECES: boolean, indirect: Store, capacity: number): Step[] {
  const own = { constants: { PIECES }, ranges: { draw: whole(indirect) }, params: { outputCount: capacity } };
  const fan = scanShader.entries.scanMiddle.threads;
  return [
    batch.step(scanShader, 'scanWords', batch.count / WORD / fan, own),
    batch.step(scanShader, 'scanMiddle', 1, own),
    batch.step(scanShader, 'scanTop', 1, own),
  ];
}

function visibleSteps(
  batch: Batch,
  stores: NonNullable<OutputStores['visible']>,
  corners: number,
  span: number,
  tuning: Tuning,
): Step[] {
  const WITH_INDICES = stores.indices !== stores.primitives;
  // Compaction only moves a primitive towards the start, so a batch cannot write beyond its own end.
  const writes = parts(batch.end, 4 * corners, tuning).map(([first, end]) =>
    batch.step(visibleShader, 'writeVisible', batch.count / span, {
      constants: { WITH_INDICES, SPAN: span },
      ranges: {
        numbers: elements(stores.primitives, 4, first, end),
        corners: WITH_INDICES ? elements(stores.indices, 4 * corners, first, end) : undefined,
      },
      params: { firstOutput: first, outputCount: end - first },
    }),
  );
  return [
    ...scanSteps(batch, false, stores.indirect, stores.primitives.size / 4),
    ...writes.map((step) => withLength(step, 'numbers', tuning)),
  ];
}

function clippedSteps(
  batch: Batch,
  stores: NonNullable<OutputStores['clipped']>,
  corners: number,
  span: number,
  tuning: Tuning,
  PLANES: boolean,
): Step[] {
  const capacity = stores.source.size / 4;
  // Only the GPU knows how many primitives cross. A fixed number of threads share them, however many there are.
  const cutters = Math.min(batch.count, tuning.software ? 512 : 65536);
  const cut = (own: Partial<Step>): Step[] =>
    corners > 1
      ? [batch.step(clippedShader, 'cut', cutters, { ...own, constants: { PIECES: true, PLANES } })]
      : [];
  const writes = parts(capacity, 16 * corners, tuning).flatMap(([first, end]) => {
    const [pieceClip, pieceWindow, pieceWeights] = [stores.clip, stores.window, stores.weights].map((store) =>
      elements(store, 16 * corners, first, end),
    );
    const own = {
      ranges: { pieceClip, pieceWindow, pieceWeights, pieceSource: elements(stores.source, 4, first, end) },
      params: { firstOutput: first, outputCount: end - first },
    };
    return [
      batch.step(clippedShader, 'writeUncut', batch.count / span, {
        ...own,
        constants: { PIECES: corners > 1, SPAN: span },
      }),
      ...cut(own),
    ];
  });
  return [...cut({}), ...scanSteps(batch, true, stores.indirect, capacity), ...writes];
}

/** Returns the steps for a view with clip planes or without. The two share their scratch buffers. */
export function planPrimitives(
  mesh: Mesh,
  inputs: Inputs,
  vertexStores: VertexStores,
  outputs: OutputStores,
  tuning: Tuning,
): (planes: boolean) => Step[] {
  const { visible, clipped } = outputs;
  if (!visible && !clipped) return () => [];
  const { corners } = mesh;
  const vertices = mesh.positions.count;
  const each = vertices && primitiveCount(mesh);
  const cutting = !!clipped && corners > 1;
  const strips =
    mesh.strip && inputs.indices && each > 0 ? planStrips(mesh, inputs.indices, tuning) : undefined;
  const indices = strips?.list ?? inputs.indices;

  const read: VertexData[] = cutting
    ? ['codes', 'clip', 'distances']
    : clipped
      ? ['codes', 'clip']
      : ['codes'];
  const widest = VERTEX_BYTES[read[read.length - 1]];
  const maxVertices = elementsPerBinding(tuning.maxBinding, widest);
  const GATHERED = !!indices && vertices > maxVertices;
  const limit = Math.min(MAX_BATCH, elementsPerBinding(tuning.maxBinding, widest * corners));
  const batches = [...tiles(instanceCount(mesh), each, limit, maxVertices / vertices)];
  const largest = batches.length > 0 ? batches[0].instances * batches[0].count : 0;

  const { Masks, Word, Crossings, Crossing } = classifyShader.structs;
  const masks = whole(scratch('masks', Masks.offsets.words + Word.size * (Math.floor(largest / WORD) + 1)));
  const crossings = cutting
    ? whole(scratch('crossings', Crossings.offsets.list + Crossing.size * (largest + 1)))
    : undefined;
  const byCorner = Object.fromEntries(
    read.map((name) => [name, whole(scratch(`gathered ${name}`, VERTEX_BYTES[name] * corners * largest))]),
  );
  const topology = {
    CORNERS: corners,
    INDEX_BYTES: indices?.bytes ?? 0,
    STRIP: mesh.strip && !indices,
    ASSEMBLED: !!strips,
    INSTANCED: !!mesh.instances,
    GATHERED,
  };

  const batchOf = (tile: Tile, data: VertexData[]): Batch => {
    const count = tile.instances * tile.count;
    const lastInstance = tile.firstInstance + tile.instances - 1;
    // With indices a primitive may use any vertex of its instance. Without, a batch's vertices are consecutive.
    const advance = mesh.strip ? 1 : corners;
    const [from, to] = indices
      ? [0, vertices]
      : [tile.first * advance, (tile.first + tile.count - 1) * advance + corners];
    const start = tile.firstInstance * vertices + from;
    const firstVertex = start - (start % GRAIN);
    const [range, skipped = 0] =
      indices && count > 0 ? inputRange(indices, tile.first * corners, tile.count * corners) : [];
    const ranges = {
      masks,
      crossings,
      // An assembled list is bound whole, since its count is at its start.
      indices: strips ? whole(strips.list.store) : range,
      ...Object.fromEntries(
        data.map((name) => [
          name,
          GATHERED
            ? byCorner[name]
            : elements(vertexStores[name], VERTEX_BYTES[name], firstVertex, lastInstance * vertices + to),
        ]),
      ),
    };
    const params = {
      count,
      firstInstance: tile.firstInstance,
      firstPrimitive: tile.first,
      primitivesPerInstance: each,
      verticesPerInstance: vertices,
      firstIndex: strips ? 1 + tile.first * corners : skipped / (indices?.bytes ?? 1),
      firstVertex,
    };
    return {
      count,
      end: lastInstance * each + tile.first + tile.count,
      step: (shader, entry, threads, own) => ({
        kernel: {
          shader,
          entry,
          constants: { ...(shader !== scanShader && topology), CORNERS: corners, ...own?.constants },
        },
        ranges: { ...ranges, ...own?.ranges },
        params: { ...params, ...own?.params },
        threads,
      }),
    };
  };

  const gatherSteps = (batch: Batch, tile: Tile, name: VertexData): Step[] =>
    parts(vertices, VERTEX_BYTES[name], tuning).map(([first, end]) => {
      const base = tile.firstInstance * vertices;
      const firstVertex = base + first - (base % GRAIN);
      return batch.step(gatherShader, 'gather', batch.count, {
        constants: { GATHERED: false, WORDS: VERTEX_BYTES[name] / 4 },
        ranges: {
          byVertex: elements(vertexStores[name], VERTEX_BYTES[name], firstVertex, base + end),
          byCorner: byCorner[name],
        },
        params: { firstVertex, vertexCount: base + end - firstVertex },
      });
    });

  return (planes) => {
    const data = read.filter((name) => planes || name !== 'distances');
    if (batches.length === 0) {
      // Nothing to count, but the draw arguments must still say so.
      const empty = batchOf({ firstInstance: 0, instances: 0, first: 0, count: 0 }, []);
      return [visible, clipped].flatMap((stores) =>
        stores ? scanSteps(empty, false, stores.indirect, 0).slice(-1) : [],
      );
    }
    const [span, classifier] = tuning.software ? [WORD, 'classifyWords'] : [1, 'classifyEach'];
    const steps = batches.flatMap((tile) => {
      const batch = batchOf(tile, data);
      return [
        ...(GATHERED ? data.flatMap((name) => gatherSteps(batch, tile, name)) : []),
        ...(cutting ? [batch.step(classifyShader, 'clearCrossings', 1)] : []),
        withLength(
          batch.step(classifyShader, classifier, batch.count / span, { constants: { PIECES: cutting } }),
          'codes',
          tuning,
        ),
        ...(visible ? visibleSteps(batch, visible, corners, span, tuning) : []),
        ...(clipped ? clippedSteps(batch, clipped, corners, span, tuning, planes) : []),
      ];
    });
    return [...(strips?.steps ?? []), ...steps];
  };
}
