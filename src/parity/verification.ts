// What `verify` asks of each output.
import type { Mesh } from '../geometry/mesh.ts';
import type { Output, Outputs, Picked } from '../geometry/outputs.ts';
import { refuse } from '../math/error.ts';
import type { View } from '../viewing/view.ts';
import type { Expectation } from './expectation.ts';
import type { Report } from './report.ts';

/** A result from anywhere. */
export type ActualOutputs = Partial<Omit<Outputs<ArrayLike<number>>, 'picked'> & { picked: Picked | null }>;

export interface Verification {
  mesh: Mesh;
  view: View;
  expected: Expectation;
  report: Report;
}

/** Throws if the output has the wrong shape, and notes in the report whatever else is wrong with it. */
export type OutputVerifier<O extends Output> = (
  trial: Verification,
  value: Required<ActualOutputs>[O],
) => void;

export function checkArray(array: unknown, name: string): void {
  if (typeof (array as ArrayLike<number> | null)?.length !== 'number')
    refuse(`result.${name}`, array, 'a typed array');
}

export function isTriple(value: ArrayLike<number> | undefined): boolean {
  return value?.length === 3 && Array.from(value).every(Number.isFinite);
}
