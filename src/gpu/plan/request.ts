import type { Mesh } from '../../geometry/mesh.ts';
import type { Output } from '../../geometry/outputs.ts';

/** What a job is to do. */
export interface Request<O extends { name: Output } = { name: Output }> {
  /** With only the columns that are read, and no array of indices with restarts. */
  mesh: Mesh;
  /** The same with the counts to make room for, where an update may make them larger than they are now. */
  room?: Mesh;
  outputs: O[];
  staged: boolean;
  spatialIndex?: boolean;
  /** For an output whose length the mesh does not bound. */
  capacity?: number;
  /** The caller's output buffers, in the shape of `job.buffers`. */
  given?: Record<string, unknown>;
  /** Whether the results are only read back, so that nothing is drawn from them. */
  readOnce?: boolean;
}

export function namesOf(outputs: { name: Output }[]): Output[] {
  return outputs.map(({ name }) => name);
}
