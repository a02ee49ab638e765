// A verdict lists only its first few mismatches. This goes through a failed result again, to take in all of them.
import type { Geometry } from '../geometry/geometry.ts';
import { type Mesh, vertexCount } from '../geometry/mesh.ts';
import { isPerVertex, type Output } from '../geometry/outputs.ts';
import { ExpectedVertex } from '../parity/expected-vertex.ts';
import { errorRatio, type Mismatch, VerdictReport } from '../parity/report.ts';
import type { ActualOutputs } from '../parity/verification.ts';
import {
  checkVerifyArguments,
  isPositionOutput,
  verifyOutputs,
  type VerifyOptions,
} from '../parity/verify.ts';
import type { View } from '../viewing/view.ts';

/** A report that keeps the first mismatch of each output, and counts the vertices that differ. */
export class Tally extends VerdictReport {
  /** Nobody reads this, and at 1 it lets the fast path pass every vertex that is within its bounds. */
  override worst = 1;
  readonly firstMismatches = new Map<Output, Mismatch>();
  /** The outputs whose arrays have the wrong length. */
  readonly wrongLengths = new Set<Output>();
  /** A vertex counts once, however many of its outputs differ. */
  wrongVertexCount = 0;
  /** This has a bit for each vertex, which is set once the vertex is counted. */
  readonly #counted: Uint8Array;

  constructor(vertices: number) {
    super();
    this.#counted = new Uint8Array(Math.ceil(vertices / 8));
  }

  override reject(mismatch: Mismatch): void {
    const { output, vertex } = mismatch;
    if (!this.firstMismatches.has(output)) this.firstMismatches.set(output, mismatch);
    if (!this.wrongLengths.has(output)) this.#count(output, vertex);
  }

  // eslint-disable-next-line max-params -- These are the parameters of the method that it overrides.
  override compare(
    output: Output,
    vertex: number,
    actual: ArrayLike<number>,
    at: number,
    expected: ArrayLike<number>,
    bounds: ArrayLike<number>,
  ): void {
    if (errorRatio(actual, at, expected, bounds) <= 1) return;
    if (this.firstMismatches.has(output)) this.#count(output, vertex);
    else super.compare(output, vertex, actual, at, expected, bounds);
  }

  override verifyLength(output: Output, array: ArrayLike<number>, length: number): boolean {
    if (array.length !== length) this.wrongLengths.add(output);
    return super.verifyLength(output, array, length);
  }

  #count(output: Output, vertex: number): void {
    const byte = Math.floor(vertex / 8);
    const bit = 1 << (vertex % 8);
    if (!isPerVertex(output) || this.#counted[byte] & bit) return;
    this.#counted[byte] |= bit;
    this.wrongVertexCount++;
  }
}

/** A result that `verify` has failed, with what it was checked against. */
export interface Failure {
  mesh: Mesh;
  view: View;
  /** Whether the caller allowed for three separate matrices. */
  separate: boolean;
  tally: Tally;
  /** These are those of `clip`, `codes`, `ndc` and `window` in which a vertex differs. */
  wrongPositions: ActualOutputs;
  /** This has the first vertex that differs in each of them. */
  firstWrongVertices: number[];
}

export function examineFailure(
  geometry: Geometry,
  view: View,
  result: ActualOutputs,
  options: VerifyOptions | number,
): Failure {
  const { mesh, outputs, separate } = checkVerifyArguments(geometry, result, options);
  const tally = new Tally(vertexCount(mesh));
  const expected = new ExpectedVertex(mesh, view, separate);
  verifyOutputs({ mesh, view, expected, report: tally }, outputs, result);

  const firsts = [...tally.firstMismatches.values()].filter(
    ({ output }) => isPositionOutput(output) && !tally.wrongLengths.has(output),
  );
  return {
    // Only positions are looked into from here on, and a mistaken view may have no normal matrix.
    mesh: { ...mesh, normals: undefined },
    view,
    separate,
    tally,
    wrongPositions: Object.fromEntries(firsts.map(({ output }) => [output, result[output]])),
    firstWrongVertices: firsts.map(({ vertex }) => vertex),
  };
}
