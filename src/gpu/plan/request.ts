// What a plan is made from.
import type { Mesh } from '../../geometry/mesh.ts';
import type { Output } from '../../geometry/outputs.ts';

/** What a job is to do. */
export interface JobRequest<O extends { name: Output } = { name: Output }> {
  /** The mesh has only the columns that the outputs read, and no array of indices with restarts. */
  mesh: Mesh;
  /**
   * Where an update may make the mesh's counts larger, this is the mesh with the largest that they can be.
   */
  largestMesh?: Mesh;
  outputs: O[];
  /** Whether each stage of the pipeline gets a pass of its own. */
  staged: boolean;
  spatialIndex?: boolean;
  /** The entries to allocate for an output whose length the mesh does not bound. */
  capacity?: number;
  /** The caller's output buffers, in the shape of `job.buffers`. */
  buffers?: Record<string, unknown>;
  /** Whether the results are only read back, so that nothing is drawn from them. */
  readOnce?: boolean;
}

export function outputNames(outputs: { name: Output }[]): Output[] {
  return outputs.map(({ name }) => name);
}
