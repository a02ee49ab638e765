// Cuts a transform of any size into small meshes, each of which is a job of its own.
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
import { trimMesh, outputTraits } from '../../geometry/outputs.ts';
import { primitiveCount } from '../../geometry/topology.ts';
import type { GpuOutput } from './output.ts';
import { namesOf, type Request } from './request.ts';
import { ALIGNED_ELEMENTS, type Tile, tiles } from './tiles.ts';
import type { Tuning } from './tuning.ts';
import { roundUp } from './usage.ts';

export interface Chunk {
  /** Built when its turn comes, since that may copy vertices. */
  mesh(): Mesh;
  outputs: GpuOutput[];
  /** The number, in the whole, of its first output vertex or primitive. */
  first: number;
  /** Its share of the progress: vertices, or primitives. */
  work: number;
}

function instancesIn({ instances }: Mesh, tile: Tile): Column | undefined {
  return instances && sliceColumn(instances, tile.firstInstance, tile.instances);
}

/** A copy of the vertices that these indices name, in their order. */
function gather(column: Column, indices: Column): Column {
  const size = column.bytes * column.components;
  const from = viewBytes(requireArray(column), column.name, 0, endByte(column));
  const data = allocate(Uint8Array, indices.count * size, 'a chunk');
  const list = indexArray(indices);
  for (let i = 0; i < indices.count; i++) {
    const at = column.offset + list[i] * column.stride;
    for (let k = 0; k < size; k++) data[i * size + k] = from[at + k];
  }
  return { ...column, data, offset: 0, stride: size, count: indices.count };
}

function instanceChunks(mesh: Mesh, outputs: GpuOutput[], _: number, maxInstances: number): Chunk[] {
  return Array.from(tiles(instanceCount(mesh), 1, Infinity, maxInstances), (tile) => ({
    mesh: () => ({ ...mesh, instances: instancesIn(mesh, tile) }),
    outputs,
    first: tile.firstInstance,
    work: tile.instances,
  }));
}

function vertexChunks(mesh: Mesh, outputs: GpuOutput[], limit: number, maxInstances: number): Chunk[] {
  const { positions } = mesh;
  return Array.from(tiles(instanceCount(mesh), positions.count, limit, maxInstances), (tile) => ({
    mesh: () => ({
      ...mapVertexColumns(mesh, (column) => sliceColumn(column, tile.first, tile.count)),
      instances: instancesIn(mesh, tile),
    }),
    outputs,
    first: tile.firstInstance * positions.count + tile.first,
    work: tile.instances * tile.count,
  }));
}

function primitiveChunks(
  mesh: Mesh,
  outputs: GpuOutput[],
  maxVertices: number,
  maxInstances: number,
): Chunk[] {
  const { positions, indices, corners, strip } = mesh;
  const each = primitiveCount(mesh);
  // Only the GPU can find the restarts of a strip whose indices are there, so it stays whole.
  if (strip && indices) return [{ outputs, mesh: () => mesh, first: 0, work: each * instanceCount(mesh) }];

  // Each chunk of indices takes all the vertices again. Where that is too many, it takes a copy of just its own;
  // and where the CPU cannot make one, the chunks are few.
  const large = !!indices && positions.count > 4 * maxVertices;
  const copied = large && ![indices, ...vertexColumns(mesh)].some(({ data }) => isGpuBuffer(data));
  const usual = indices && !copied ? Math.max(maxVertices, positions.count / 8) : maxVertices / corners;
  const rows = Math.min(maxInstances, maxVertices / positions.count);

  return Array.from(tiles(instanceCount(mesh), each, roundUp(usual, ALIGNED_ELEMENTS), rows), (tile) => {
    const part = (column: Column): Column =>
      strip
        ? sliceColumn(column, tile.first, tile.count + corners - 1)
        : sliceColumn(column, tile.first * corners, tile.count * corners);
    const parts = (): Partial<Mesh> => {
      if (!indices) return mapVertexColumns(mesh, part);
      return copied
        ? { ...mapVertexColumns(mesh, (column) => gather(column, part(indices))), indices: undefined }
        : { indices: part(indices) };
    };
    return {
      outputs,
      mesh: () => ({ ...mesh, ...parts(), instances: instancesIn(mesh, tile) }),
      first: tile.firstInstance * each + tile.first,
      work: tile.instances * tile.count,
    };
  });
}

const CUTTERS = { vertices: vertexChunks, primitives: primitiveChunks, instances: instanceChunks };

export function chunksOf({ mesh, outputs, staged }: Request<GpuOutput>, tuning: Tuning): Chunk[] {
  if (instanceCount(mesh) === 0 || (mesh.positions.count === 0 && !mesh.box)) return [];
  const read = vertexColumns(mesh).reduce((sum, { stride }) => sum + stride, 1);
  const moved = outputs.reduce((sum, { bytes }) => sum + bytes, read + (staged ? 36 : 0));
  // A power of two, so that a chunk is made of whole fixed runs.
  const limit = Math.max(ALIGNED_ELEMENTS, 2 ** Math.round(Math.log2(tuning.chunkBytes / moved)));
  const maxInstances = tuning.chunkBytes / (mesh.instances?.stride ?? 1);

  const elements = Math.max(mesh.positions.count, primitiveCount(mesh)) * instanceCount(mesh);
  if (elements <= limit && instanceCount(mesh) <= maxInstances)
    return [{ mesh: () => mesh, outputs, first: 0, work: vertexCount(mesh) || instanceCount(mesh) }];
  return Object.entries(CUTTERS).flatMap(([over, cut]) => {
    const own = outputs.filter(({ name }) => outputTraits(name).over === over);
    return own.length > 0 ? cut(trimMesh(namesOf(own), mesh), own, limit, maxInstances) : [];
  });
}
