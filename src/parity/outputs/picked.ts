// Verifies `picked`. Its primitive must be one that may be at the cursor, and nothing that is certainly there may be
// certainly nearer. pick-place.ts then verifies its other fields.
import type { Picked } from '../../geometry/outputs.ts';
import { forEachPrimitive } from '../../geometry/topology.ts';
import { isIndex } from '../../math/check.ts';
import { UNCHECKED_PIXELS } from '../error-bounds.ts';
import { erode, type ScreenOutline, screenPoint, subtractOutline, twiceSignedArea } from '../outline.ts';
import { buildPickSetup, findCandidate, type PickCandidate, type PickSetup } from '../pick-candidate.ts';
import { verifyPlace } from '../pick-place.ts';
import { isFiniteTriple, type Verification } from '../verification.ts';

/**
 * Returns the candidates, nearest first, without those that a certain hit of a lower number hides or ties with.
 * `chosen` is the candidate of the primitive that was picked, even if it is left out.
 */
function collectCandidates(
  { mesh }: Verification,
  setup: PickSetup,
  picked: Picked | null,
): { candidates: PickCandidate[]; chosen?: PickCandidate } {
  const candidates: PickCandidate[] = [];
  const wonTies = new Set<string | undefined>();
  let certainNearness = -Infinity;
  let chosen: PickCandidate | undefined;

  forEachPrimitive(mesh, (primitive, a, b, c) => {
    const candidate = findCandidate(setup, primitive, [a, b, c].slice(0, mesh.corners));
    if (!candidate) return;
    if (primitive === picked?.primitive) chosen = candidate;
    if (candidate.nearness.max < certainNearness || wonTies.has(candidate.tieKey)) return;

    candidates.push(candidate);
    if (!candidate.isCertain) return;
    certainNearness = Math.max(certainNearness, candidate.nearness.min);
    if (candidate.tieKey !== undefined) wonTies.add(candidate.tieKey);
  });

  // Two infinite nearnesses differ by NaN, and count as equal.
  candidates.sort((a, b) => b.nearness.min - a.nearness.min || 0);
  return { candidates, chosen };
}

function squareAroundCursor(half: number): ScreenOutline {
  return [
    screenPoint(-half, -half),
    screenPoint(half, -half),
    screenPoint(half, half),
    screenPoint(-half, half),
  ];
}

/**
 * Goes through candidates from the nearest on, and returns the first by which every path has found something. That is
 * one that is certain by itself, or the last of some triangles that cover the cursor between them, since no pick falls
 * through a shared edge.
 */
function findCertainHit(candidates: PickCandidate[]): PickCandidate | undefined {
  const firstCertain = candidates.find(({ isCertain }) => isCertain);
  const nearer = firstCertain ? candidates.slice(0, candidates.indexOf(firstCertain)) : candidates;
  const triangles = nearer.filter(
    ({ certainOutline, tolerance }) => certainOutline.length > 2 && tolerance < UNCHECKED_PIXELS,
  );

  // The triangles must cover all of the square in which rounding could put the cursor, apart from slivers.
  const halfSide = triangles.reduce((largest, { tolerance }) => Math.max(largest, tolerance), 0);
  const sliverArea = 1e-6 * halfSide ** 2;
  let uncovered = [squareAroundCursor(halfSide)];
  for (const triangle of triangles) {
    const pieces = subtractOutline(uncovered, triangle.certainOutline);
    uncovered = pieces.filter((piece) => twiceSignedArea(piece) > sliverArea);
    if (uncovered.length === 0) return triangle;
  }
  return firstCertain;
}

/** Whether a candidate loses a tie to some of lower numbers, which cover the cursor between them. */
function losesTie({ primitive, tieKey }: PickCandidate, winners: PickCandidate[]): boolean {
  if (tieKey === undefined) return false;
  const tied = winners.filter((other) => other.tieKey === tieKey && other.primitive < primitive);
  return findCertainHit(tied) !== undefined;
}

/** Whether two triangles overlap on the screen by more than rounding could make two neighbours. */
function overlap(a: PickCandidate, b: PickCandidate): boolean {
  const core = erode(a.certainOutline, a.tolerance + b.tolerance);
  if (core.length === 0) return false;
  const uncovered = subtractOutline([core], b.certainOutline);
  const uncoveredArea = uncovered.reduce((sum, piece) => sum + twiceSignedArea(piece), 0);
  return uncoveredArea < (1 - 1e-6) * twiceSignedArea(core);
}

/**
 * Counts the possible winners that a wrong pick could hide among, or on. Triangles that meet at the cursor are all
 * right, unless the chosen one lies over one of a lower number.
 */
function countUnchecked(
  winners: PickCandidate[],
  certainHit: PickCandidate | undefined,
  chosen: PickCandidate | undefined,
): number {
  if (winners.length === 0) return 0;
  const [first, ...others] = winners;
  const isFirstChecked = certainHit !== undefined && !first.isPlaceOpen;
  let count = isFirstChecked ? 0 : 1;
  for (const other of others) {
    const sharesEdge = first.isAtEdge && other.isAtEdge && !other.isPlaceOpen;
    const isNeighbour = sharesEdge && other.nearness.max >= first.nearness.min;
    if (!isNeighbour) count++;
  }
  if (count > 0 || !chosen) return count;
  return winners.filter((other) => other.primitive < chosen.primitive && overlap(chosen, other)).length;
}

export function verifyPicked(verification: Verification, picked: Picked | null): void {
  const { report } = verification;
  const isWellFormed =
    picked === null ||
    (isIndex(picked.primitive) && isFiniteTriple(picked.window) && isFiniteTriple(picked.weights));
  if (!isWellFormed) {
    const reason = 'It is not null, nor a primitive, a window and weights.';
    report.reject({ output: 'picked', vertex: 0, got: null, wanted: null, reason });
    return;
  }

  // Any candidate may win that is not certainly behind a certain hit.
  const setup = buildPickSetup(verification);
  const { candidates, chosen } = collectCandidates(verification, setup, picked);
  const certainHit = findCertainHit(candidates);
  const nearnessToReach = certainHit ? certainHit.nearness.min : -Infinity;
  const winners = candidates.filter(({ nearness }) => !(nearness.max < nearnessToReach));
  report.unchecked += countUnchecked(winners, certainHit, chosen);

  // The primitive must be one of those.
  const got = picked?.primitive ?? null;
  const wanted = certainHit?.primitive ?? null;
  const reject = (reason: string): void =>
    report.reject({ output: 'picked', vertex: got ?? wanted!, got, wanted, reason });
  if (!picked) {
    if (certainHit) reject('A primitive at the cursor was not picked.');
    return;
  }
  if (!chosen) {
    reject('That primitive is not at the cursor.');
    return;
  }
  if (!winners.includes(chosen) || losesTie(chosen, winners)) {
    reject('Another primitive is nearer, or as near with a lower number.');
  }
  verifyPlace(report, setup, picked, chosen);
}
