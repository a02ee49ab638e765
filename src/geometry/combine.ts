// Joins many rigid meshes into one geometry, in which each of them is moved by its own joint of a skin.
import { checkNumbers, checkObject } from '../math/check.ts';
import { ClipspaceError, fail, refuse, refuseGeometry } from '../math/error.ts';
import { identity } from '../math/matrix.ts';
import type { Mat4Like } from '../math/types.ts';
import type { Column } from './column.ts';
import { createDecoder } from './decode.ts';
import { type Format, isWide } from './formats.ts';
import type { Attribute, Geometry } from './geometry.ts';
import { allocate } from './memory.ts';
import { buildMesh, type Mesh } from './mesh.ts';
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
  /** All the parts, with a list topology. */
  geometry: Geometry & {
    /** The skin in which each part follows a joint of its own. */
    skin: {
      /** The `model` of each part, in order, as 16 numbers. `job.update({ skin })` replaces them. */
      matrices: Float32Array;
    };
  };
  /** The number of each part's first vertex, and then the total. */
  firstVertex: Uint32Array;
  /** The number of each part's first primitive, and then the total. */
  firstPrimitive: Uint32Array;
}

/** These are the topologies whose primitives have 1, 2 and 3 corners. */
const LIST_TOPOLOGIES = ['point-list', 'line-list', 'triangle-list'] as const;

/** A geometry may have these fields, and a part may not. */
const UNSUPPORTED_FIELDS = ['instances', 'morph', 'skin', 'cullMode'] as const;

const MAX_VERTICES = 0xffffffff;

/** Joints of 16 bits can tell this many parts apart. */
const MAX_UINT16_PARTS = 65536;

/** Checks `parts[i]`, and builds its mesh. */
function buildPartMesh(part: Part, i: number): Mesh {
  const geometry: Geometry = checkObject(part, `parts[${i}]`);
  for (const key of UNSUPPORTED_FIELDS) {
    if (geometry[key] === undefined) continue;
    fail(
      'invalid-geometry',
      `parts[${i}] has ${key}, which a part cannot have. Set it on the combined geometry, or give that mesh its own job.`,
    );
  }
  try {
    const mesh = buildMesh(geometry);
    // Creating a decoder refuses a GPUBuffer. It is done here so that the message can name the part.
    for (const column of [mesh.positions, mesh.normals, mesh.indices]) {
      if (column) createDecoder(column);
    }
    return mesh;
  } catch (error) {
    if (!(error instanceof ClipspaceError)) throw error;
    return fail(error.code, `In parts[${i}]: ${error.message}`);
  }
}

/** Checks that the parts are all points, all lines or all triangles, and returns the corners of one primitive. */
function checkSameCorners(parts: readonly Part[], meshes: Mesh[]): number {
  const corners = meshes[0]?.corners ?? 1;
  const other = meshes.findIndex((mesh) => mesh.corners !== corners);
  if (other >= 0) {
    const topology = (i: number): string => parts[i].topology ?? 'point-list';
    fail(
      'invalid-geometry',
      `parts[0] is a ${topology(0)} and parts[${other}] a ${topology(other)}. Combine points, lines and triangles apart.`,
    );
  }
  return corners;
}

/** Finds the number of each part's first vertex, and then the total, which must fit 32 bits. */
function numberVertices(meshes: Mesh[]): Uint32Array {
  const firstVertex = new Uint32Array(meshes.length + 1);
  let total = 0;
  meshes.forEach(({ positions }, part) => {
    total += positions.count;
    firstVertex[part + 1] = total;
  });
  if (total > MAX_VERTICES) {
    fail(
      'limit-exceeded',
      `The parts have ${total} vertices, and the limit is ${MAX_VERTICES}. Combine fewer.`,
    );
  }
  return firstVertex;
}

/** Builds the skin in which each part's vertices follow that part's `model`. */
function buildPartSkin(parts: readonly Part[], firstVertex: Uint32Array): Combined['geometry']['skin'] {
  const fitsUint16 = parts.length <= MAX_UINT16_PARTS;
  const jointType = fitsUint16 ? Uint16Array : Uint32Array;
  const joints = allocate<Uint16Array | Uint32Array>(jointType, firstVertex[parts.length], 'joints');
  const matrices = allocate(Float32Array, 16 * parts.length, 'matrices');
  parts.forEach(({ model }, part) => {
    joints.fill(part, firstVertex[part], firstVertex[part + 1]);
    matrices.set(checkNumbers(model ?? identity(), 16, `parts[${part}].model`), 16 * part);
  });
  return { joints: { data: joints, format: fitsUint16 ? 'uint16' : 'uint32' }, matrices };
}

/** Chooses the narrowest float format that keeps all of these positions. No format has both f64 and a w. */
function choosePositionFormat(columns: Column[]): Format {
  if (columns.some(isWide)) return 'float64x3';
  return columns.some(({ components }) => components === 4) ? 'float32x4' : 'float32x3';
}

/** Copies the parts' columns one after another to an attribute of a float format. Messages call it `name`. */
function joinColumns(columns: Column[], format: Format, name: string): Attribute {
  const isF64 = format === 'float64x3';
  const width = format === 'float32x4' ? 4 : 3;
  const total = columns.reduce((sum, { count }) => sum + count, 0);
  const data = allocate<FloatArray>(isF64 ? Float64Array : Float32Array, width * total, name);
  const xyzw = new Float64Array(4);
  let at = 0;
  for (let part = 0; part < columns.length; part++) {
    const { count } = columns[part];
    const decode = createDecoder(columns[part]);
    for (let vertex = 0; vertex < count; vertex++) {
      decode(vertex, 1, xyzw);
      if (isF64 && xyzw[3] !== 1) {
        const wanted = 'a w of 1, beside positions that are wider than f32';
        refuseGeometry(`The w of vertex ${vertex} of parts[${part}]`, xyzw[3], wanted);
      }
      for (let k = 0; k < width; k++) data[at++] = xyzw[k];
    }
  }
  return { data, format };
}

/** Whether a mesh's vertices, in order, are just the corners of its primitives, with none left over. */
function isPlainList({ indices, isStrip, positions, corners }: Mesh): boolean {
  return !indices && !isStrip && positions.count % corners === 0;
}

/** Lists the primitives of all the parts as indices. The triangles of a reversed part swap their last two corners. */
function joinPrimitives(
  meshes: Mesh[],
  corners: number,
  isReversed: boolean[],
  firstVertex: Uint32Array,
): { indices: Uint32Array; firstPrimitive: Uint32Array } {
  // Restarts make a strip shorter than its count, so some of this room may go unused.
  const maxPrimitives = meshes.reduce((sum, mesh) => sum + primitiveCount(mesh), 0);
  const indices = allocate(Uint32Array, corners * maxPrimitives, 'indices');
  const firstPrimitive = new Uint32Array(meshes.length + 1);
  let at = 0;
  meshes.forEach((mesh, part) => {
    const base = firstVertex[part];
    const swaps = isReversed[part];
    forEachPrimitive(mesh, (_, a, b, c) => {
      indices[at++] = base + a;
      if (corners > 1) indices[at++] = base + (swaps ? c : b);
      if (corners > 2) indices[at++] = base + (swaps ? b : c);
    });
    firstPrimitive[part + 1] = at / corners;
  });
  return { indices: indices.subarray(0, at), firstPrimitive };
}

/**
 * Makes many rigid meshes one geometry, so that they are one job however each of them moves.
 *
 * @param parts - The meshes, whose arrays are copied. They may differ in format, indices and strips, but must be all
 *   points, all lines or all triangles. Normals are kept if all have them.
 * @returns The geometry, and the tables that say which part a vertex or a primitive belongs to.
 * @example
 * ```ts
 * const positions = { data: xyz, format: 'float32x3' } as const;
 * const { geometry } = combine([{ positions }, { positions, model: translation([2, 0, 0]) }]);
 * const job = await engine.prepare(geometry);
 * // Moves the second part.
 * geometry.skin.matrices.set(translation([3, 0, 0]), 16);
 * job.update({ skin: geometry.skin.matrices });
 * ```
 */
export function combine(parts: readonly Part[]): Combined {
  if (!Array.isArray(parts)) refuse('parts', parts, 'an array of { positions, indices, topology, model }');
  const meshes = Array.from(parts as Part[], buildPartMesh);
  const corners = checkSameCorners(parts, meshes);
  const firstVertex = numberVertices(meshes);
  const skin = buildPartSkin(parts, firstVertex);

  // Join the vertices.
  const positions = meshes.map((mesh) => mesh.positions);
  const geometry: Combined['geometry'] = {
    positions: joinColumns(positions, choosePositionFormat(positions), 'positions'),
    topology: LIST_TOPOLOGIES[corners - 1],
    skin,
  };
  if (meshes.length > 0 && meshes.every((mesh) => mesh.normals)) {
    const normals = meshes.map((mesh) => mesh.normals!);
    geometry.normals = joinColumns(normals, 'float32x3', 'normals');
  }

  // Join the primitives. Plain lists that keep their winding need no indices.
  const isReversed = parts.map(({ frontFace }) => corners === 3 && frontFace === 'cw');
  if (meshes.every(isPlainList) && !isReversed.includes(true)) {
    return { geometry, firstVertex, firstPrimitive: firstVertex.map((vertex) => vertex / corners) };
  }
  const { indices, firstPrimitive } = joinPrimitives(meshes, corners, isReversed, firstVertex);
  geometry.indices = indices;
  return { geometry, firstVertex, firstPrimitive };
}
