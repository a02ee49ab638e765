// Checks a geometry and reduces it to a mesh: the columns and settings that every path computes with.
import { checkChoice, checkObject, lookUp } from '../math/check.ts';
import { fail } from '../math/error.ts';
import type { Box } from '../math/types.ts';
import { buildAttributeColumn, buildMatrixColumn } from './attributes.ts';
import { checkAndCopyBox } from './box.ts';
import type { Column } from './column.ts';
import { isWide } from './formats.ts';
import type { Geometry } from './geometry.ts';
import { buildIndexColumn, checkIndices } from './indices.ts';
import { checkJoints } from './joints.ts';
import { buildMorph, buildSkin, type Morph, type Skin } from './pose.ts';

/** A geometry, checked, with every default filled in. */
export interface Mesh {
  positions: Column;
  normals?: Column;
  indices?: Column;
  instances?: Column;
  morph?: Morph;
  skin?: Skin;
  /** The number of vertices in one primitive: 1, 2 or 3. */
  corners: number;
  /** Whether the topology is a strip. Otherwise it is a list. */
  isStrip: boolean;
  /** Only triangles are culled. `front` is 1 where the front runs anticlockwise, and -1 where it does not. */
  cull?: { drops: 'front' | 'back'; front: number };
  /** The box holds the posed positions. It is null where none is valid, and undefined until it is given or measured. */
  box?: Box | null;
  /** The number of vertices or indices that one draw of the mesh takes. */
  drawCount: number;
}

export const TOPOLOGIES: Record<GPUPrimitiveTopology, Pick<Mesh, 'corners' | 'isStrip'>> = {
  'point-list': { corners: 1, isStrip: false },
  'line-list': { corners: 2, isStrip: false },
  'line-strip': { corners: 2, isStrip: true },
  'triangle-list': { corners: 3, isStrip: false },
  'triangle-strip': { corners: 3, isStrip: true },
};

/** Counts the instances. A mesh without any matrices for them is drawn once. */
export function instanceCount({ instances }: Mesh): number {
  return instances ? instances.count : 1;
}

/** Counts the vertices of all instances together. */
export function vertexCount(mesh: Mesh): number {
  return mesh.positions.count * instanceCount(mesh);
}

/** Whether a mesh has instances whose matrices are f64. */
export function hasWideInstances({ instances }: Mesh): boolean {
  return instances?.bytes === 8;
}

/** Whether a vertex can have more digits than an f32, before the view is applied. */
export function hasWideInput(mesh: Mesh): boolean {
  return isWide(mesh.positions) || hasWideInstances(mesh);
}

/** Whether a mesh's primitives are just its vertices, in their own order. */
export function isPointCloud({ corners, indices }: Mesh): boolean {
  return corners === 1 && !indices;
}

/** Whether a mesh has a morph or a skin. */
export function isPosed({ morph, skin }: Mesh): boolean {
  return morph !== undefined || skin !== undefined;
}

/** Copies a mesh, with `map` applied to each column that has an element for every vertex. */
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

/** Copies a mesh, with `map` applied to every column. */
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

/** Lists the columns that `mapMesh` visits, in the order that it visits them. */
function collectColumns(mesh: Mesh, mapMesh: typeof mapColumns): Column[] {
  const columns: Column[] = [];
  mapMesh(mesh, (column) => {
    columns.push(column);
    return column;
  });
  return columns;
}

export function allColumns(mesh: Mesh): Column[] {
  return collectColumns(mesh, mapColumns);
}

/** Lists the columns that have an element for every vertex. Those of the morph targets come first. */
export function vertexColumns(mesh: Mesh): Column[] {
  return collectColumns(mesh, mapVertexColumns);
}

function checkOnePerPosition({ name, count }: Column, positions: Column): void {
  if (count === positions.count) return;
  fail(
    'invalid-geometry',
    `${name} holds ${count} vertices. Pass ${positions.count}, one for each position.`,
  );
}

/** Checks what must hold between the columns, both in a new mesh and after an update, and sets `drawCount`. */
export function checkMesh(mesh: Mesh): Mesh {
  const { positions, normals, indices, skin } = mesh;
  if (isPosed(mesh)) {
    for (const column of vertexColumns(mesh)) checkOnePerPosition(column, positions);
  } else if (normals) {
    checkOnePerPosition(normals, positions);
  }
  if (normals && normals.components < 3) {
    fail('invalid-geometry', `normals has ${normals.components} components. Pass 3 or 4.`);
  }
  if (indices) checkIndices(indices, mesh.isStrip, positions.count);
  if (skin) checkJoints(skin);
  mesh.drawCount = (indices ?? positions).count;
  return mesh;
}

/**
 * Checks a geometry and reduces it. The mesh refers to the caller's typed arrays and buffers, and copies none of them.
 */
export function buildMesh(geometry: Geometry): Mesh {
  const { positions, normals, indices, instances, morph, skin, box } = checkObject(geometry, 'geometry');
  const { topology = 'point-list', cullMode = 'none', frontFace = 'ccw' } = geometry;
  const { corners, isStrip } = lookUp(TOPOLOGIES, topology, 'topology');
  checkChoice(frontFace, ['ccw', 'cw'], 'frontFace');
  checkChoice(cullMode, ['none', 'front', 'back'], 'cullMode');
  const isCulled = corners === 3 && cullMode !== 'none';
  const front = frontFace === 'ccw' ? 1 : -1;
  return checkMesh({
    positions: buildAttributeColumn(positions, 'positions'),
    normals: normals === undefined ? undefined : buildAttributeColumn(normals, 'normals'),
    indices: indices === undefined ? undefined : buildIndexColumn(indices),
    instances: instances === undefined ? undefined : buildMatrixColumn(instances, 'instances'),
    morph: morph === undefined ? undefined : buildMorph(morph),
    skin: skin === undefined ? undefined : buildSkin(skin),
    corners,
    isStrip,
    cull: isCulled ? { drops: cullMode, front } : undefined,
    box: box === undefined ? undefined : checkAndCopyBox(box),
    drawCount: 0,
  });
}
