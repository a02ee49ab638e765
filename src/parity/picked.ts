// A pick is right if the place that it names is at the cursor, and nothing that is surely there is surely nearer.
import type { Picked } from '../geometry/outputs.ts';
import { forEachPrimitive } from '../geometry/topology.ts';
import { isIndex } from '../math/check.ts';
import { type Cursor, cursorFor } from '../viewing/cursor.ts';
import { rankingOf } from '../viewing/nearness.ts';
import { type Candidate, candidateJudge, squareOf } from './candidate.ts';
import type { Trial } from './check.ts';
import { BLIND, ULP } from './error-bounds.ts';
import { measure } from './polygon.ts';
import { without } from './silhouette.ts';

function isTriple(value: ArrayLike<number> | undefined): boolean {
  return value?.length === 3 && Array.from(value).every(Number.isFinite);
}

/** Checks that the weights name the place that `window` does. */
function checkWeights(
  { expected, report }: Trial,
  { primitive, window, weights }: Picked,
  { vertices, tolerance }: Candidate,
): void {
  const [clip, error] = [new Float64Array(4), new Float64Array(4)];
  vertices.forEach((vertex, k) => {
    expected.seek(vertex);
    for (let i = 0; i < 4; i++) {
      clip[i] += weights[k] * expected.clip[i];
      error[i] +=
        Math.abs(weights[k]) * expected.clipError[i] +
        (vertices.length > 1 ? 32 * ULP * Math.abs(expected.clip[i]) : 0);
    }
  });
  const { projection } = expected;
  projection.of(clip, error);
  const isShare = (weight: number, k: number): boolean =>
    k < vertices.length ? weight >= -1e-5 : weight === 0;
  const isNamed = [0, 1].every(
    (i) => !(Math.abs(window[i] - projection.window[i]) > projection.windowError[i] + 2 * tolerance),
  );
  const sum = weights[0] + weights[1] + weights[2];
  if (isNamed && Array.from(weights).every(isShare) && Math.abs(sum - 1) < 1e-5) return;
  const reason = 'Its weights name another place than its window does.';
  report.reject('picked', primitive, Array.from(window), [...projection.window.subarray(0, 3)], reason);
}

/** Checks that `window` is where the primitive comes closest to the cursor. */
function checkWindow(
  { expected, report }: Trial,
  { primitive, window }: Picked,
  { distance, z, tolerance }: Candidate,
  cursor: Cursor,
): void {
  const { scale, offset } = expected.lens;
  const [from, to] = z.map((end) => (scale[2] && end * scale[2]) + offset[2]);
  const rounding = 4 * ULP * (Math.abs(scale[2]) + Math.abs(offset[2]));
  const isClosest =
    Math.hypot(window[0] - cursor.x, window[1] - cursor.y) <=
    Math.min(distance[1], cursor.radius) + 2 * tolerance;
  if (isClosest && window[2] >= Math.min(from, to) - rounding && window[2] <= Math.max(from, to) + rounding)
    return;
  const reason = 'That is not where the primitive meets the cursor.';
  report.reject('picked', primitive, Array.from(window), [cursor.x, cursor.y, (from + to) / 2], reason);
}

/**
 * Of candidates from the nearest on, the first by which every path has found something. That is one that is sure by
 * itself, or the last of some triangles that cover the cursor between them, since no pick falls through a shared edge.
 */
function firstSure(candidates: Candidate[]): Candidate | undefined {
  const alone = candidates.find(({ isSure }) => isSure);
  const before = candidates
    .slice(0, alone && candidates.indexOf(alone))
    .filter(({ kept, tolerance }) => kept.length > 2 && tolerance < BLIND);
  const reach = before.reduce((most, { tolerance }) => Math.max(most, tolerance), 0);
  let uncovered = [squareOf(reach)];
  const isLast = ({ kept }: Candidate): boolean =>
    (uncovered = without(uncovered, kept).filter((part) => measure(part, 3) > 1e-6 * reach ** 2)).length ===
    0;
  return before.find(isLast) ?? alone;
}

/** How many of the possible winners a wrong pick could hide among. Neighbours that meet at the cursor are all right. */
function countDoubts([first, ...rest]: Candidate[], isHitSure: boolean): number {
  const isNeighbour = (other: Candidate): boolean =>
    first.isAtEdge && other.isAtEdge && other.tolerance < BLIND && other.nearness[1] >= first.nearness[0];
  return first
    ? Number(!isHitSure || !(first.tolerance < BLIND)) + rest.filter((other) => !isNeighbour(other)).length
    : 0;
}

export function checkPicked(trial: Trial, picked: Picked | null): void {
  const { mesh, view, expected, report } = trial;
  if (picked !== null && !(isIndex(picked.primitive) && isTriple(picked.window) && isTriple(picked.weights)))
    return report.reject('picked', 0, null, null, 'It is not null, nor a primitive, a window and weights.');

  const cursor = cursorFor(view, expected.lens, mesh.corners);
  const judge = candidateJudge(expected, cursor, rankingOf(view, expected.lens), mesh.corners);
  const found: Candidate[] = [];
  /** The ties that a lower number has surely won, and the nearness that some primitive has surely reached. */
  const won = new Set<string | undefined>();
  let reached = -Infinity;
  let own: Candidate | undefined;
  forEachPrimitive(mesh, (primitive, a, b, c) => {
    const candidate = cursor.radius < 0 ? undefined : judge(primitive, [a, b, c].slice(0, mesh.corners));
    if (primitive === picked?.primitive) own = candidate;
    if (!candidate || candidate.nearness[1] < reached || won.has(candidate.tie)) return;
    found.push(candidate);
    if (!candidate.isSure) return;
    reached = Math.max(reached, candidate.nearness[0]);
    if (candidate.tie !== undefined) won.add(candidate.tie);
  });
  const sure = firstSure(found.sort((a, b) => b.nearness[0] - a.nearness[0] || 0));
  const winners = found.filter(({ nearness }) => !(sure && nearness[1] < sure.nearness[0]));
  report.unchecked += countDoubts(winners, !!sure);

  const [got, wanted] = [picked?.primitive ?? null, sure?.primitive ?? null];
  const reject = (reason: string): void => report.reject('picked', got ?? wanted!, got, wanted, reason);
  if (!picked) return sure && reject('A primitive at the cursor was not picked.');
  if (!own) return reject('That primitive is not at the cursor.');
  if (!winners.includes(own)) reject('Another primitive is nearer, or as near with a lower number.');
  checkWeights(trial, picked, own);
  checkWindow(trial, picked, own, cursor);
}
