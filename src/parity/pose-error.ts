// Bounds how far a pose in f32 may move a vertex, or its normal, from the reference's. The morph and the skin are
// both sums of products, so the error of each is a relative error times the magnitudes of its terms.
import type { Poser } from '../cpu/poser.ts';
import { isWide } from '../geometry/formats.ts';
import type { Mesh } from '../geometry/mesh.ts';
import { decodeError, FLUSH_ERROR, PRODUCT_ULPS, ULP, WIDE_RELATIVE_ERROR } from './error-bounds.ts';
import { carryThroughDivision } from './weight-sum-error.ts';

/** Writes the error of each component of the vertex that a poser decoded last. */
export type PoseErrorWriter = (error: Float64Array) => void;

/** The cofactors that make a joint's normal matrix, and their scale, cost this many ULPs of its largest entry. */
const JOINT_COFACTOR_ULPS = 32;

/** Reads the upper 3x3 of the 4x4 matrix that starts at `m[at]`. Indices wrap round, as cofactors want them to. */
export function cyclicEntry(m: Float64Array, at: number, row: number, column: number): number {
  return m[at + (row % 3) + 4 * (column % 3)];
}

/** Returns the error of each entry of the normal matrix of the joint whose matrix starts at `m[at]`. */
function normalMatrixError(m: Float64Array, at: number): number {
  let largestEntry = 0;
  let determinant = 0;
  let determinantTerms = 0;
  for (let row = 0; row < 3; row++) {
    const first = cyclicEntry(m, at, row, 0);
    const plus = first * cyclicEntry(m, at, row + 1, 1) * cyclicEntry(m, at, row + 2, 2);
    const minus = first * cyclicEntry(m, at, row + 2, 1) * cyclicEntry(m, at, row + 1, 2);
    determinant += plus - minus;
    determinantTerms += Math.abs(plus) + Math.abs(minus);
    for (let column = 0; column < 3; column++) {
      largestEntry = Math.max(largestEntry, Math.abs(cyclicEntry(m, at, row, column)));
    }
  }
  // A joint that is flat to within rounding may be taken for a mirror, which changes the sign of every entry.
  const mayBeMirrored = Math.abs(determinant) < JOINT_COFACTOR_ULPS * ULP * determinantTerms;
  return largestEntry * (mayBeMirrored ? 4 : JOINT_COFACTOR_ULPS * ULP);
}

/** For normals, `jointMatrices` are the joints' own matrices, from which a path derives their normal matrices. */
export function createPoseErrorWriter(
  mesh: Mesh,
  poser: Poser,
  attribute: 'positions' | 'normals',
  jointMatrices?: Float64Array,
): PoseErrorWriter {
  const { morphed, offsetSizes, weights, matrices, influences, targets } = poser;
  const wide = attribute === 'positions' && isWide(mesh.positions);

  // These errors are relative. An offset costs its weight's rounding, its decoding, a product, and a sum for
  // each target.
  const targetDecodeUlps = Math.max(0, ...targets.map(({ column }) => decodeError(column)));
  const offsetError = ULP * (3 + targets.length + targetDecodeUlps);
  const vertexError = wide ? WIDE_RELATIVE_ERROR : ULP * (2 + decodeError(mesh[attribute]!));
  const weightError = mesh.skin?.weights ? ULP * decodeError(mesh.skin.weights) : 0;
  const skinError = weightError + (wide ? WIDE_RELATIVE_ERROR : ULP * (PRODUCT_ULPS + influences));
  const rounding = { wide, weightError, skinError };

  const morphError = new Float64Array(4);

  return (error) => {
    for (let i = 0; i < 4; i++) {
      const flushed = offsetSizes[i] === 0 ? 0 : FLUSH_ERROR;
      morphError[i] =
        (offsetError + vertexError) * offsetSizes[i] + vertexError * Math.abs(morphed[i]) + flushed;
    }
    if (influences === 0) {
      error.set(morphError);
      return;
    }

    // Each joint carries the morph's error through its matrix, and adds its own.
    error.fill(0);
    for (let k = 0; k < influences; k++) {
      if (weights[k] === 0) continue;
      const at = 16 * poser.joints[k];
      const entryError = jointMatrices ? normalMatrixError(jointMatrices, at) : 0;
      for (let column = 0; column < 4; column++) {
        const magnitude = Math.abs(morphed[column]);
        const factorError = morphError[column] + skinError * magnitude;
        for (let row = 0; row < 4; row++) {
          const entry = Math.abs(matrices[at + 4 * column + row]);
          error[row] += Math.abs(weights[k]) * (entry * factorError + entryError * magnitude);
        }
      }
    }
    if (mesh.skin?.weights) carryThroughDivision(error, poser, rounding);
  };
}
