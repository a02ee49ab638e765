// Checks the `spatialIndex` option, which both kinds of job take.
import { isPosed, type Mesh } from '../geometry/mesh.ts';
import { fail, refuse } from '../math/error.ts';

/** Whether a job is to have an index. It throws where the mesh cannot have one. */
export function checkIndexOption({ spatialIndex = false }: { spatialIndex?: boolean }, mesh: Mesh): boolean {
  if (typeof spatialIndex !== 'boolean') refuse('options.spatialIndex', spatialIndex, 'true or false');
  if (spatialIndex && isPosed(mesh)) {
    fail(
      'invalid-argument',
      'spatialIndex is for positions that do not change, and this geometry has a morph or a skin. Leave one out.',
    );
  }
  return spatialIndex;
}
