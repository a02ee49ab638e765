// Decides from its vertices alone whether a primitive may be visible. `visible`, `clipped` and `touched` all start
// here.
import { ClipCode } from '../viewing/clip-code.ts';
import type { Pass } from './collector.ts';
import { facing, isCulled } from './stages.ts';

/**
 * From f32 corners, a determinant within this share of its sensitivity may have the wrong sign. facing.wgsl has the
 * same.
 */
export const FACING_ERROR = 2 ** -15;
const F64_FACING_ERROR = 2 ** -44;

/** The primitive is wholly outside one boundary, has an invalid vertex, or faces the way that is culled. */
export const CULLED = 0;
export const KEPT = 1;
/**
 * The primitive crosses a boundary, and its corners cannot say which way it faces, as with a vast triangle. It is kept,
 * and whoever clips it should cull it by the part that is left.
 */
export const FACING_UNKNOWN = 2;

/** A culler takes a primitive's vertices, of which a line or a point repeats its last, and returns one of the above. */
export type Culler = (a: number, b: number, c: number) => number;

/** Asks a pass to store what culling reads. The culler can be called once the sweep is over. */
export function createCuller({ mesh, floats, perVertex }: Pass): Culler {
  const { cull } = mesh;
  const codes = perVertex('codes');
  const clip = cull && perVertex('clip');
  const facingError = floats === Float32Array ? FACING_ERROR : F64_FACING_ERROR;
  const reusedFacing = { determinant: 0, sensitivity: 0 };

  return (a, b, c) => {
    const anyCodes = codes[a] | codes[b] | codes[c];
    const sharedCodes = codes[a] & codes[b] & codes[c];
    // One test serves for both reasons to cull by the codes.
    if (sharedCodes | (anyCodes & ClipCode.INVALID)) return CULLED;
    if (!cull) return KEPT;

    const { determinant, sensitivity } = facing(clip!, 4 * a, 4 * b, 4 * c, reusedFacing);
    if (anyCodes !== 0 && Math.abs(determinant) <= facingError * sensitivity) return FACING_UNKNOWN;
    return isCulled(cull, determinant) ? CULLED : KEPT;
  };
}
