import { checkNumbers, checkObject } from '../math/check.ts';
import { ClipspaceError, fail, refuse, refuseGeometry } from '../math/error.ts';
import { identity } from '../math/matrix.ts';
import type { Mat4Like } from '../math/types.ts';
import { createDecoder } from './decode.ts';
import { type Format, isWide } from './formats.ts';
import type { Attribute, Geometry } from './geometry.ts';
import { allocate } from './memory.ts';
import { type Mesh, buildMesh } from './mesh.ts';
import type { FloatArray } from './outputs.ts';
import { forEachPrimitive, primitiveCount } from './topology.ts';

/** One rigid mesh for `combine`. Its data must be in arrays. */
export interface Part extends Pick<Geometry, 'positions' | 'normals' | 'indices' | 'topology'> {
  /** Its place in the combined geometry's MC; by default the identity. It is rounded to f32. */
  model?: Mat4Like;
  /**
   * The winding of its front once `model` has placed it, so `'cw'` for one that is mirrored. The combined geometry is
   * all `'ccw'`: such a part's triangles swap their last two corners.
   */
  frontFace?: GPUFrontFace;
}

/** Many meshes as one. */
export interface Combined {
  /** A list topology. Its `skin` has a matrix for each part, in order, which `job.update({ skin })` replaces. */
  geometry: Geometry & { skin: { matrices: Float32Array } };
  /** Where each part starts. Both end with the total. */
  firstVertex: Uint32Array;
  firstPrimitive: Uint32Array;
}

const LISTS = ['point-list', 'line-list', 'triangle-list'] as const;
const UNSUPPORTED = ['instances', 'morph', 'skin', 'cullMode'] as const;

function buildPartMesh(part: Part, i: number): Mesh {
  for (const key of UNSUPPORTED) {
    if ((checkObject(part, `parts[${i}]`) as Geometry)[key] !== undefined)
      fail(
        'invalid-geometry',
        `parts[${i}] has ${key}, which a part cannot have. Set it on the combined geometry, or give that mesh its own job.`,
      );
  }
  try {
    const mesh = buildMesh(part);
    // Each of these refuses a GPUBuffer.
    for (const column of [mesh.positions, mesh.normals, mesh.indices]) if (column) createDecoder(column);
    return mesh;
  } catch (error) {
    throw error instanceof ClipspaceError
      ? new ClipspaceError(error.code, `In parts[${i}]: ${error.message}`)
      : error;
  }
}

/** The columns one after another, in the narrowest float format that keeps all of them. */
function joined(meshes: Mesh[], firstVertex: Uint32Array, what: 'positions' | 'normals'): Attribute {
  const columns = meshes.map((mesh) => mesh[what]!);
  const wide = what === 'positions' && columns.some(isWide);
  const width = what === 'positions' && columns.some(({ components }) => components === 4) && !wide ? 4 : 3;
  const data = allocate<FloatArray>(wide ? Float64Array : Float32Array, width * firstVertex.at(-1)!, what);
  const vertex = new Float64Array(4);
  columns.forEach((column, part) => {
    const read = createDecoder(column);
    for (let i = 0, at = width * firstVertex[part]; i < column.count; i++) {
      read(i, 1, vertex);
      if (wide && vertex[3] !== 1)
        refuseGeometry(
          `The w of vertex ${i} of parts[${part}]`,
          vertex[3],
          'a w of 1, beside positions that are wider than f32',
        );
      for (let k = 0; k < width; k++) data[at++] = vertex[k];
    }
  });
  return { data, format: `float${wide ? 64 : 32}x${width}` as Format };
}

/** The parts' primitives as one list of indices. It fills in `firstPrimitive`. */
function assembled(
  meshes: Mesh[],
  reversed: boolean[],
  firstVertex: Uint32Array,
  firstPrimitive: Uint32Array,
): Uint32Array {
  const corners = meshes[0]?.corners ?? 1;
  const primitives = meshes.reduce((sum, mesh) => sum + primitiveCount(mesh), 0);
  const indices = allocate(Uint32Array, corners * primitives, 'indices');
  let at = 0;
  meshes.forEach((mesh, part) => {
    const base = firstVertex[part];
    forEachPrimitive(mesh, (_, a, b, c) => {
      indices[at++] = base + a;
      if (corners > 1) indices[at++] = base + (reversed[part] ? c : b);
      if (corners > 2) indices[at++] = base + (reversed[part] ? b : c);
    });
    firstPrimitive[part + 1] = at / corners;
  });
  return indices.subarray(0, at);
}

/**
 * Makes many rigid meshes one geometry, so that they are one job however each of them moves. They may differ in
 * format, indices and strips, but must be all points, all lines or all triangles. Normals are kept if all have them.
 */
export function combine(parts: readonly Part[]): Combined {
  if (!Array.isArray(parts)) refuse('parts', parts, 'an array of { positions, indices, topology, model }');
  const meshes = Array.from(parts as Part[], buildPartMesh);
  const corners = meshes[0]?.corners ?? 1;
  const odd = meshes.findIndex((mesh) => mesh.corners !== corners);
  if (odd >= 0)
    fail(
      'invalid-geometry',
      `parts[0] is a ${parts[0].topology ?? LISTS[0]} and parts[${odd}] a ${parts[odd].topology ?? LISTS[0]}. Combine points, lines and triangles apart.`,
    );
  const total = meshes.reduce((sum, { positions }) => sum + positions.count, 0);
  if (total >= 2 ** 32)
    fail(
      'limit-exceeded',
      `The parts have ${total} vertices, and the limit is ${2 ** 32 - 1}. Combine fewer.`,
    );

  const [firstVertex, firstPrimitive] = [0, 1].map(() => new Uint32Array(parts.length + 1));
  const isMany = parts.length > 65536;
  const joints = allocate<Uint16Array | Uint32Array>(isMany ? Uint32Array : Uint16Array, total, 'joints');
  const matrices = allocate(Float32Array, 16 * parts.length, 'matrices');
  meshes.forEach(({ positions }, i) => {
    firstVertex[i + 1] = firstVertex[i] + positions.count;
    joints.fill(i, firstVertex[i], firstVertex[i + 1]);
    matrices.set(checkNumbers(parts[i].model ?? identity(), 16, `parts[${i}].model`), 16 * i);
  });

  const geometry: Combined['geometry'] = {
    positions: joined(meshes, firstVertex, 'positions'),
    topology: LISTS[corners - 1],
    skin: { joints: { data: joints, format: isMany ? 'uint32' : 'uint16' }, matrices },
  };
  if (meshes.length > 0 && meshes.every(({ normals }) => normals))
    geometry.normals = joined(meshes, firstVertex, 'normals');
  const reversed = parts.map(({ frontFace }) => corners === 3 && frontFace === 'cw');
  const arePlain = meshes.every(
    ({ indices, strip, positions }) => !(indices || strip || positions.count % corners),
  );
  if (reversed.includes(true) || !arePlain)
    geometry.indices = assembled(meshes, reversed, firstVertex, firstPrimitive);
  else firstPrimitive.set(firstVertex.map((vertex) => vertex / corners));
  return { geometry, firstVertex, firstPrimitive };
}
