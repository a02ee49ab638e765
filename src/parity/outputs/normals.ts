import type { Mesh } from '../../geometry/mesh.ts';
import { identity } from '../../math/matrix.ts';
import { F32_MAX, F32_TINY } from '../../viewing/clip-code.ts';
import type { Verification } from '../verification.ts';
import { decodeError, PRODUCT, ULP } from '../error-bounds.ts';
import { poseErrors } from '../pose-error.ts';
import type { Expectation } from '../expectation.ts';

/** In ULPs: scaling into range, a dot product, an inverse square root and a product. */
const NORMALIZE = 12;
/** In ULPs: two factors, each rounded and scaled into range, their product, and a difference. */
const COFACTOR = 12;

interface NormalBounds {
  /** Of each component. */
  bounds: Float64Array;
  /** Whether the opposite normal is as right. */
  eitherWay?: boolean;
}

/** Returns a function that gives the bounds of the expectation's current normal. */
function normalBounds(mesh: Mesh, expected: Expectation): () => NormalBounds {
  const view = expected.viewNormals ?? identity(3);
  const rate =
    ULP *
    (PRODUCT + NORMALIZE + (mesh.instances ? COFACTOR : 0) + decodeError(mesh.normals ?? mesh.positions));
  const { instanceMatrix, givenNormal } = expected;
  const [value, terms, bounds] = [new Float64Array(3), new Float64Array(3), new Float64Array(4)];
  const moved = new Float64Array(4);
  const poseError =
    expected.normalPoser && poseErrors(mesh, expected.normalPoser, 'normals', expected.poser!.matrices);
  const at = (row: number, column: number): number => instanceMatrix[(row % 3) + 4 * (column % 3)];

  return () => {
    const size = Math.max(Math.abs(givenNormal[0]), Math.abs(givenNormal[1]), Math.abs(givenNormal[2]));
    poseError?.(moved);
    // Terms that cancel leave any direction. Otherwise a normal that is zero or not finite must give zeros.
    if (size === 0 && moved.some((error) => error > 0))
      return { bounds: bounds.fill(1 + NORMALIZE * ULP, 0, 3) };
    if (!(size > 0 && size <= F32_MAX)) return { bounds: bounds.fill(0) };

    // The instance's cofactors times the normal, beside the same sum with no term allowed to cancel.
    let [determinant, determinantTerms, largest] = [0, 0, 0];
    for (let row = 0; row < 3; row++) {
      value[row] = terms[row] = 0;
      for (let column = 0; column < 3; column++) {
        const plus = at(row + 1, column + 1) * at(row + 2, column + 2);
        const minus = at(row + 2, column + 1) * at(row + 1, column + 2);
        value[row] += ((plus - minus) * givenNormal[column]) / size;
        terms[row] +=
          ((Math.abs(plus) + Math.abs(minus)) * (Math.abs(givenNormal[column]) + moved[column] / rate)) /
          size;
        largest = Math.max(largest, Math.abs(at(row, column)));
        if (column > 0) continue;
        determinant += at(row, 0) * (plus - minus);
        determinantTerms += Math.abs(at(row, 0)) * (Math.abs(plus) + Math.abs(minus));
      }
    }
    if (!Number.isFinite(largest)) return { bounds: bounds.fill(0) };

    let [squared, error] = [0, 32 * F32_TINY * largest ** 2];
    for (let row = 0; row < 3; row++) {
      squared += (view[row] * value[0] + view[row + 3] * value[1] + view[row + 6] * value[2]) ** 2;
      error +=
        rate *
        (Math.abs(view[row]) * terms[0] +
          Math.abs(view[row + 3]) * terms[1] +
          Math.abs(view[row + 6]) * terms[2]);
    }
    // An instance that is flat to within rounding may be taken for a mirror or not.
    const sided = Math.abs(determinant) > 2 * rate * determinantTerms + 32 * F32_TINY * largest ** 3;
    const inRange = Math.min(size, largest) > 4 * F32_TINY && Math.max(size, largest) < 1 / F32_TINY;
    // A vector moved by e turns its unit vector by at most 2e over its length, and never by more than 2.
    const turn = inRange ? Math.min((2 * error) / Math.sqrt(squared) || 2, 2) : 2;
    return { bounds: bounds.fill(turn + NORMALIZE * ULP, 0, 3), eitherWay: !sided };
  };
}

export function verifyNormals({ mesh, expected, report }: Verification, normals: ArrayLike<number>): void {
  const boundsOf = normalBounds(mesh, expected);
  for (let vertex = 0; 4 * vertex < normals.length; vertex++) {
    expected.seek(vertex);
    const { bounds, eitherWay } = boundsOf();
    const at = 4 * vertex;
    const wanted = expected.normals;
    if (
      eitherWay &&
      normals[at] * wanted[0] + normals[at + 1] * wanted[1] + normals[at + 2] * wanted[2] < 0
    ) {
      for (let i = 0; i < 3; i++) wanted[i] = -wanted[i];
    }
    report.compare('normals', vertex, normals, at, wanted, bounds);
  }
}
