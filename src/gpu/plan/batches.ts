// Cuts a mesh's primitives into batches that fit the bindings, and lists each batch's dispatches.
import classifyShader from '../../../shaders/kernels/classify.wgsl';
import gatherShader from '../../../shaders/kernels/gather.wgsl';
import scanShader from '../../../shaders/kernels/scan.wgsl';
import { instanceCount, type Mesh } from '../../geometry/mesh.ts';
import { primitiveCount } from '../../geometry/topology.ts';
import { type Batch, clippedSteps, parts, scanSteps, visibleSteps, withLength, WORD } from './compaction.ts';
import type { Inputs, OutputStores } from './request.ts';
import { planStrips } from './strips.ts';
import { VERTEX_BYTES, type VertexStores } from './vertices.ts';
import {
  elements,
  elementsPerBinding,
  GRAIN,
  inputRange,
  scratch,
  type Step,
  type Tile,
  tiles,
  entire,
  zeroed,
} from './step.ts';
import type { Tuning } from './tuning.ts';
import { INDIRECT, STORAGE } from './usage.ts';

/** Within what three levels of scan can sum, and what one dispatch can start a thread for each of. */
const MAX_BATCH = 2 ** 22;

type VertexData = 'codes' | 'clip' | 'distances';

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
  const masks = entire(scratch('masks', Masks.offsets.words + Word.size * (Math.floor(largest / WORD) + 1)));
  const crossings = cutting
    ? entire(zeroed('crossings', Crossings.offsets.list + Crossing.size * (largest + 1), 4))
    : undefined;
  const cutters = { name: 'cutters', size: 12, usage: STORAGE | INDIRECT };
  const byCorner = Object.fromEntries(
    read.map((name) => [name, entire(scratch(`gathered ${name}`, VERTEX_BYTES[name] * corners * largest))]),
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
      indices: strips ? entire(strips.list.store) : range,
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
      cutters,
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
        withLength(
          batch.step(classifyShader, classifier, batch.count / span, { constants: { PIECES: cutting } }),
          'codes',
          tuning,
        ),
        ...(cutting
          ? [batch.step(classifyShader, 'countCrossings', 1, { ranges: { workgroups: entire(cutters) } })]
          : []),
        ...(visible ? visibleSteps(batch, visible, corners, span, tuning) : []),
        ...(clipped ? clippedSteps(batch, clipped, corners, span, tuning, planes) : []),
      ];
    });
    return [...(strips?.steps ?? []), ...steps];
  };
}
