// Verifies `normals`. A normal goes through the cofactors of its instance's matrix and then the view's normal matrix,
// beside the magnitudes of the same terms, which bound its error. That error, over the vector's length, bounds how far
// the unit normal can turn.
import type { Mesh } from '../../geometry/mesh.ts';
import { identity } from '../../math/matrix.ts';
import { F32_MAX, F32_TINY } from '../../viewing/clip-code.ts';
import { largestLinearEntry } from '../../viewing/normal-matrix.ts';
import { decodeError, PRODUCT_ULPS, ULP } from '../error-bounds.ts';
import type { ExpectedVertex } from '../expected-vertex.ts';
import { createPoseErrorWriter, cyclicEntry, type PoseErrorWriter } from '../pose-error.ts';
import type { Verification } from '../verification.ts';

/** Normalising costs a scaling into range, a dot product, an inverse square root and a product. */
const NORMALIZE_ULPS = 12;
/** A cofactor costs two factors, each rounded and scaled into range, their product, and a difference. */
const COFACTOR_ULPS = 12;
/** No component of a unit vector can be further than this from another's. */
const MAX_TURN = 2;

/** The error bound of the normal at the expected vertex. Call `update` after each `seek`. */
class NormalBound {
  /** The error of each component. The fourth is always 0. */
  readonly errors = new Float64Array(4);
  /** Whether the opposite normal is as right, because the instance may be taken for a mirror or not. */
  mayBeFlipped = false;

  readonly #expected: ExpectedVertex;
  readonly #viewMatrix: Float64Array;
  readonly #relativeError: number;
  readonly #writePoseError?: PoseErrorWriter;
  readonly #poseError = new Float64Array(4);
  /** The normal after the instance's cofactors, and the same sums with no term allowed to cancel. */
  readonly #placed = new Float64Array(3);
  readonly #placedTerms = new Float64Array(3);

  constructor(mesh: Mesh, expected: ExpectedVertex) {
    const { viewNormalMatrix, poser, normalPoser } = expected;
    const instanceUlps = mesh.instances ? COFACTOR_ULPS : 0;
    const decodeUlps = decodeError(mesh.normals ?? mesh.positions);
    this.#expected = expected;
    this.#viewMatrix = viewNormalMatrix ?? identity(3);
    this.#relativeError = ULP * (PRODUCT_ULPS + NORMALIZE_ULPS + instanceUlps + decodeUlps);
    this.#writePoseError =
      normalPoser && createPoseErrorWriter(mesh, normalPoser, 'normals', poser!.matrices);
  }

  update(): void {
    const { givenNormal, instanceMatrix } = this.#expected;
    const size = Math.max(Math.abs(givenNormal[0]), Math.abs(givenNormal[1]), Math.abs(givenNormal[2]));
    const largestEntry = largestLinearEntry(instanceMatrix);
    this.#writePoseError?.(this.#poseError);
    this.mayBeFlipped = false;

    // A pose whose terms cancel may leave any direction.
    if (size === 0 && this.#poseError.some((error) => error > 0)) {
      this.errors.fill(1 + NORMALIZE_ULPS * ULP, 0, 3);
      return;
    }
    // Otherwise a normal that is zero or not finite must give zeros, and so must an instance that is not finite.
    if (!(size > 0 && size <= F32_MAX) || !Number.isFinite(largestEntry)) {
      this.errors.fill(0);
      return;
    }

    this.#applyCofactors(size);
    const isInRange =
      Math.min(size, largestEntry) > 4 * F32_TINY && Math.max(size, largestEntry) < 1 / F32_TINY;
    const turn = isInRange ? this.#measureTurn(largestEntry) : MAX_TURN;
    this.errors.fill(turn + NORMALIZE_ULPS * ULP, 0, 3);
    this.mayBeFlipped = this.#mayInstanceBeFlat(largestEntry);
  }

  /** Fills `#placed` and `#placedTerms`, for the normal divided by `size`. */
  #applyCofactors(size: number): void {
    const { givenNormal, instanceMatrix: m } = this.#expected;
    for (let row = 0; row < 3; row++) {
      let sum = 0;
      let terms = 0;
      for (let column = 0; column < 3; column++) {
        const plus = cyclicEntry(m, 0, row + 1, column + 1) * cyclicEntry(m, 0, row + 2, column + 2);
        const minus = cyclicEntry(m, 0, row + 2, column + 1) * cyclicEntry(m, 0, row + 1, column + 2);
        const magnitude = Math.abs(givenNormal[column]) + this.#poseError[column] / this.#relativeError;
        sum += ((plus - minus) * givenNormal[column]) / size;
        terms += ((Math.abs(plus) + Math.abs(minus)) * magnitude) / size;
      }
      this.#placed[row] = sum;
      this.#placedTerms[row] = terms;
    }
  }

  /** Takes the placed normal through the view's matrix, and returns how far its error can move the unit vector. */
  #measureTurn(largestEntry: number): number {
    const placed = this.#placed;
    const terms = this.#placedTerms;
    let lengthSquared = 0;
    // The error starts with what the cofactors may lose to flushed subnormals.
    let error = 32 * F32_TINY * largestEntry ** 2;
    for (let row = 0; row < 3; row++) {
      const a = this.#viewMatrix[row];
      const b = this.#viewMatrix[row + 3];
      const c = this.#viewMatrix[row + 6];
      lengthSquared += (a * placed[0] + b * placed[1] + c * placed[2]) ** 2;
      error +=
        this.#relativeError * (Math.abs(a) * terms[0] + Math.abs(b) * terms[1] + Math.abs(c) * terms[2]);
    }
    // A vector that is moved by e turns its unit vector by at most 2e over its length. 0 / 0 allows any turn.
    const turn = (2 * error) / Math.sqrt(lengthSquared);
    return Math.min(turn || MAX_TURN, MAX_TURN);
  }

  /** Whether the determinant of the instance's matrix is within its error of 0. */
  #mayInstanceBeFlat(largestEntry: number): boolean {
    const m = this.#expected.instanceMatrix;
    let determinant = 0;
    let terms = 0;
    for (let row = 0; row < 3; row++) {
      const plus = cyclicEntry(m, 0, row + 1, 1) * cyclicEntry(m, 0, row + 2, 2);
      const minus = cyclicEntry(m, 0, row + 2, 1) * cyclicEntry(m, 0, row + 1, 2);
      determinant += m[row] * (plus - minus);
      terms += Math.abs(m[row]) * (Math.abs(plus) + Math.abs(minus));
    }
    const error = 2 * this.#relativeError * terms + 32 * F32_TINY * largestEntry ** 3;
    return !(Math.abs(determinant) > error);
  }
}

export function verifyNormals({ mesh, expected, report }: Verification, normals: ArrayLike<number>): void {
  const bound = new NormalBound(mesh, expected);
  const wanted = expected.normals;
  for (let vertex = 0; 4 * vertex < normals.length; vertex++) {
    expected.seek(vertex);
    bound.update();
    const at = 4 * vertex;
    if (bound.mayBeFlipped) {
      const dot = normals[at] * wanted[0] + normals[at + 1] * wanted[1] + normals[at + 2] * wanted[2];
      if (dot < 0) {
        for (let i = 0; i < 3; i++) wanted[i] = -wanted[i];
      }
    }
    report.compare('normals', vertex, normals, at, wanted, bound.errors);
  }
}
