// Checks the argument of `job.update`, and works out the mesh that it makes.
import { checkChoice, checkObject, checkWholeNumber, typeName } from '../math/check.ts';
import { fail, refuseGeometry } from '../math/error.ts';
import { checkColumn, type Column, endByte, isGpuBuffer, overlaps } from './column.ts';
import { asView } from './encode.ts';
import { buildIndexColumn } from './indices.ts';
import { viewBytes } from './memory.ts';
import { checkMesh, mapVertexColumns, type Mesh } from './mesh.ts';
import type { Output } from './outputs.ts';
import { buildMorphWeights } from './pose.ts';

/**
 * New input for a job. An array has the type of the one that the job was prepared with, and is as long or
 * shorter. `{ count }` uses only so many of the elements that are already there, as for a `GPUBuffer`.
 */
export interface JobUpdate {
  /**
   * The new positions, laid out as before; or the `count` of vertices to use. If normals are interleaved in the same
   * array, they are replaced too.
   */
  positions?: ArrayBufferView | ArrayBufferLike | readonly number[] | { count: number };
  /** The new normals, laid out as before. */
  normals?: ArrayBufferView | ArrayBufferLike | readonly number[];
  /** The new indices, or the `count` of those to use. */
  indices?: Uint8Array | Uint16Array | Uint32Array | Int32Array | readonly number[] | { count: number };
  /** The new matrices of the instances, of 16 numbers each; or the `count` of instances to use. */
  instances?: Float32Array | Float64Array | { count: number };
  /** The weights of the morph targets. Targets beyond the end of this array get 0. */
  morph?: ArrayLike<number>;
  /** The matrices of the joints, of 16 numbers each. */
  skin?: Float32Array;
}

export type UpdateKey = keyof JobUpdate;

const UPDATE_KEYS: readonly UpdateKey[] = ['positions', 'normals', 'indices', 'instances', 'morph', 'skin'];

/** A mesh after an update. A column that the update left alone is the same object as before. */
export interface UpdatedMesh {
  mesh: Mesh;
  /** The keys that were given a new array, and not just a new count. */
  replaced: UpdateKey[];
}

/** Finds the column of a mesh that a key of an update stands for. */
export function findColumn(mesh: Mesh, key: UpdateKey): Column | undefined {
  if (key === 'morph') return mesh.morph?.weights;
  if (key === 'skin') return mesh.skin?.matrices;
  return mesh[key];
}

function isCount(value: unknown): value is { count: number } {
  return value?.constructor === Object && 'count' in (value as object);
}

/** Checks a new count for a column, which keeps its data. */
function withCount(key: UpdateKey, column: Column, count: number): Column {
  const available = column.available ?? column.count;
  checkWholeNumber(count, `${key}.count`);
  if (count > available) refuseGeometry(`${key}.count`, count, `at most ${available}`);
  return { ...column, available, count };
}

/** Checks a new array for a column, which keeps the layout that it was prepared with. */
function withArray(key: UpdateKey, prepared: Column, given: unknown): Column {
  if (key === 'morph') return buildMorphWeights(given as number[], prepared.count);
  const isIndices = key === 'indices';
  const data =
    isIndices && Array.isArray(given) ? buildIndexColumn(given).data : asView(given, prepared, key);

  // A plain array or an ArrayBuffer has just been given the column's own layout, unless it holds indices.
  const wasConverted = data !== given && !isIndices;
  const hasRightType = wasConverted || typeName(data) === typeName(prepared.data);
  if (!ArrayBuffer.isView(data) || !hasRightType || viewBytes(data, key).length > prepared.length) {
    const wanted = `a ${typeName(prepared.data)} of at most ${prepared.length} bytes, as the job was prepared with, or prepare a new job`;
    refuseGeometry(key, given, wanted);
  }

  // An array that is long enough keeps the prepared count. A shorter one has as many elements as fit.
  const count = data.byteLength >= endByte(prepared) ? prepared.count : undefined;
  const offset = data.byteLength > 0 ? prepared.offset : 0;
  return checkColumn(prepared.name, { data, offset, stride: prepared.stride, count }, prepared, 'elements');
}

/**
 * Checks an update's keys, and returns its values. One array of interleaved positions and normals is both.
 */
function checkValues(prepared: Mesh, update: JobUpdate, outputs: Output[]): Record<string, unknown> {
  for (const key of Object.keys(checkObject(update, 'arrays'))) {
    checkChoice(key, UPDATE_KEYS, 'A key of arrays');
  }
  const values: Record<string, unknown> = { ...update };
  const areInterleaved = outputs.includes('normals') && overlaps(prepared.positions, prepared.normals!);
  if (areInterleaved && !isCount(values.positions)) {
    values.positions ??= values.normals;
    values.normals ??= values.positions;
    if (values.positions !== values.normals) {
      fail('invalid-geometry', 'positions and normals are interleaved. Pass one array for both.');
    }
  }
  return values;
}

/** Checks all of an update, and applies it to a copy of `current`. `JobMeshes` describes the two meshes. */
export function applyUpdate(
  prepared: Mesh,
  current: Mesh,
  update: JobUpdate,
  outputs: Output[],
): UpdatedMesh {
  const values = checkValues(prepared, update, outputs);
  const replaced: UpdateKey[] = [];

  function updateColumn(key: UpdateKey): Column | undefined {
    const value = values[key];
    const preparedColumn = findColumn(prepared, key);
    const currentColumn = findColumn(current, key);
    if (value === undefined) return currentColumn;
    if (preparedColumn && isCount(value)) return withCount(key, currentColumn!, value.count);
    if (!preparedColumn || isGpuBuffer(preparedColumn.data)) {
      const alternative = preparedColumn ? ', or pass { count }' : '';
      fail(
        'invalid-geometry',
        `The job has no array of ${key} to update. Prepare it with one${alternative}.`,
      );
    }
    replaced.push(key);
    return withArray(key, preparedColumn, value);
  }

  const positions = updateColumn('positions')!;
  const normals = updateColumn('normals');
  const indices = updateColumn('indices');
  const instances = updateColumn('instances');
  const weights = updateColumn('morph');
  const matrices = updateColumn('skin');
  const mesh: Mesh = {
    ...current,
    positions,
    normals,
    indices,
    instances,
    morph: current.morph && { ...current.morph, weights: weights! },
    skin: current.skin && { ...current.skin, matrices: matrices! },
    drawCount: (indices ?? positions).count,
  };

  // The other columns of a vertex may be longer than the positions, so the check sees only as much of them.
  const { count } = positions;
  checkMesh(mapVertexColumns(mesh, (column) => (column.count > count ? { ...column, count } : column)));
  return { mesh, replaced };
}
