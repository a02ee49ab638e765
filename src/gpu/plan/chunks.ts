// Cuts a transform of any size into chunks. Each is a small mesh, which runs as a job of its own.
import { type Column, endByte, isGpuBuffer, sliceColumn } from '../../geometry/column.ts';
import { requireArray } from '../../geometry/decode.ts';
import { indexArray } from '../../geometry/indices.ts';
import { allocate, viewBytes } from '../../geometry/memory.ts';
import {
  instanceCount,
  mapVertexColumns,
  type Mesh,
  vertexColumns,
  vertexCount,
} from '../../geometry/mesh.ts';
import { outputTraits, trimMesh } from '../../geometry/outputs.ts';
import { primitiveCount } from '../../geometry/topology.ts';
import type { GpuOutput } from './output.ts';
import { type JobRequest, outputNames } from './request.ts';
import { ALIGNED_ELEMENTS, cutIntoTiles, type Tile } from './tiles.ts';
import type { Tuning } from './tuning.ts';
import { roundUp } from './usage.ts';
import { STAGE_BYTES } from './vertices.ts';

export interface Chunk {
  /** Builds the chunk's mesh. That waits until its turn comes, since it may copy vertices. */
  buildMesh(): Mesh;
  outputs: GpuOutput[];
  /** The number that its first output vertex, primitive or instance has in the whole mesh. */
  first: number;
  /** Its share of the progress, counted in vertices, primitives or instances. */
  work: number;
}

/** How much one chunk should hold. */
interface ChunkLimits {
  maxVertices: number;
  maxInstances: number;
}

function sliceInstances({ instances }: Mesh, tile: Tile): Column | undefined {
  return instances && sliceColumn(instances, tile.firstInstance, tile.instances);
}

/** Copies the elements that some indices name, in their order, into a packed column. */
function gatherElements(column: Column, indices: Column): Column {
  const elementBytes = column.bytes * column.components;
  const source = viewBytes(requireArray(column), column.name, 0, endByte(column));
  const data = allocate(Uint8Array, indices.count * elementBytes, 'a chunk');
  const list = indexArray(indices);
  for (let i = 0; i < indices.count; i++) {
    const start = column.offset + list[i] * column.stride;
    for (let byte = 0; byte < elementBytes; byte++) data[i * elementBytes + byte] = source[start + byte];
  }
  return { ...column, data, offset: 0, stride: elementBytes, count: indices.count };
}

function instanceChunks(mesh: Mesh, outputs: GpuOutput[], { maxInstances }: ChunkLimits): Chunk[] {
  const tiles = cutIntoTiles(instanceCount(mesh), 1, Infinity, maxInstances);
  return tiles.map((tile) => ({
    buildMesh: () => ({ ...mesh, instances: sliceInstances(mesh, tile) }),
    outputs,
    first: tile.firstInstance,
    work: tile.instances,
  }));
}

function vertexChunks(mesh: Mesh, outputs: GpuOutput[], { maxVertices, maxInstances }: ChunkLimits): Chunk[] {
  const perInstance = mesh.positions.count;
  const tiles = cutIntoTiles(instanceCount(mesh), perInstance, maxVertices, maxInstances);
  return tiles.map((tile) => ({
    buildMesh: () => ({
      ...mapVertexColumns(mesh, (column) => sliceColumn(column, tile.first, tile.count)),
      instances: sliceInstances(mesh, tile),
    }),
    outputs,
    first: tile.firstInstance * perInstance + tile.first,
    work: tile.instances * tile.count,
  }));
}

function primitiveChunks(
  mesh: Mesh,
  outputs: GpuOutput[],
  { maxVertices, maxInstances }: ChunkLimits,
): Chunk[] {
  const { positions, indices, corners, isStrip } = mesh;
  const perInstance = primitiveCount(mesh);
  // Only the GPU can find the restarts of a strip whose indices are there, so such a mesh stays whole.
  if (isStrip && indices) {
    return [{ buildMesh: () => mesh, outputs, first: 0, work: perInstance * instanceCount(mesh) }];
  }

  // Each chunk of indices takes all the vertices again. Where that is too many, it takes a copy of just those
  // that it uses. Where the CPU cannot see them to make a copy, the chunks are made large, and so few.
  const hasTooManyVertices = indices && positions.count > 4 * maxVertices;
  const copiesVertices =
    hasTooManyVertices && ![indices, ...vertexColumns(mesh)].some(({ data }) => isGpuBuffer(data));
  const takesAllVertices = indices && !copiesVertices;
  const maxPrimitives = takesAllVertices ? Math.max(maxVertices, positions.count / 8) : maxVertices / corners;

  /** Narrows the mesh to a tile's primitives, in every instance. */
  function slicePrimitives({ first, count }: Tile): Mesh {
    const firstCorner = isStrip ? first : first * corners;
    const cornerCount = isStrip ? count + corners - 1 : count * corners;
    if (!indices) return mapVertexColumns(mesh, (column) => sliceColumn(column, firstCorner, cornerCount));
    const tileIndices = sliceColumn(indices, firstCorner, cornerCount);
    if (takesAllVertices) return { ...mesh, indices: tileIndices };
    return { ...mapVertexColumns(mesh, (column) => gatherElements(column, tileIndices)), indices: undefined };
  }

  const tiles = cutIntoTiles(
    instanceCount(mesh),
    perInstance,
    roundUp(maxPrimitives, ALIGNED_ELEMENTS),
    Math.min(maxInstances, maxVertices / positions.count),
  );
  return tiles.map((tile) => ({
    buildMesh: () => ({ ...slicePrimitives(tile), instances: sliceInstances(mesh, tile) }),
    outputs,
    first: tile.firstInstance * perInstance + tile.first,
    work: tile.instances * tile.count,
  }));
}

/** How a mesh is cut for an output, by the kind of element that the output runs over. */
const CHUNKERS = { vertices: vertexChunks, primitives: primitiveChunks, instances: instanceChunks };

/** Chooses limits at which a chunk moves about `chunkBytes` of input and output. */
function chooseLimits({ mesh, outputs, staged }: JobRequest<GpuOutput>, { chunkBytes }: Tuning): ChunkLimits {
  // The sum starts at 1, so that it is never 0.
  let bytesPerVertex = 1;
  for (const { stride } of vertexColumns(mesh)) bytesPerVertex += stride;
  for (const { bytes } of outputs) bytesPerVertex += bytes;
  if (staged) bytesPerVertex += STAGE_BYTES.clip + STAGE_BYTES.codes + STAGE_BYTES.ndc;

  // With a power of two, a chunk is made of whole fixed runs.
  const nearestPowerOfTwo = 2 ** Math.round(Math.log2(chunkBytes / bytesPerVertex));
  return {
    maxVertices: Math.max(ALIGNED_ELEMENTS, nearestPowerOfTwo),
    maxInstances: chunkBytes / (mesh.instances?.stride ?? 1),
  };
}

export function planChunks(request: JobRequest<GpuOutput>, tuning: Tuning): Chunk[] {
  const { mesh, outputs } = request;
  const instances = instanceCount(mesh);
  if (instances === 0 || (mesh.positions.count === 0 && !mesh.box)) return [];

  // A small mesh is one chunk, with all the outputs.
  const limits = chooseLimits(request, tuning);
  const elements = Math.max(mesh.positions.count, primitiveCount(mesh)) * instances;
  if (elements <= limits.maxVertices && instances <= limits.maxInstances) {
    return [{ buildMesh: () => mesh, outputs, first: 0, work: vertexCount(mesh) || instances }];
  }

  // A large one is cut once for each kind of element that an output runs over.
  return Object.entries(CHUNKERS).flatMap(([kind, cutIntoChunks]) => {
    const outputsOfKind = outputs.filter(({ name }) => outputTraits(name).over === kind);
    if (outputsOfKind.length === 0) return [];
    return cutIntoChunks(trimMesh(outputNames(outputsOfKind), mesh), outputsOfKind, limits);
  });
}
