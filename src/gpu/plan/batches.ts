// Cuts a mesh's primitives, vertices or instances into batches that fit the bindings.
import { instanceCount, isPointCloud } from '../../geometry/mesh.ts';
import { outputTraits } from '../../geometry/outputs.ts';
import { primitiveCount } from '../../geometry/topology.ts';
import {
  ASSEMBLED,
  type Assembly,
  type BatchContents,
  countPerInstance,
  GATHERED,
  REPEATED,
  topologyTraits,
} from './assembly.ts';
import { Batch } from './batch.ts';
import type { Planner } from './planner.ts';
import { planStrips } from './strips.ts';
import { cutIntoTiles, elementsPerBinding } from './tiles.ts';
import { roundUp } from './usage.ts';
import { STAGE_BYTES } from './vertices.ts';

/** One dispatch can start a thread for each of this many primitives, with a few to spare. */
const MAX_BATCH = 8_000_000;

/** A spatial index takes this many bytes for each primitive or vertex that it holds. */
const INDEX_BYTES_PER_ELEMENT = 5;
/** A job's spatial indexes together may take this many bytes for each primitive. */
const INDEX_BUDGET_PER_PRIMITIVE = 8;

/** Whether a subject gets a spatial index. The budget does not always allow one for the vertices too. */
function isWorthIndexing(planner: Planner, { kind }: BatchContents): boolean {
  const { request, mesh } = planner.parent ?? planner;
  if (!request.spatialIndex || kind === 'instances') return false;
  const verticesArePrimitives = isPointCloud(mesh);
  if (kind === 'primitives' || verticesArePrimitives) return true;

  const indexesPrimitivesToo = request.outputs.some(({ name }) => outputTraits(name).over === 'primitives');
  if (!indexesPrimitivesToo) return true;
  const primitives = primitiveCount(mesh);
  const bytesForBoth = INDEX_BYTES_PER_ELEMENT * (mesh.positions.count + primitives);
  return bytesForBoth <= INDEX_BUDGET_PER_PRIMITIVE * primitives;
}

/** Finds the most bytes that any one binding holds for a vertex. */
function widestVertexBytes(planner: Planner, { kind, stages, withPositions }: BatchContents): number {
  const { stride, bytes, components } = planner.fetched('positions');
  const sizes: number[] = stages.map((stage) => STAGE_BYTES[stage]);
  if (withPositions && kind !== 'instances') sizes.push(stride, roundUp(bytes * components, 4));
  return Math.max(0, ...sizes);
}

/**
 * Plans a set of batches. There is always one, even if it is empty: the draw arguments must still be written.
 */
export function planBatches(planner: Planner, subject: BatchContents): Batch[] {
  const { mesh, request } = planner;
  const { maxBinding } = planner.tuning;
  const { vertices, primitives } = countPerInstance(mesh, subject);
  const isOfPrimitives = subject.kind === 'primitives';
  const corners = isOfPrimitives ? mesh.corners : 1;
  const indices = isOfPrimitives && mesh.indices ? planner.input(mesh.indices) : undefined;
  const strips = mesh.isStrip && indices && primitives > 0 ? planStrips(planner, indices) : undefined;

  // Work out how many vertices fit a binding. Outputs can share a spatial index only if they cut the mesh
  // alike, so with one, each allows for the most bytes that any needs.
  const leastBytes = request.spatialIndex ? 16 : 4;
  const vertexBytes = Math.max(leastBytes, widestVertexBytes(planner, subject));
  const maxVertices = elementsPerBinding(maxBinding, vertexBytes);
  const isGathered = indices && vertices > maxVertices;

  // Work out how many primitives and instances fit. Indexed corners are bound by the vertex unless they are
  // gathered, so only their indices grow with the batch.
  const cornerBytes = indices && !isGathered ? 4 : vertexBytes;
  const primitiveBytes = Math.max(leastBytes, subject.bytesPerPrimitive ?? 0, corners * cornerBytes);
  const maxPrimitives = Math.min(MAX_BATCH, elementsPerBinding(maxBinding, primitiveBytes));
  const maxMatrices = mesh.instances ? elementsPerBinding(maxBinding, mesh.instances.stride) : 1;
  const maxInstances = Math.min(maxVertices / vertices, maxMatrices);

  const tiles = cutIntoTiles(instanceCount(mesh), primitives, maxPrimitives, maxInstances);
  const isEmpty = tiles.length === 0;
  if (isEmpty) tiles.push({ firstInstance: 0, instances: 0, first: 0, count: 0 });

  let traits = isOfPrimitives ? topologyTraits(mesh) : 0;
  if (mesh.instances) traits |= REPEATED;
  if (isGathered) traits |= GATHERED;
  const canBeIndexed = !isEmpty && !(traits & (GATHERED | ASSEMBLED));
  const assembly: Assembly = {
    ...subject,
    corners,
    traits,
    indices: strips?.list ?? indices,
    hasSpatialIndex: canBeIndexed && isWorthIndexing(planner, subject),
    stripSteps: strips?.steps ?? [],
  };
  return tiles.map((tile, ordinal) => new Batch(planner, assembly, tile, ordinal));
}
