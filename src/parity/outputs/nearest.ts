// Verifies `nearest`. Its vertex must be one that may be seen within the cursor's radius, and no vertex that certainly
// is may certainly come before it. Each other vertex that rounding could put first counts as unchecked.
import { checkDepthImage } from '../../cpu/occluder.ts';
import { boundNearness, boundVertex } from '../../cpu/rounding.ts';
import { vertexCount } from '../../geometry/mesh.ts';
import type { Nearest } from '../../geometry/outputs.ts';
import { isIndex } from '../../math/check.ts';
import { checkCursor, hasCursor, NEAREST_MARGIN } from '../../viewing/cursor.ts';
import { buildRanking } from '../../viewing/nearness.ts';
import { ULP } from '../error-bounds.ts';
import type { ExpectedVertex } from '../expected-vertex.ts';
import { decideUnoccluded } from '../occluder.ts';
import { type Decision, isFiniteTriple, type Verification } from '../verification.ts';

/** A vertex that some correct path may find within the cursor's radius. */
interface NearbyVertex {
  vertex: number;
  /** Whether every path must find it there. */
  isCertain: boolean;
  /** How many pixels it is from the cursor along x, along y, and in all. None is negative. */
  dx: number;
  dy: number;
  distance: number;
  distanceError: number;
  nearness: number;
  nearnessError: number;
  clip: number[];
}

/** Seeks a vertex, and returns undefined if no path may find it. */
type NearbyTest = (vertex: number) => NearbyVertex | undefined;

function createNearbyTest({ view, expected }: Verification): NearbyTest {
  const cursor = checkCursor(view);
  const { x, y, radius } = cursor;
  const image = checkDepthImage(view, expected.lens);
  const ranking = buildRanking(view, expected.lens);
  const { window } = expected.projected;
  const cursorError = 2 * ULP * Math.hypot(x, y);

  return (vertex) => {
    expected.seek(vertex);
    if (expected.certainCode !== 0 || !hasCursor(cursor)) return undefined;
    const dx = Math.abs(window[0] - x);
    const dy = Math.abs(window[1] - y);
    const distance = Math.hypot(dx, dy);
    const distanceError = Math.SQRT2 * expected.pixelError() + 16 * ULP * distance + cursorError;
    if (distance - distanceError > radius) return undefined;
    const unoccluded = decideUnoccluded(image, expected);
    if (unoccluded === false) return undefined;

    const isCertain =
      unoccluded === true && expected.possibleCode === 0 && distance + distanceError <= radius;
    const clip = [...expected.clip];
    const { nearness, nearnessError } = boundNearness(ranking, boundVertex(expected));
    return { vertex, isCertain, dx, dy, distance, distanceError, nearness, nearnessError, clip };
  };
}

/** Whether two offsets from the cursor differ only by the rounding of window coordinates in f64. */
function isSameOffset(a: number, b: number): boolean {
  return Math.abs(a - b) <= 2 ** -44 * (a + 1000);
}

/** Decides whether `a` comes before `b`. Vertices rank by distance from the cursor, then nearness, then number. */
function decideBefore(expected: ExpectedVertex, a: NearbyVertex, b: NearbyVertex): Decision {
  const lead = b.distance - a.distance;
  const leadError = a.distanceError + b.distanceError;
  if (Math.abs(lead) > leadError) return lead > 0;

  const coincide = !expected.poser && a.clip.every((value, i) => value === b.clip[i]);
  if (coincide) return a.vertex < b.vertex;

  // Every path finds two equally close that are on one line of sight, or mirror images about the cursor.
  const areEquallyClose = isSameOffset(a.dx, b.dx) && isSameOffset(a.dy, b.dy);
  const areComparedExactly = expected.exactInput && leadError < NEAREST_MARGIN;
  if (!areEquallyClose || !areComparedExactly) return undefined;

  if (a.nearness === b.nearness) return a.vertex < b.vertex;
  const nearnessError = 16 * ULP * Math.abs(a.nearness) + a.nearnessError + b.nearnessError;
  const areApart = Math.abs(a.nearness - b.nearness) > nearnessError;
  return areApart ? a.nearness > b.nearness : undefined;
}

/** Returns the first of the vertices that certainly come before the chosen one, and counts those that may. */
function findBetterVertex(
  { mesh, expected, report }: Verification,
  testNearby: NearbyTest,
  chosen: NearbyVertex | undefined,
): NearbyVertex | undefined {
  let best: NearbyVertex | undefined;
  for (let vertex = 0; vertex < vertexCount(mesh); vertex++) {
    if (vertex === chosen?.vertex) continue;
    const other = testNearby(vertex);
    if (!other) continue;
    const isBefore = chosen ? decideBefore(expected, other, chosen) : true;
    if (isBefore === false) continue;

    if (isBefore === undefined || !other.isCertain) report.unchecked++;
    else if (!best || decideBefore(expected, other, best)) best = other;
  }
  return best;
}

export function verifyNearest(verification: Verification, nearest: Nearest | null): void {
  const { mesh, expected, report } = verification;
  const isWellFormed =
    nearest === null ||
    (isIndex(nearest.vertex) && nearest.vertex < vertexCount(mesh) && isFiniteTriple(nearest.window));
  if (!isWellFormed) {
    const reason = 'It is not null, nor a vertex and its window.';
    report.reject({ output: 'nearest', vertex: 0, got: null, wanted: null, reason });
    return;
  }

  const testNearby = createNearbyTest(verification);
  let chosen: NearbyVertex | undefined;
  if (nearest) {
    const { vertex } = nearest;
    chosen = testNearby(vertex);
    if (!chosen) {
      const reason = 'That vertex is not seen within the radius.';
      report.reject({ output: 'nearest', vertex, got: vertex, wanted: null, reason });
      return;
    }
    // The result has no fourth component, so it borrows the expected one.
    const { window, windowError } = expected.projected;
    const actual = [...Array.from(nearest.window), window[3]];
    report.compare('nearest', vertex, actual, 0, window, windowError);
    if (!chosen.isCertain) report.unchecked++;
  }

  const better = findBetterVertex(verification, testNearby, chosen);
  if (better) {
    const got = chosen?.vertex ?? null;
    const reason = 'Another vertex is closer, or as close and comes first.';
    report.reject({ output: 'nearest', vertex: got ?? better.vertex, got, wanted: better.vertex, reason });
  }
}
