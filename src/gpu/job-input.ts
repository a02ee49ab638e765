// Looks after a GPU job's input across updates: what it uploads, and what it must also keep on the CPU.
import { copyColumn } from '../geometry/column.ts';
import { viewBytes } from '../geometry/memory.ts';
import type { Mesh } from '../geometry/mesh.ts';
import { findColumn, type UpdateKey } from '../geometry/update.ts';
import type { Program } from './device/program.ts';

/**
 * Copies those of the caller's arrays that a later update must look at again. Indices and joints will be
 * checked against new counts, and positions measured again if the job measures their box. After an update,
 * `replaced` names the only arrays that are still the caller's.
 */
export function copyArraysToKeep(
  mesh: Mesh,
  { measuresBox, replaced }: { measuresBox: boolean; replaced?: UpdateKey[] },
): Mesh {
  const { positions, indices, skin } = mesh;
  const isCallers = (key: UpdateKey): boolean => !replaced || replaced.includes(key);
  const kept = { ...mesh };
  if (measuresBox && isCallers('positions')) kept.positions = copyColumn(positions);
  if (indices && isCallers('indices')) kept.indices = copyColumn(indices);
  // An update cannot replace the joints or their weights.
  if (skin && !replaced) {
    kept.skin = {
      ...skin,
      joints: copyColumn(skin.joints),
      weights: skin.weights && copyColumn(skin.weights),
    };
  }
  return kept;
}

/** Uploads those of an update's new arrays that the outputs read. */
export function uploadReplaced(program: Program, live: Mesh, replaced: UpdateKey[]): void {
  for (const key of replaced) {
    const column = findColumn(live, key);
    if (!column || column.count === 0) continue;
    const input = program.plan.inputs.get(column.name);
    if (!input) continue;
    const data = column.data as ArrayBufferView;
    const end = Math.min(input.dataEnd, data.byteLength);
    program.upload(input.store, viewBytes(data, key, input.dataStart, end));
  }
}

/** Whether two versions of a mesh give the steps the same parameters. */
export function haveSameParams(a: Mesh, b: Mesh): boolean {
  return (
    a.positions.count === b.positions.count &&
    a.indices?.count === b.indices?.count &&
    a.instances?.count === b.instances?.count &&
    a.skin?.matrices.count === b.skin?.matrices.count &&
    a.box === b.box &&
    a.drawCount === b.drawCount
  );
}
