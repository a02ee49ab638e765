import { lookUp, checkChoice, checkObject } from '../math/check.ts';
import { fail } from '../math/error.ts';
import type { Box } from '../math/types.ts';
import { attributeColumn, matrixColumn } from './attributes.ts';
import { checkAndCopyBox } from './box.ts';
import type { Column } from './column.ts';
import { isWide } from './formats.ts';
import type { Geometry } from './geometry.ts';
import { checkIndices, indexColumn } from './indices.ts';
import { checkJoints, type Morph, buildMorph, type Skin, buildSkin } from './pose.ts';

/** A geometry, checked, with every default filled in. */
export interface Mesh {
  positions: Column;
  normals?: Column;
  indices?: Column;
  instances?: Column;
  morph?: Morph;
  skin?: Skin;
  /** The vertices of one primitive: 1, 2 or 3. */
  corners: number;
  strip: boolean;
  /** Only for triangles. `front` is 1 where the front runs anticlockwise, and -1 where it does not. */
  cull?: { drops: 'front' | 'back'; front: number };
  /** It holds the posed positions. Null where there are none. */
  box?: Box | null;
  /** The vertices or indices that one draw of it takes. */
  drawCount: number;
}

const TOPOLOGIES: Record<GPUPrimitiveTopology, [corners: number, strip: boolean]> = {
  'point-list': [1, false],
  'line-list': [2, false],
  'line-strip': [2, true],
  'triangle-list': [3, false],
  'triangle-strip': [3, true],
};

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

export function isPosed({ morph, skin }: Mesh): boolean {
  return !!(morph ?? skin);
}

/** The same mesh with each column that has an entry for every vertex replaced. */
export function mapVertexColumns(mesh: Mesh, map: (column: Column) => Column): Mesh {
  const { positions, normals, morph, skin } = mesh;
  const targets = morph?.targets.map((target) => ({
    positions: map(target.positions),
    normals: target.normals && map(target.normals),
  }));
  return {
    ...mesh,
    positions: map(positions),
    normals: normals && map(normals),
    morph: morph && { ...morph, targets: targets! },
    skin: skin && { ...skin, joints: map(skin.joints), weights: skin.weights && map(skin.weights) },
  };
}

/** The same mesh with every column replaced. */
export function mapColumns(mesh: Mesh, map: (column: Column) => Column): Mesh {
  const mapped = mapVertexColumns(mesh, map);
  const { indices, instances, morph, skin } = mapped;
  return {
    ...mapped,
    indices: indices && map(indices),
    instances: instances && map(instances),
    morph: morph && { ...morph, weights: map(morph.weights) },
    skin: skin && { ...skin, matrices: map(skin.matrices) },
  };
}

export function allColumns(mesh: Mesh): Column[] {
  const columns: Column[] = [];
  mapColumns(mesh, (column) => (columns.push(column), column));
  return columns;
}

/** The columns that have an entry for every vertex, the positions first. */
export function vertexColumns(mesh: Mesh): Column[] {
  const columns: Column[] = [];
  mapVertexColumns(mesh, (column) => (columns.push(column), column));
  return columns;
}

/** What must hold between the columns, both in a new mesh and after an update. */
export function checkMesh(mesh: Mesh): Mesh {
  const { positions, normals } = mesh;
  for (const { name, count } of isPosed(mesh) ? vertexColumns(mesh) : normals ? [normals] : []) {
    if (count !== positions.count)
      fail(
        'invalid-geometry',
        `${name} holds ${count} vertices. Pass ${positions.count}, one for each position.`,
      );
  }
  if (normals && normals.components < 3)
    fail('invalid-geometry', `normals has ${normals.components} components. Pass 3 or 4.`);
  if (mesh.indices) checkIndices(mesh.indices, mesh.strip, positions.count);
  if (mesh.skin) checkJoints(mesh.skin);
  mesh.drawCount = (mesh.indices ?? positions).count;
  return mesh;
}

export function buildMesh(geometry: Geometry): Mesh {
  const { positions, normals, indices, instances, morph, skin, box } = checkObject(geometry, 'geometry');
  const { topology = 'point-list', cullMode = 'none', frontFace = 'ccw' } = geometry;
  const [corners, strip] = lookUp(TOPOLOGIES, topology, 'topology');
  const front = checkChoice(frontFace, ['ccw', 'cw'], 'frontFace') === 'ccw' ? 1 : -1;
  const drops = checkChoice(cullMode, ['none', 'front', 'back'], 'cullMode');
  return checkMesh({
    positions: attributeColumn(positions, 'positions'),
    normals: normals === undefined ? undefined : attributeColumn(normals, 'normals'),
    indices: indices === undefined ? undefined : indexColumn(indices),
    instances: instances === undefined ? undefined : matrixColumn(instances, 'instances'),
    morph: morph === undefined ? undefined : buildMorph(morph),
    skin: skin === undefined ? undefined : buildSkin(skin),
    corners,
    strip,
    cull: corners === 3 && drops !== 'none' ? { drops, front } : undefined,
    box: box === undefined ? undefined : checkAndCopyBox(box),
    drawCount: 0,
  });
}
