// What a job on the CPU and a job on the GPU both keep of their geometry, and how an update changes it.
import { ClipspaceError } from '../math/error.ts';
import type { Mesh } from './mesh.ts';
import { type Output, trimMesh } from './outputs.ts';
import { withoutRestarts } from './topology.ts';
import { applyUpdate, type JobUpdate, type UpdatedMesh } from './update.ts';

/**
 * The three versions of a job's mesh. A job updates them in three steps: `checkUpdate`, `deriveLive` and
 * `commit`. Only the last changes anything, so an update that is refused leaves them as they were. Between
 * the steps, each kind of job copies or uploads the new arrays in its own manner.
 */
export class JobMeshes {
  readonly outputs: Output[];
  /** The mesh that the job was prepared with. It fixes the type, layout and greatest length of each array. */
  readonly prepared: Mesh;
  /**
   * The mesh as the caller last gave it, with the job's copies in place of the arrays that it reads again.
   */
  current: Mesh;
  /** The mesh that the job computes with. It has just what the outputs read, and its strips made a list. */
  live: Mesh;

  constructor(outputs: Output[], prepared: Mesh, current: Mesh, live: Mesh) {
    this.outputs = outputs;
    this.prepared = prepared;
    this.current = current;
    this.live = live;
  }

  /** Checks all of an update, and returns the mesh that it makes. That mesh refers to the caller's arrays. */
  checkUpdate(arrays: JobUpdate): UpdatedMesh {
    return applyUpdate(this.prepared, this.current, arrays, this.outputs);
  }

  /**
   * Works out the live mesh for an updated one. The box and the list of strips are made again only if the
   * column that they come from has changed.
   */
  deriveLive(updated: Mesh): Mesh {
    const { current, live } = this;
    const box = updated.positions === current.positions ? live.box : updated.box;
    const trimmed = trimMesh(this.outputs, { ...updated, box });
    if (updated.indices !== current.indices) return withoutRestarts(trimmed);
    return { ...trimmed, indices: live.indices, isStrip: live.isStrip };
  }

  commit(current: Mesh, live: Mesh): void {
    this.current = current;
    this.live = live;
  }
}

/** Whether an update has changed what a spatial index is built from. */
export function needsNewIndex(before: Mesh, after: Mesh): boolean {
  return after.positions !== before.positions || after.indices !== before.indices;
}

/** Creates the error that a job's methods throw once it has been destroyed. */
export function jobDestroyed(): ClipspaceError {
  return new ClipspaceError('destroyed', 'The job has been destroyed. Prepare a new one.');
}
