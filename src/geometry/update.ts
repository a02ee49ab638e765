// What `job.update` makes of a mesh.
import { type Column, checkColumn, copyColumn, endByte, isGpuBuffer, overlaps } from './column.ts';
import { asView } from './encode.ts';
import { indexColumn } from './indices.ts';
import { viewBytes } from './memory.ts';
import { checkMesh, mapVertexColumns, type Mesh } from './mesh.ts';
import { trimMesh, type Output } from './outputs.ts';
import { morphWeights } from './pose.ts';
import { withoutRestarts } from './topology.ts';
import { checkChoice, checkObject, typeName, checkWholeNumber } from '../math/check.ts';
import { fail, refuseGeometry } from '../math/error.ts';

/**
 * New input for a job. An array has the type of the one that the job was prepared with, and is as long or shorter.
 * `{ count }` uses only so many of the elements that are already there, as for a `GPUBuffer`.
 */
export interface JobUpdate {
  /** If normals are interleaved in the same array, they are replaced too. */
  positions?: ArrayBufferView | ArrayBufferLike | readonly number[] | { count: number };
  normals?: ArrayBufferView | ArrayBufferLike | readonly number[];
  indices?: Uint8Array | Uint16Array | Uint32Array | Int32Array | readonly number[] | { count: number };
  instances?: Float32Array | Float64Array | { count: number };
  /** The weights. Targets beyond its end get 0. */
  morph?: ArrayLike<number>;
  /** The matrices. */
  skin?: Float32Array;
}

const KEYS = ['positions', 'normals', 'indices', 'instances', 'morph', 'skin'] as const;

type Key = (typeof KEYS)[number];

export function columnAt(mesh: Mesh, key: Key): Column | undefined {
  return key === 'morph' ? mesh.morph?.weights : key === 'skin' ? mesh.skin?.matrices : mesh[key];
}

function withArray(key: Key, prepared: Column, given: unknown): Column {
  if (key === 'morph') return morphWeights(given as number[], prepared.count);
  const data = (
    key === 'indices' && Array.isArray(given) ? indexColumn(given).data : asView(given, prepared, key)
  ) as ArrayBufferView;
  // A plain array or an ArrayBuffer has been given the column's own layout, but for indices.
  const fits = (data !== given && key !== 'indices') || typeName(data) === typeName(prepared.data);
  if (!ArrayBuffer.isView(data) || !fits || viewBytes(data, key).length > prepared.length) {
    const wanted = `a ${typeName(prepared.data)} of at most ${prepared.length} bytes, as the job was prepared with, or prepare a new job`;
    refuseGeometry(key, given, wanted);
  }
  const { offset, stride } = prepared;
  const count = data.byteLength >= endByte(prepared) ? prepared.count : undefined;
  const layout = { data, offset: data.byteLength > 0 ? offset : 0, stride, count };
  return checkColumn(prepared.name, layout, prepared, 'elements');
}

/**
 * A mesh with copies of the caller's arrays that a later update must look at again: indices and joints, to check them
 * against new counts, and positions if their box is measured. With `fresh`, only those arrays are still the caller's.
 */
export function withOwnArrays(mesh: Mesh, isMeasured: boolean, fresh?: Key[]): Mesh {
  const { positions, indices, skin } = mesh;
  const isCallers = (key: Key): boolean => fresh?.includes(key) ?? true;
  return {
    ...mesh,
    positions: isMeasured && isCallers('positions') ? copyColumn(positions) : positions,
    indices: indices && isCallers('indices') ? copyColumn(indices) : indices,
    skin:
      skin && !fresh
        ? { ...skin, joints: copyColumn(skin.joints), weights: skin.weights && copyColumn(skin.weights) }
        : skin,
  };
}

/** A mesh after an update, and the keys whose arrays are new. */
export interface Updated {
  mesh: Mesh;
  fresh: Key[];
}

/** Checks all of an update. `prepared` and `current` are as the caller gave them, then and most lately. */
export function applyUpdate(prepared: Mesh, current: Mesh, update: JobUpdate, outputs: Output[]): Updated {
  const interleaved = outputs.includes('normals') && overlaps(prepared.positions, prepared.normals!);
  for (const key of Object.keys(checkObject(update, 'arrays'))) checkChoice(key, KEYS, 'A key of arrays');
  const given: Record<string, unknown> = { ...update };
  const isCount = (value: unknown): value is { count: number } =>
    value?.constructor === Object && 'count' in (value as object);
  if (interleaved && !isCount(given.positions)) {
    given.positions ??= given.normals;
    given.normals ??= given.positions;
    if (given.positions !== given.normals)
      fail('invalid-geometry', 'positions and normals are interleaved. Pass one array for both.');
  }

  const fresh: Key[] = [];
  const [positions, normals, indices, instances, weights, matrices] = KEYS.map((key) => {
    const [column, now, value] = [columnAt(prepared, key), columnAt(current, key), given[key]];
    if (value === undefined) return now;
    if (column && isCount(value)) {
      const available = now!.available ?? now!.count;
      if (checkWholeNumber(value.count, `${key}.count`) > available)
        refuseGeometry(`${key}.count`, value.count, `at most ${available}`);
      return { ...now!, available, count: value.count };
    }
    if (!column || isGpuBuffer(column.data))
      fail(
        'invalid-geometry',
        `The job has no array of ${key} to update. Prepare it with one${column ? ', or pass { count }' : ''}.`,
      );
    fresh.push(key);
    return withArray(key, column, value);
  });

  const next = {
    ...current,
    positions: positions!,
    normals,
    indices,
    instances,
    morph: current.morph && { ...current.morph, weights: weights! },
    skin: current.skin && { ...current.skin, matrices: matrices! },
  };
  // The other columns of a vertex may be longer than the positions now are.
  const { count } = next.positions;
  checkMesh(mapVertexColumns(next, (column) => (column.count > count ? { ...column, count } : column)));
  return { mesh: { ...next, drawCount: (indices ?? next.positions).count }, fresh };
}

/**
 * What a job computes with after an update: just what its outputs read, with strips made a list. It was `live` when the
 * mesh was `was`. What is derived from an array is made again only when that array changes.
 */
export function liveAfter(live: Mesh, was: Mesh, mesh: Mesh, outputs: Output[]): Mesh {
  const needed = trimMesh(outputs, { ...mesh, box: mesh.positions === was.positions ? live.box : mesh.box });
  return mesh.indices === was.indices
    ? { ...needed, indices: live.indices, strip: live.strip }
    : withoutRestarts(needed);
}
