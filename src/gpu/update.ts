import { isGpuBuffer, typeName } from '../geometry/column.ts';
import { bytesOf } from '../geometry/memory.ts';
import { checkIndices } from '../geometry/indices.ts';
import type { Mesh } from '../geometry/mesh.ts';
import { withoutRestarts } from '../geometry/topology.ts';
import { oneOf, record } from '../math/check.ts';
import { fail, refuse } from '../math/error.ts';
import type { Store } from './plan/step.ts';
import type { Program } from './device/program.ts';

/** New arrays for a job's input, each of the same type and length as the one that it was prepared with. */
export interface JobUpdate {
  /** If normals are interleaved in the same array, they are replaced too. */
  positions?: ArrayBufferView;
  normals?: ArrayBufferView;
  indices?: Uint16Array | Uint32Array;
  instances?: Float32Array | Float64Array;
}

const KEYS = ['positions', 'normals', 'indices', 'instances'] as const;

/** Checks all of an update against the mesh as the caller gave it, and returns the new bytes of each store. */
export function uploadsFor(
  { request, plan }: Program,
  mesh: Mesh,
  arrays: JobUpdate,
): Map<Store, Uint8Array> {
  for (const key of Object.keys(record(arrays, 'arrays'))) oneOf(key, KEYS, 'A key of arrays');
  const inputs = Object.fromEntries(
    KEYS.map((key) => [key, request.mesh[key] && plan.inputs.get(request.mesh[key])]),
  );
  const fresh = { ...arrays };
  if (inputs.normals?.store === inputs.positions?.store) {
    fresh.positions ??= fresh.normals;
    fresh.normals ??= fresh.positions;
    if (fresh.positions !== fresh.normals)
      fail('invalid-geometry', 'positions and normals are interleaved. Pass one array for both.');
  }

  const next = { ...mesh };
  for (const key of KEYS) {
    const [column, data] = [mesh[key], fresh[key]];
    if (data === undefined) continue;
    if (!column || isGpuBuffer(column.data))
      fail('invalid-geometry', `The job has no array of ${key} to update. Prepare it with one.`);
    const [type, size] = [typeName(column.data), column.length];
    if (typeName(data) !== type || bytesOf(data, key).length !== size) {
      refuse(
        key,
        data,
        `a ${type} of ${size} bytes, as the job was prepared with, or prepare a new job`,
        'invalid-geometry',
      );
    }
    next[key] = { ...column, data };
  }
  if (fresh.indices) checkIndices(next);
  const { indices } = fresh.indices && inputs.indices ? withoutRestarts(next) : request.mesh;
  if (indices?.count !== request.mesh.indices?.count) {
    fail(
      'invalid-geometry',
      'The new indices restart into a different number of primitives. Prepare a new job.',
    );
  }

  const uploads = new Map<Store, Uint8Array>();
  for (const key of KEYS) {
    const data = key === 'indices' && fresh.indices ? (indices?.data as ArrayBufferView) : fresh[key];
    const input = inputs[key];
    if (data && input) uploads.set(input.store, bytesOf(data, key, ...input.span));
  }
  return uploads;
}
