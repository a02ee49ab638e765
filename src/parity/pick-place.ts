// Verifies that a pick's `weights`, `point` and `window` all name the place where its primitive is hit.
import { transform } from '../cpu/stages.ts';
import { blendedPoint } from '../geometry/homogeneous.ts';
import type { Picked } from '../geometry/outputs.ts';
import { isDetached } from '../math/error.ts';
import { eyePoint, viewScale } from '../viewing/eye.ts';
import type { Lens } from '../viewing/lens.ts';
import { pointNearness } from '../viewing/nearness.ts';
import { matrixRow, signedDistance } from '../viewing/planes.ts';
import { ULP } from './error-bounds.ts';
import type { ExpectedVertex } from './expected-vertex.ts';
import { nearnessPerPixel, type PickCandidate, type PickSetup } from './pick-candidate.ts';
import type { Interval } from './pick-contact.ts';
import type { VerdictReport } from './report.ts';
import { type Decision, isFiniteTriple } from './verification.ts';

/** A weight or a point of NPC may be this far off, and a point of MC by this share of its distance from the eye. */
const HIT_TOLERANCE = 1e-5;
/** A point may be this many pixels further off than its window, or as far along the line of sight. */
const POINT_PIXELS = 0.01;
/** Rounding the weights moves the point that they name by this many ULPs of each vertex. */
const WEIGHT_ULPS = 32;

/** The point of a primitive that some weights name. */
interface WeightedPoint {
  clip: Float64Array;
  clipError: Float64Array;
  /** Its w in MC. */
  modelW: number;
}

function isInInterval(value: number, { min, max }: Interval, margin: number): boolean {
  return value >= min - margin && value <= max + margin;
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

/** Verifies that the weights are barycentric, and name the hit and the place that `window` does. */
function verifyWeights(
  report: VerdictReport,
  { expected }: PickSetup,
  { primitive, window, weights }: Picked,
  { vertices, tolerance, weights: intervals }: PickCandidate,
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
  const areAtHit = intervals.every((interval, k) => isInInterval(weights[k], interval, HIT_TOLERANCE));
  if (areInRange && sumToOne && areAtHit && !isOff(0) && !isOff(1)) return;

  report.reject({
    output: 'picked',
    vertex: primitive,
    got: Array.from(weights),
    wanted: intervals.map(({ min, max }) => (min + max) / 2),
    reason: 'Its weights name another place than the hit, or than its window does.',
  });
}

type PickedPoint = NonNullable<Picked['point']>;

/** Whether a point of MC has the clip coordinates of the weighted point. */
function isAtWeights(lens: Lens, point: PickedPoint, { clip, clipError, modelW }: WeightedPoint): boolean {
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

/** Whether a point of NPC lands on the pick's own pixel. */
function isAtWindow(
  { scale, offset }: Lens,
  npc: ArrayLike<number>,
  { window }: Picked,
  tolerance: number,
): boolean {
  const margin = 2 * tolerance + POINT_PIXELS;
  return [0, 1].every((axis) => !(Math.abs(npc[axis] * scale[axis] + offset[axis] - window[axis]) > margin));
}

/** Whether a point of MC is the hit. This does not rest on the weights, which have too few digits for a vast primitive. */
function isHitInMc(setup: PickSetup, point: PickedPoint, picked: Picked, candidate: PickCandidate): boolean {
  const { lens } = setup.expected;
  if (candidate.tolerance === Infinity) return true;
  const clip = [0, 1, 2, 3].map((i) => signedDistance(matrixRow(lens.composite, i), point));
  const npc = clip.map((value) => value / clip[3]);
  const nearness = pointNearness(setup.ranking, clip, 1);
  const margin = HIT_TOLERANCE * Math.abs(nearness) + POINT_PIXELS * (nearnessPerPixel(setup, nearness) || 0);
  return (
    isAtWindow(lens, npc, picked, candidate.tolerance) && isInInterval(nearness, candidate.nearness, margin)
  );
}

/** A hit at infinity is infinite along its direction, and 0 on any other axis. Rounding may decide which axes are 0. */
function decideAtInfinity(
  expected: ExpectedVertex,
  point: PickedPoint,
  { weights }: Picked,
  vertices: number[],
): Decision {
  const corners = vertices.map((vertex) => {
    const corner = new Float64Array(4);
    expected.seek(vertex);
    transform(expected.instanceMatrix, expected.position, corner);
    return corner;
  });
  const wanted = blendedPoint(corners, weights);
  if (wanted.every((value, axis) => point[axis] === value)) return true;
  const isInfinite = wanted.some((value, axis) => value !== 0 && point[axis] === value);
  return isInfinite ? undefined : false;
}

/** Whether `point` is the hit, and the place that the weights name. */
function decidePoint(
  setup: PickSetup,
  picked: Picked,
  candidate: PickCandidate,
  weighted: WeightedPoint,
): Decision {
  const { expected } = setup;
  const { lens } = expected;
  const { point } = picked;
  if (point === undefined) return true;
  if (point?.length !== 3) return false;
  const isAtInfinity = weighted.modelW === 0;
  if (!isFiniteTriple(point)) {
    return isAtInfinity && decideAtInfinity(expected, point, picked, candidate.vertices);
  }
  const matchesWeights = !isAtInfinity && isAtWeights(lens, point, weighted);
  if (matchesWeights && isHitInMc(setup, point, picked, candidate)) return true;

  // A job on captured clip coordinates is verified against the shader's input, and the MC of that job is NPC. From any
  // other job such a point is wrong, and nothing here says which job it was.
  const isHitInNpc =
    isAtWindow(lens, point, picked, candidate.tolerance) &&
    isInInterval(point[2], candidate.z, HIT_TOLERANCE);
  return isHitInNpc ? undefined : false;
}

/** Maps z of NPC to a window depth. A depth range of no width flattens even an infinite z. */
function windowDepth({ scale, offset }: Lens, z: number): number {
  const scaled = scale[2] === 0 ? scale[2] : z * scale[2];
  return scaled + offset[2];
}

/** Verifies that `window` is where the primitive comes closest to the cursor. */
function verifyWindow(
  report: VerdictReport,
  { expected: { lens }, cursor }: PickSetup,
  { primitive, window }: Picked,
  { offset, distance, z, tolerance }: PickCandidate,
): void {
  const fromCursor = [window[0] - cursor.x, window[1] - cursor.y];
  const isOnPrimitive = offset.every((interval, axis) =>
    isInInterval(fromCursor[axis], interval, 2 * tolerance),
  );
  const maxDistance = Math.min(distance.max, cursor.radius) + 2 * tolerance;
  const isClosest = Math.hypot(...fromCursor) <= maxDistance;

  const from = windowDepth(lens, z.min);
  const to = windowDepth(lens, z.max);
  const rounding = 4 * ULP * (Math.abs(lens.scale[2]) + Math.abs(lens.offset[2]));
  const isAtDepth = window[2] >= Math.min(from, to) - rounding && window[2] <= Math.max(from, to) + rounding;
  if (isOnPrimitive && isClosest && isAtDepth) return;

  report.reject({
    output: 'picked',
    vertex: primitive,
    got: Array.from(window),
    wanted: [cursor.x, cursor.y, (from + to) / 2],
    reason: 'That is not where the primitive meets the cursor.',
  });
}

/** `candidate` is that of the pick's own primitive. */
export function verifyPlace(
  report: VerdictReport,
  setup: PickSetup,
  picked: Picked,
  candidate: PickCandidate,
): void {
  const weighted = findWeightedPoint(setup.expected, candidate.vertices, picked.weights);
  verifyWeights(report, setup, picked, candidate, weighted);

  const isPointRight = decidePoint(setup, picked, candidate, weighted);
  if (isPointRight === undefined) report.unchecked++;
  if (isPointRight === false) {
    const got = isDetached(picked.point) ? [] : Array.from(picked.point ?? []);
    const reason = 'Its point is not where its weights are.';
    report.reject({ output: 'picked', vertex: picked.primitive, got, wanted: null, reason });
  }

  verifyWindow(report, setup, picked, candidate);
}
