// A pick is right if the place that it names is at the cursor, and nothing that is surely there is surely nearer.
import type { Picked } from '../../geometry/outputs.ts';
import { forEachPrimitive } from '../../geometry/topology.ts';
import { isIndex } from '../../math/check.ts';
import type { Plane } from '../../math/types.ts';
import { viewScale, signedDistance, eyePoint, matrixRow } from '../../viewing/centre.ts';
import { type Cursor, pickCursor } from '../../viewing/cursor.ts';
import { buildRanking } from '../../viewing/nearness.ts';
import { type PickCandidate, candidateJudge, squareOf } from '../pick-candidate.ts';
import { isTriple, type Verification } from '../verification.ts';
import { UNCHECKED_PIXELS, ULP } from '../error-bounds.ts';
import type { Expectation } from '../expectation.ts';
import { measure } from '../polygon.ts';
import { without } from '../silhouette.ts';

/** The place that some weights name: its clip coordinates, their error, and its w in MC. */
interface Place {
  clip: Float64Array;
  error: Float64Array;
  ownW: number;
}

function placeAt(expected: Expectation, vertices: number[], weights: Picked['weights']): Place {
  const place = { clip: new Float64Array(4), error: new Float64Array(4), ownW: 0 };
  vertices.forEach((vertex, k) => {
    expected.seek(vertex);
    place.ownW += weights[k] * expected.modelW;
    for (let i = 0; i < 4; i++) {
      place.clip[i] += weights[k] * expected.clip[i];
      place.error[i] +=
        Math.abs(weights[k]) * expected.clipError[i] +
        (vertices.length > 1 ? 32 * ULP * Math.abs(expected.clip[i]) : 0);
    }
  });
  return place;
}

/** Checks that `point` is the place that the weights name. One at infinity has none. */
function checkPoint(
  { expected, report }: Verification,
  { primitive, point }: Picked,
  { clip, error, ownW }: Place,
): void {
  if (point === undefined || ownW === 0) return;
  const { lens } = expected;
  const isNamed = (row: Plane, i: number): boolean => {
    const reach = Math.hypot(...eyePoint(lens).map((value, k) => value - point[k])) + viewScale(lens);
    const allowed = 1e-5 * reach * Math.hypot(row[0], row[1], row[2]) + (2 * error[i]) / Math.abs(ownW);
    return !(Math.abs(signedDistance(row, point) - clip[i] / ownW) > allowed);
  };
  // A job on captured clip coordinates is checked against the shader's input, and the MC of that job is NPC.
  const isInNpc = (value: number, i: number): boolean =>
    Math.abs(point[i] - value) <= 1e-5 + 2 * expected.projected.ndcError[i];
  const isInMc = (): boolean => [0, 1, 2, 3].every((i) => isNamed(matrixRow(lens.composite, i), i));
  expected.projected.of(clip, error);
  if (isTriple(point) && (isInMc() || expected.projected.ndc.subarray(0, 3).every(isInNpc))) return;
  report.reject(
    'picked',
    primitive,
    Array.from(point ?? []),
    null,
    'Its point is not where its weights are.',
  );
}

/** Checks that the weights name the place that `window` does. */
function checkWeights(
  { expected, report }: Verification,
  { primitive, window, weights }: Picked,
  { vertices, tolerance }: PickCandidate,
  { clip, error }: Place,
): void {
  const { projected } = expected;
  projected.of(clip, error);
  const isShare = (weight: number, k: number): boolean =>
    k < vertices.length ? weight >= -1e-5 : weight === 0;
  const isNamed = [0, 1].every(
    (i) => !(Math.abs(window[i] - projected.window[i]) > projected.windowError[i] + 2 * tolerance),
  );
  const sum = weights[0] + weights[1] + weights[2];
  if (isNamed && Array.from(weights).every(isShare) && Math.abs(sum - 1) < 1e-5) return;
  const reason = 'Its weights name another place than its window does.';
  report.reject('picked', primitive, Array.from(window), [...projected.window.subarray(0, 3)], reason);
}

/** Checks that `window` is where the primitive comes closest to the cursor. */
function checkWindow(
  { expected, report }: Verification,
  { primitive, window }: Picked,
  { distance, z, tolerance }: PickCandidate,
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
function firstSure(candidates: PickCandidate[]): PickCandidate | undefined {
  const alone = candidates.find(({ isSure }) => isSure);
  const before = candidates
    .slice(0, alone && candidates.indexOf(alone))
    .filter(({ kept, tolerance }) => kept.length > 2 && tolerance < UNCHECKED_PIXELS);
  const reach = before.reduce((most, { tolerance }) => Math.max(most, tolerance), 0);
  let uncovered = [squareOf(reach)];
  const isLast = ({ kept }: PickCandidate): boolean =>
    (uncovered = without(uncovered, kept).filter((part) => measure(part, 3) > 1e-6 * reach ** 2)).length ===
    0;
  return before.find(isLast) ?? alone;
}

/** How many of the possible winners a wrong pick could hide among. Neighbours that meet at the cursor are all right. */
function countDoubts([first, ...rest]: PickCandidate[], isHitSure: boolean): number {
  const isNeighbour = (other: PickCandidate): boolean =>
    first.isAtEdge &&
    other.isAtEdge &&
    other.tolerance < UNCHECKED_PIXELS &&
    other.nearness[1] >= first.nearness[0];
  return first
    ? Number(!isHitSure || !(first.tolerance < UNCHECKED_PIXELS)) +
        rest.filter((other) => !isNeighbour(other)).length
    : 0;
}

export function verifyPicked(trial: Verification, picked: Picked | null): void {
  const { mesh, view, expected, report } = trial;
  if (picked !== null && !(isIndex(picked.primitive) && isTriple(picked.window) && isTriple(picked.weights)))
    return report.reject('picked', 0, null, null, 'It is not null, nor a primitive, a window and weights.');

  const cursor = pickCursor(view, expected.lens, mesh.corners);
  const judge = candidateJudge(expected, cursor, buildRanking(view, expected.lens), mesh.corners);
  const found: PickCandidate[] = [];
  /** The ties that a lower number has surely won, and the nearness that some primitive has surely reached. */
  const won = new Set<string | undefined>();
  let reached = -Infinity;
  let own: PickCandidate | undefined;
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
  const place = placeAt(expected, own.vertices, picked.weights);
  checkWeights(trial, picked, own, place);
  checkPoint(trial, picked, place);
  checkWindow(trial, picked, own, cursor);
}
