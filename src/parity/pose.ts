// How far a pose in f32 may move a vertex, or its normal, from the reference's.
import type { Poser } from '../cpu/poser.ts';
import { isWide } from '../geometry/formats.ts';
import type { Mesh } from '../geometry/mesh.ts';
import { F32_TINY } from '../viewing/clip-code.ts';
import { decodeError, PRODUCT, ULP, WIDE_TERMS } from './error-bounds.ts';

/** In ULPs of a joint's inverse transpose, for a matrix that keeps shapes: cofactors, a determinant and a division. */
const INVERSE = 32;

/** How much more than that an uneven scale or a shear costs: the product of the sizes of a matrix and its inverse. */
function conditionOf(m: Float64Array, inverse: Float64Array, at: number): number {
  let [size, inverseSize] = [0, 0];
  for (let i = 0; i < 11; i++) {
    if (i % 4 === 3) continue;
    size = Math.max(size, Math.abs(m[at + i]));
    inverseSize = Math.max(inverseSize, Math.abs(inverse[at + i]));
  }
  return 3 * size * inverseSize;
}

/** Returns what writes the error of each component of the vertex that `poser` gave last. */
export function poseErrors(
  mesh: Mesh,
  poser: Poser,
  what: 'positions' | 'normals',
  joints?: Float64Array,
): (error: Float64Array) => void {
  const { morphed, offsets, weights, matrices, influences, targets } = poser;
  const wide = what === 'positions' && isWide(mesh.positions);
  // A weight's rounding, a target's decoding, a product, and a sum for each target.
  const ofOffsets =
    ULP * (3 + targets.length + Math.max(0, ...targets.map(({ column }) => decodeError(column))));
  const ofVertex = wide ? WIDE_TERMS : ULP * (2 + decodeError(mesh[what]!));
  const ofWeights = mesh.skin?.weights ? ULP * decodeError(mesh.skin.weights) : 0;
  const ofSkin = ofWeights + (wide ? WIDE_TERMS : ULP * (PRODUCT + influences));
  const before = new Float64Array(4);

  return (error) => {
    for (let i = 0; i < 4; i++)
      before[i] =
        (ofOffsets + ofVertex) * offsets[i] + ofVertex * Math.abs(morphed[i]) + (offsets[i] && 8 * F32_TINY);
    if (influences === 0) return error.set(before);
    error.fill(0);
    for (let k = 0; k < influences; k++) {
      if (weights[k] === 0) continue;
      const at = 16 * poser.joints[k];
      // The errors of an inverse follow its largest entry, wherever they fall.
      const spread = joints
        ? ULP *
          INVERSE *
          conditionOf(joints, matrices, at) ** 2 *
          Math.max(...matrices.subarray(at, at + 11).map(Math.abs))
        : 0;
      for (let i = 0; i < 16; i++) {
        const size = Math.abs(morphed[i >> 2]);
        error[i & 3] +=
          Math.abs(weights[k]) *
          (Math.abs(matrices[at + i]) * (before[i >> 2] + ofSkin * size) + (spread / 9) * size);
      }
    }
  };
}
