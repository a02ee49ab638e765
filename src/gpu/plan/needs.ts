// Flags for the parts of a view that only some jobs read.
import type { Request } from './request.ts';

export const NEEDS_NORMALS = 1;
/** The matrices in f64. */
export const NEEDS_WIDE = 2;

export function viewNeeds({ mesh, outputs }: Request): number {
  const wide = mesh.positions.bytes === 8 || mesh.instances?.bytes === 8;
  return outputs.reduce((all, { needs = 0 }) => all | needs, wide ? NEEDS_WIDE : 0);
}
