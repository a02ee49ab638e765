// Finds the mistakes that explain a failure. A mistake explains it only if every vertex verifies against what a shader
// with that mistake would draw, so nothing is named for a mere likeness.
import { compositeTerms, ExpectedVertex } from '../parity/expected-vertex.ts';
import { verifyVertex, verifyVertices } from '../parity/outputs/vertices.ts';
import { VerdictReport } from '../parity/report.ts';
import { F32_MAX } from '../viewing/clip-code.ts';
import type { Failure } from './failure.ts';
import { type Drawing, listFactors, listMistakes } from './mistakes.ts';

export interface Diagnosis {
  /** Each of these describes a mistake that explains every vertex. Of several, the data cannot tell which was made. */
  mistakes: string[];
  /** Whether the result fits only with the bounds of three separate matrices, which the caller did not ask for. */
  needsSeparate: boolean;
}

/** A clip code holds so little that a few wrong ones can match a mistake by chance. */
const MIN_WRONG_CODES = 8;

function hasNonZero(values: ArrayLike<number> = []): boolean {
  return Array.prototype.some.call(values, (value) => value !== 0);
}

/** An output that was never written is all zeros, and so is that of any mistake that puts everything behind the eye. */
function hasEvidence({ wrongPositions, tally }: Failure): boolean {
  const { clip, ndc, window, codes } = wrongPositions;
  if (hasNonZero(clip) || hasNonZero(ndc) || hasNonZero(window)) return true;
  return hasNonZero(codes) && tally.wrongVertexCount >= MIN_WRONG_CODES;
}

/** Whether every vertex of the outputs that differ is what this drawing gives. */
function matches(failure: Failure, { view, mesh = failure.mesh, terms }: Drawing): boolean {
  if (!compositeTerms(view).every((term) => term <= F32_MAX)) return false;
  const { separate, wrongPositions, firstWrongVertices } = failure;
  const expected = new ExpectedVertex(mesh, view, separate, terms);
  const report = new VerdictReport();
  // Most drawings fail at the first vertex that is wrong, and are spared the pass.
  for (const vertex of firstWrongVertices) verifyVertex(report, expected, wrongPositions, vertex);
  const stopsEarly = true;
  verifyVertices({ mesh, view, expected, report }, wrongPositions, stopsEarly);
  return report.mismatches.length === 0;
}

/** A drawing may come with wider bounds. If those would pass the caller's own view, it has explained nothing. */
function explains(failure: Failure, drawing: Drawing): boolean {
  if (!matches(failure, drawing)) return false;
  return !drawing.terms || !matches(failure, { view: failure.view, terms: drawing.terms });
}

function findMistakes(failure: Failure): string[] {
  return listMistakes(failure)
    .filter(({ drawings }) => drawings.some((drawing) => explains(failure, drawing)))
    .map(({ description }) => description);
}

/** The caller's bounds come first. Far from the origin, those of separate matrices are wide enough to hide a mistake. */
export function diagnose(failure: Failure): Diagnosis {
  if (!hasEvidence(failure)) return { mistakes: [], needsSeparate: false };

  const mistakes = findMistakes(failure);
  const mayBeSeparate = !failure.separate && listFactors(failure.view).length > 1;
  if (mistakes.length > 0 || !mayBeSeparate) return { mistakes, needsSeparate: false };

  const asSeparate = { ...failure, separate: true };
  if (matches(asSeparate, { view: failure.view })) return { mistakes: [], needsSeparate: true };
  const furtherMistakes = findMistakes(asSeparate);
  return { mistakes: furtherMistakes, needsSeparate: furtherMistakes.length > 0 };
}
