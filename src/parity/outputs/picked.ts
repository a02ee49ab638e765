// Verifies `picked`. Its primitive must be one that may be at the cursor, and nothing that is certainly there may be
// certainly nearer. Its `weights`, `point` and `window` must then all name the place where that primitive is hit.
import type { Picked } from '../../geometry/outputs.ts';
import { forEachPrimitive } from '../../geometry/topology.ts';
import { isIndex } from '../../math/check.ts';
import type { Cursor } from '../../viewing/cursor.ts';
import { eyePoint, viewScale } from '../../viewing/eye.ts';
import type { Lens } from '../../viewing/lens.ts';
import { matrixRow, signedDistance } from '../../viewing/planes.ts';
import { ULP, UNCHECKED_PIXELS } from '../error-bounds.ts';
import type { ExpectedVertex } from '../expected-vertex.ts';
import { type ScreenOutline, screenPoint, subtractOutline, twiceSignedArea } from '../outline.ts';
import { buildPickSetup, findCandidate, type PickCandidate, type PickSetup } from '../pick-candidate.ts';
import type { ProjectedPoint } from '../projected-point.ts';
import { isFiniteTriple, type Verification } from '../verification.ts';

/** A weight or a point of NPC may be this far off, and a point of MC by this share of its distance from the eye. */
const HIT_TOLERANCE = 1e-5;
/** Rounding the weights moves the point that they name by this many ULPs of each vertex. */
const WEIGHT_ULPS = 32;

/** The point of a primitive that some weights name. */
interface WeightedPoint {
  clip: Float64Array;
  clipError: Float64Array;
  /** Its w in MC. */
  modelW: number;
}

function findWeightedPoint(
  expected: ExpectedVertex,
  vertices: number[],
  weights: Picked['weights'],
): WeightedPoint {
  const clip = new Float64Array(4);
  const clipError = new Float64Array(4);
  let modelW = 0;
  for (let k = 0; k < vertices.length; k++) {
    expected.seek(vertices[k]);
    modelW += weights[k] * expected.modelW;
    for (let i = 0; i < 4; i++) {
      const fromWeight = vertices.length > 1 ? WEIGHT_ULPS * ULP * Math.abs(expected.clip[i]) : 0;
      clip[i] += weights[k] * expected.clip[i];
      clipError[i] += Math.abs(weights[k]) * expected.clipError[i] + fromWeight;
    }
  }
  return { clip, clipError, modelW };
}

/** Verifies that the weights are barycentric, and name the place that `window` does. */
function verifyWeights(
  { expected, report }: Verification,
  { primitive, window, weights }: Picked,
  { vertices, tolerance }: PickCandidate,
  { clip, clipError }: WeightedPoint,
): void {
  const { projected } = expected;
  projected.set(clip, clipError);
  const isOff = (axis: number): boolean =>
    Math.abs(window[axis] - projected.window[axis]) > projected.windowError[axis] + 2 * tolerance;
  const areInRange = Array.from(weights).every((weight, k) =>
    k < vertices.length ? weight >= -HIT_TOLERANCE : weight === 0,
  );
  const sumToOne = Math.abs(weights[0] + weights[1] + weights[2] - 1) < HIT_TOLERANCE;
  if (areInRange && sumToOne && !isOff(0) && !isOff(1)) return;

  report.reject({
    output: 'picked',
    vertex: primitive,
    got: Array.from(window),
    wanted: [...projected.window.subarray(0, 3)],
    reason: 'Its weights name another place than its window does.',
  });
}

type PickedPoint = NonNullable<Picked['point']>;

/** Whether a point of MC has the clip coordinates of the weighted point. */
function matchesInMc(lens: Lens, point: PickedPoint, { clip, clipError, modelW }: WeightedPoint): boolean {
  const toEye = eyePoint(lens).map((value, axis) => value - point[axis]);
  const pointTolerance = HIT_TOLERANCE * (Math.hypot(...toEye) + viewScale(lens));
  for (let i = 0; i < 4; i++) {
    const row = matrixRow(lens.composite, i);
    const tolerance =
      pointTolerance * Math.hypot(row[0], row[1], row[2]) + (2 * clipError[i]) / Math.abs(modelW);
    if (Math.abs(signedDistance(row, point) - clip[i] / modelW) > tolerance) return false;
  }
  return true;
}

function matchesInNpc(point: PickedPoint, { ndc, ndcError }: ProjectedPoint): boolean {
  return [0, 1, 2].every((axis) => Math.abs(point[axis] - ndc[axis]) <= HIT_TOLERANCE + 2 * ndcError[axis]);
}

/** Verifies that `point` is the place that the weights name. A hit at infinity has none. */
function verifyPoint(
  { expected, report }: Verification,
  { primitive, point }: Picked,
  weighted: WeightedPoint,
): void {
  if (point === undefined || weighted.modelW === 0) return;
  const { lens, projected } = expected;
  projected.set(weighted.clip, weighted.clipError);
  // A job on captured clip coordinates is verified against the shader's input, and the MC of that job is NPC.
  if (isFiniteTriple(point) && (matchesInMc(lens, point, weighted) || matchesInNpc(point, projected))) return;

  const reason = 'Its point is not where its weights are.';
  report.reject({ output: 'picked', vertex: primitive, got: Array.from(point ?? []), wanted: null, reason });
}

/** Maps z of NPC to a window depth. A depth range of no width flattens even an infinite z. */
function windowDepth({ scale, offset }: Lens, z: number): number {
  const scaled = scale[2] === 0 ? scale[2] : z * scale[2];
  return scaled + offset[2];
}

/** Verifies that `window` is where the primitive comes closest to the cursor. */
function verifyWindow(
  { expected: { lens }, report }: Verification,
  { primitive, window }: Picked,
  { distance, z, tolerance }: PickCandidate,
  cursor: Cursor,
): void {
  const maxDistance = Math.min(distance.max, cursor.radius) + 2 * tolerance;
  const isClosest = Math.hypot(window[0] - cursor.x, window[1] - cursor.y) <= maxDistance;

  const from = windowDepth(lens, z.min);
  const to = windowDepth(lens, z.max);
  const rounding = 4 * ULP * (Math.abs(lens.scale[2]) + Math.abs(lens.offset[2]));
  const isAtDepth = window[2] >= Math.min(from, to) - rounding && window[2] <= Math.max(from, to) + rounding;
  if (isClosest && isAtDepth) return;

  report.reject({
    output: 'picked',
    vertex: primitive,
    got: Array.from(window),
    wanted: [cursor.x, cursor.y, (from + to) / 2],
    reason: 'That is not where the primitive meets the cursor.',
  });
}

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

/** Counts the possible winners that a wrong pick could hide among. Neighbours that meet at the cursor are all right. */
function countUnchecked(winners: PickCandidate[], certainHit: PickCandidate | undefined): number {
  if (winners.length === 0) return 0;
  const [first, ...others] = winners;
  const isFirstChecked = certainHit !== undefined && first.tolerance < UNCHECKED_PIXELS;
  let count = isFirstChecked ? 0 : 1;
  for (const other of others) {
    const sharesEdge = first.isAtEdge && other.isAtEdge && other.tolerance < UNCHECKED_PIXELS;
    const isNeighbour = sharesEdge && other.nearness.max >= first.nearness.min;
    if (!isNeighbour) count++;
  }
  return count;
}

export function verifyPicked(verification: Verification, picked: Picked | null): void {
  const { expected, report } = verification;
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
  report.unchecked += countUnchecked(winners, certainHit);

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
  if (!winners.includes(chosen)) reject('Another primitive is nearer, or as near with a lower number.');

  // The rest of the pick must agree with its primitive.
  const weighted = findWeightedPoint(expected, chosen.vertices, picked.weights);
  verifyWeights(verification, picked, chosen, weighted);
  verifyPoint(verification, picked, weighted);
  verifyWindow(verification, picked, chosen, setup.cursor);
}
