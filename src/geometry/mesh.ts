import { lookUp, record } from '../math/check.ts';
import { fail, refuse } from '../math/error.ts';
import { type Column, columnOf, isGpuBuffer, typeName } from './column.ts';
import { asView } from './encode.ts';
import { encodingOf, isWide } from './formats.ts';
import type { Attribute, Geometry, InstanceBuffer } from './geometry.ts';
import { checkIndices, indexColumn } from './indices.ts';

/** A geometry, checked, with every default filled in. */
export interface Mesh {
  positions: Column;
  normals?: Column;
  indices?: Column;
  instances?: Column;
  /** The vertices of one primitive: 1, 2 or 3. */
  corners: number;
  strip: boolean;
}

const TOPOLOGIES: Record<GPUPrimitiveTopology, [corners: number, strip: boolean]> = {
  'point-list': [1, false],
  'line-list': [2, false],
  'line-strip': [2, true],
  'triangle-list': [3, false],
  'triangle-strip': [3, true],
};

/** Vertices and primitives are numbered in 32 bits, and the last number marks a bad index. */
const MAX_ELEMENTS = 2 ** 32 - 1;

export function instanceCount({ instances }: Mesh): number {
  return instances ? instances.count : 1;
}

/** The vertices of all instances together. */
export function vertexCount(mesh: Mesh): number {
  return mesh.positions.count * instanceCount(mesh);
}

/** Whether a vertex can have more digits than an f32, before the view is applied. */
export function hasWideInput({ positions, instances }: Mesh): boolean {
  return isWide(positions) || instances?.bytes === 8;
}

function attributeColumn(attribute: Attribute, name: string): Column {
  if (ArrayBuffer.isView(attribute) || Array.isArray(attribute))
    refuse(name, attribute, '{ data, format }', 'invalid-geometry');
  const { format, offset, stride, count } = record(attribute, name);
  const encoding = encodingOf(format, `${name}.format`);
  const data = asView(attribute.data, encoding, `${name}.data`);
  // An interleaved buffer may be seen through any type. A packed array of the other float width is a slip.
  if (stride === undefined && typeName(data) === (encoding.bytes === 8 ? 'Float32Array' : 'Float64Array')) {
    fail(
      'invalid-geometry',
      `${name}.data is a ${typeName(data)}, which '${format}' would misread. Convert it or change the format.`,
    );
  }
  return columnOf(name, { data, offset, stride, count }, encoding, `'${format}' vertices`);
}

function instanceColumn(instances: NonNullable<Geometry['instances']>): Column {
  const bare = isGpuBuffer(instances) || /^Float(32|64)Array$/.test(typeName(instances));
  const given = (bare ? { data: instances } : instances) as InstanceBuffer;
  if (!given?.data)
    refuse('instances', instances, 'a Float32Array, a Float64Array or a GPUBuffer', 'invalid-geometry');
  const { data, offset = 0, count } = given;
  if (offset % 64) refuse('instances.offset', offset, 'bytes, a multiple of 64', 'invalid-geometry');
  const bytes = typeName(data) === 'Float64Array' ? 8 : 4;
  return columnOf(
    'instances',
    { data, offset, count },
    { kind: 'float', bytes, components: 16 },
    '16-number matrices',
  );
}

export function meshOf(geometry: Geometry): Mesh {
  const { positions, normals, indices, instances, topology = 'point-list' } = record(geometry, 'geometry');
  const [corners, strip] = lookUp(TOPOLOGIES, topology, 'topology');
  const mesh: Mesh = {
    positions: attributeColumn(positions, 'positions'),
    normals: normals === undefined ? undefined : attributeColumn(normals, 'normals'),
    indices: indices === undefined ? undefined : indexColumn(indices),
    instances: instances === undefined ? undefined : instanceColumn(instances),
    corners,
    strip,
  };
  if (mesh.normals && (mesh.normals.count !== mesh.positions.count || mesh.normals.components < 3)) {
    fail(
      'invalid-geometry',
      `normals holds ${mesh.normals.count} '${normals?.format}' vertices. Pass ${mesh.positions.count}, one for each position, of 3 or 4 components.`,
    );
  }
  const elements = Math.max(mesh.positions.count, mesh.indices?.count ?? 0) * instanceCount(mesh);
  if (elements > MAX_ELEMENTS) {
    fail(
      'limit-exceeded',
      `The instances have ${elements} vertices in all, and the limit is ${MAX_ELEMENTS}. Split the geometry.`,
    );
  }
  checkIndices(mesh);
  return mesh;
}
