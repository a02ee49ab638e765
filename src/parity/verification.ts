// The types and small helpers that the verifiers of all the outputs share.
import type { Mesh } from '../geometry/mesh.ts';
import type { Output, Outputs, Picked } from '../geometry/outputs.ts';
import { isDetached, refuse } from '../math/error.ts';
import type { View } from '../viewing/view.ts';
import type { ExpectedVertex } from './expected-vertex.ts';
import type { VerdictReport } from './report.ts';

/** The result that is being verified. It may come from any path or any shader. */
export type ActualOutputs = Partial<Omit<Outputs<ArrayLike<number>>, 'picked'> & { picked: Picked | null }>;

/** The state of one call of `verify`. */
export interface Verification {
  mesh: Mesh;
  view: View;
  expected: ExpectedVertex;
  report: VerdictReport;
}

/** A verifier throws if its output has the wrong shape, and notes in the report whatever else is wrong. */
export type OutputVerifier<O extends Output> = (
  verification: Verification,
  actual: Required<ActualOutputs>[O],
) => void;

/**
 * The answer to a question of yes or no. It is true or false where every correct path must agree, and undefined
 * where it is ambiguous, because rounding may decide it either way.
 */
export type Decision = boolean | undefined;

/** The logical "and" of two decisions. A certain no settles it, even if the other is ambiguous. */
export function both(a: Decision, b: Decision): Decision {
  if (a === false || b === false) return false;
  return a && b;
}

/** Throws unless the member of the result that has this name is an array. */
export function checkArray(array: unknown, name: string): void {
  const length = (array as ArrayLike<number> | null)?.length;
  if (typeof length !== 'number' || isDetached(array)) refuse(`result.${name}`, array, 'a typed array');
}

export function isFiniteTriple(value: ArrayLike<number> | undefined): boolean {
  return value?.length === 3 && Array.from(value).every(Number.isFinite);
}
