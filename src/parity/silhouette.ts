// Verifies a clipped primitive's pieces on the screen, against its exact outline there. They must cover that outline
// and keep within it, to a tolerance in pixels. The barycentric tests of outputs/clipped.ts weaken as a primitive
// outgrows the part of it that is seen, and this one does not.
import { clipPolygon } from '../cpu/clipper.ts';
import { CUT_PIXELS, UNCHECKED_PIXELS } from './error-bounds.ts';
import type { ExpectedVertex } from './expected-vertex.ts';
import {
  anticlockwise,
  distanceToOutline,
  erode,
  projectOutline,
  type ScreenOutline,
  survivesErosion,
  twiceSignedArea,
} from './outline.ts';
import { overlapShare } from './polygon.ts';
import { clipAsReference } from './primitive.ts';
import type { Verification } from './verification.ts';

/** Cuts are promised to CUT_PIXELS up to this many times the near distance, with room for a corner's diagonal. */
const PROMISED_SIZE = 4e8;
/** However wide its tolerance, a primitive may not vanish if it covers this many pixels on every side of a point. */
const MAX_VANISHING_PIXELS = 20;

/** What a primitive must cover and may cover on the screen, each to within `tolerance` pixels. */
interface Silhouette {
  exact: ScreenOutline;
  /** The outline when the primitive is cut only at boundaries that a vertex is certainly beyond. */
  outer: ScreenOutline;
  tolerance: number;
}

/** One primitive of `clipped`, as it lies on the screen. */
interface ScreenPrimitive {
  primitive: number;
  vertices: number[];
  /** The outlines of its actual pieces. */
  pieces: ScreenOutline[];
  /** The part that its vertices' bounds leave certain. It is used only where the input is not exact. */
  certain: ScreenOutline;
  /** Whether rounding could have culled it. */
  mayBeDropped: boolean;
}

export function buildSilhouette(expected: ExpectedVertex, vertices: number[]): Silhouette {
  const { lens, clip } = expected;
  const certainCodes: number[] = [];
  let vertexError = 0;
  let size = 0;
  for (const vertex of vertices) {
    expected.seek(vertex);
    certainCodes.push(expected.certainCode);
    if (expected.certainCode === 0) vertexError = Math.max(vertexError, expected.pixelError());
    size = Math.max(size, Math.abs(clip[0]), Math.abs(clip[1]), Math.abs(clip[3]));
  }
  const exact = clipAsReference(expected, vertices);
  const outer = clipPolygon(expected, vertices, certainCodes);

  // Beyond the promised size, the error of a cut grows in proportion.
  const minW = Math.min(...[...outer, ...exact].map((corner) => corner.clip[3]));
  const oversize = Math.max(1, size / minW / PROMISED_SIZE);
  return {
    exact: projectOutline(lens, exact),
    outer: projectOutline(lens, outer),
    tolerance: CUT_PIXELS * oversize + Math.SQRT2 * vertexError,
  };
}

/** Whether the exact outline reaches more than a pixel beyond the certain one, or two pixels for a line. */
function exceedsCertain(exact: ScreenOutline, certain: ScreenOutline, corners: number): boolean {
  const points = corners === 3 ? erode(exact, 1) : exact;
  const allowed = corners === 3 ? 0 : 2;
  const distances = points.map((point) => distanceToOutline(certain, point));
  return Math.max(0, ...distances) > allowed;
}

/** Verifies that a triangle's pieces cover all that is more than `tolerance` inside the outline that is required. */
function verifyCoverage(
  { report }: Verification,
  { primitive, pieces }: ScreenPrimitive,
  required: ScreenOutline,
  tolerance: number,
): void {
  const inner = erode(required, tolerance);
  const area = twiceSignedArea(inner) / 2;
  let covered = 0;
  for (const piece of pieces) covered += overlapShare(inner, anticlockwise(piece), 3) / 2;

  // Pieces that do not share their corners may leave a seam as wide as the rounding of a window position.
  const minCovered = area * (1 - 1e-7) - 0.01;
  if (covered < minCovered) {
    const reason = 'Some pixels are missing.';
    report.reject({ output: 'clipped', vertex: primitive, got: covered, wanted: area, reason });
  }
}

/** Verifies that the pieces reach each corner of the exact outline, and do not go beyond the outer one. */
function verifyCuts(
  { report }: Verification,
  { primitive, pieces }: ScreenPrimitive,
  { exact, outer, tolerance }: Silhouette,
): void {
  let furthest = 0;
  for (const corner of exact) {
    const distances = pieces.map((piece) => distanceToOutline(piece, corner));
    furthest = Math.max(furthest, Math.min(...distances));
  }
  if (outer.length > 0) {
    for (const corner of pieces.flat()) furthest = Math.max(furthest, distanceToOutline(outer, corner));
  }

  if (furthest > tolerance) {
    const reason = 'A cut is too many pixels from the exact one.';
    const ratio = furthest / tolerance;
    report.reject({ output: 'clipped', vertex: primitive, got: furthest, wanted: tolerance, reason }, ratio);
  }
}

export function verifySilhouette(verification: Verification, onScreen: ScreenPrimitive): void {
  const { expected, report } = verification;
  const { primitive, vertices, pieces, certain, mayBeDropped } = onScreen;
  const corners = vertices.length;
  const silhouette = buildSilhouette(expected, vertices);
  const { exact, tolerance } = silhouette;

  const isAmbiguous =
    mayBeDropped ||
    !(tolerance < UNCHECKED_PIXELS) ||
    (!expected.exactInput && exceedsCertain(exact, certain, corners));
  if (isAmbiguous && survivesErosion(exact, corners, UNCHECKED_PIXELS)) report.unchecked++;

  const required = expected.exactInput ? exact : certain;
  if (pieces.length > 0) {
    if (corners === 3) verifyCoverage(verification, onScreen, required, tolerance);
    if (expected.exactInput) verifyCuts(verification, onScreen, silhouette);
  } else if (!mayBeDropped && survivesErosion(required, corners, Math.min(tolerance, MAX_VANISHING_PIXELS))) {
    const reason = 'The primitive is missing.';
    report.reject({ output: 'clipped', vertex: primitive, got: 0, wanted: 1, reason });
  }
}
