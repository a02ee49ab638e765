// How far a pose in f32 may move a vertex, or its normal, from the reference's.
import type { Poser } from '../cpu/poser.ts';
import { isWide } from '../geometry/formats.ts';
import type { Mesh } from '../geometry/mesh.ts';
import { F32_TINY } from '../viewing/clip-code.ts';
import { decodeError, PRODUCT, ULP, WIDE_TERMS } from './error-bounds.ts';

/** In ULPs of a joint's largest entry: the cofactors of its matrix for normals, and their scale. */
const COFACTORS = 32;

/** The error of each entry of a joint's matrix for normals. One that is flat to within rounding may be taken for a mirror. */
function normalMatrixError(m: Float64Array, at: number): number {
  const entry = (row: number, column: number): number => m[at + (row % 3) + 4 * column];
  let [size, determinant, terms] = [0, 0, 0];
  for (let row = 0; row < 3; row++) {
    const [plus, minus] = [1, 2].map((k) => entry(row, 0) * entry(row + k, 1) * entry(row + 3 - k, 2));
    size = Math.max(size, Math.abs(entry(row, 0)), Math.abs(entry(row, 1)), Math.abs(entry(row, 2)));
    determinant += plus - minus;
    terms += Math.abs(plus) + Math.abs(minus);
  }
  return size * (Math.abs(determinant) < COFACTORS * ULP * terms ? 4 : COFACTORS * ULP);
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
      const spread = joints ? normalMatrixError(joints, at) : 0;
      for (let i = 0; i < 16; i++) {
        const size = Math.abs(morphed[i >> 2]);
        error[i & 3] +=
          Math.abs(weights[k]) *
          (Math.abs(matrices[at + i]) * (before[i >> 2] + ofSkin * size) + spread * size);
      }
    }
  };
}
