// Verifies `clipped` as regions, so that any way of cutting a polygon into triangles passes. In each primitive's
// barycentric coordinates, every corner must be the point that its weights name, no piece may be flipped or overlap
// another, and together they must cover all that is certainly inside. ../silhouette.ts then tests them on the screen.
import type { Clipped } from '../../geometry/outputs.ts';
import { forEachPrimitive } from '../../geometry/topology.ts';
import { F32_TINY } from '../../viewing/clip-code.ts';
import { ULP } from '../error-bounds.ts';
import { projectOutline, type ScreenOutline, screenPoint } from '../outline.ts';
import { interpolate, overlapShare, type Polygon, shareSensitivity, signedShare } from '../polygon.ts';
import {
  buildExpectedPrimitive,
  clipAt,
  clipErrorAt,
  type ExpectedPrimitive,
  findInsidePart,
} from '../primitive.ts';
import type { VerdictReport } from '../report.ts';
import { verifySilhouette } from '../silhouette.ts';
import { checkArray, type Verification } from '../verification.ts';
import { decideVisible } from '../visibility.ts';

type ActualClipped = Clipped<ArrayLike<number>>;

/** The pieces that come from one primitive. There may be none. */
interface PrimitivePieces {
  clipped: ActualClipped;
  primitive: number;
  vertices: number[];
  firstPiece: number;
  pieceCount: number;
}

/** No clipper needs more pieces for one primitive. The limit keeps the test of every pair quick. */
const MAX_PIECES = 64;

/** Returns where a corner of one of the primitive's pieces starts in `clip`, `window` and `weights`. */
function cornerOffset({ vertices, firstPiece }: PrimitivePieces, piece: number, corner: number): number {
  return 4 * (vertices.length * (firstPiece + piece) + corner);
}

/** Verifies that a corner's window position is the projection of its own clip coordinates. */
function verifyCornerWindow(
  { expected, report }: Verification,
  { clipped, primitive }: PrimitivePieces,
  at: number,
): void {
  // The expected vertex lends its arrays, which the next `seek` fills again.
  const { projected, clip, clipError } = expected;
  for (let i = 0; i < 4; i++) {
    clip[i] = clipped.clip[at + i];
    clipError[i] = ULP * Math.abs(clip[i]) + F32_TINY;
  }
  if (!(clip[3] > 0)) {
    const reason = 'A corner is behind the eye.';
    report.reject({ output: 'clipped', vertex: primitive, got: Array.from(clip), wanted: null, reason });
  }
  projected.set(clip, clipError);
  report.compare('clipped', primitive, clipped.window, at, projected.window, projected.windowError);
}

/** Whether there is one piece, whose weights name the primitive's own vertices in order. */
function isWholePrimitive(pieces: PrimitivePieces): boolean {
  if (pieces.pieceCount !== 1) return false;
  for (let corner = 0; corner < pieces.vertices.length; corner++) {
    const at = cornerOffset(pieces, 0, corner);
    for (let k = 0; k < 4; k++) {
      const wanted = k === corner ? 1 : 0;
      if (pieces.clipped.weights[at + k] !== wanted) return false;
    }
  }
  return true;
}

/** Verifies the common case, a whole primitive that is certainly inside. Returns false if this is another case. */
function verifyUncut(verification: Verification, pieces: PrimitivePieces): boolean {
  const { mesh, expected, report } = verification;
  const { clipped, primitive, vertices } = pieces;
  if (!isWholePrimitive(pieces)) return false;
  if (mesh.cull && decideVisible(expected, vertices, 'whole') === false) return false;

  for (let corner = 0; corner < vertices.length; corner++) {
    expected.seek(vertices[corner]);
    if (expected.possibleCode !== 0) return false;
    const at = cornerOffset(pieces, 0, corner);
    report.compare('clipped', primitive, clipped.clip, at, expected.clip, expected.clipError);
    verifyCornerWindow(verification, pieces, at);
  }
  return true;
}

/**
 * Verifies that a corner is the point that its weights name, and that this point may be inside. Returns the weights.
 */
function verifyCorner(
  report: VerdictReport,
  shape: ExpectedPrimitive,
  { clipped, primitive }: PrimitivePieces,
  at: number,
): number[] {
  const { corners, distances, weightError } = shape;
  const weights = [0, 1, 2, 3].map((k) => clipped.weights[at + k]);
  const magnitudes = weights.map(Math.abs);

  const sumToOne = Math.abs(weights[0] + weights[1] + weights[2] + weights[3] - 1) <= 3 * weightError;
  const areInRange = weights.every((weight, k) => (k < corners ? weight >= -weightError : weight === 0));
  const isInPrimitive = sumToOne && areInRange;
  const isOutsideVolume = distances.some(
    ({ values, errors }) => interpolate(values, weights) < -interpolate(errors, magnitudes),
  );
  if (!isInPrimitive || isOutsideVolume) {
    const reason = `A corner is outside the ${isInPrimitive ? 'volume' : 'primitive'}.`;
    report.reject({ output: 'clipped', vertex: primitive, got: weights, wanted: null, reason });
  }

  report.compare(
    'clipped',
    primitive,
    clipped.clip,
    at,
    clipAt(shape, weights),
    clipErrorAt(shape, magnitudes),
  );
  return weights.slice(0, 3);
}

/** Returns how far the rounding of its weights can change the share of the primitive that a polygon covers. */
function shareTolerance({ corners, weightError }: ExpectedPrimitive, polygon: Polygon): number {
  return weightError * (shareSensitivity(polygon, corners) + 8 * weightError);
}

/** Verifies that the pieces run the right way, and that no two overlap. */
function verifyDisjoint(
  report: VerdictReport,
  shape: ExpectedPrimitive,
  polygons: Polygon[],
  primitive: number,
): void {
  polygons.forEach((polygon, i) => {
    const tolerance = shareTolerance(shape, polygon);
    const share = signedShare(polygon, shape.corners);
    if (share < -tolerance) {
      const reason = 'A piece is flipped.';
      report.reject({ output: 'clipped', vertex: primitive, got: share, wanted: -share, reason });
    }
    for (const earlier of polygons.slice(0, i)) {
      const overlap = overlapShare(earlier, polygon, shape.corners);
      if (overlap > tolerance) {
        const reason = 'Two pieces overlap.';
        report.reject({ output: 'clipped', vertex: primitive, got: overlap, wanted: 0, reason });
      }
    }
  });
}

/** Verifies that the pieces leave no hole in what is certainly inside. */
function verifyNoHole(
  report: VerdictReport,
  shape: ExpectedPrimitive,
  polygons: Polygon[],
  primitive: number,
): void {
  // A corner whose w is lost in rounding has no image, and may be left out with the pieces that it holds up.
  const w = shape.clip[3];
  const isAtEye = (weights: number[]): boolean =>
    interpolate(w.values, weights) <= interpolate(w.errors, weights);
  if (findInsidePart(shape, 'exact').some(isAtEye)) return;

  const certain = findInsidePart(shape, 'certain');
  const wanted = signedShare(certain, shape.corners);
  let covered = 0;
  for (const polygon of polygons) covered += overlapShare(certain, polygon, shape.corners);
  if (covered < wanted - shareTolerance(shape, certain)) {
    report.reject({
      output: 'clipped',
      vertex: primitive,
      got: covered,
      wanted,
      reason: 'A part is missing.',
    });
  }
}

/** Reads each piece's outline on the screen. */
function readOutlines(pieces: PrimitivePieces): ScreenOutline[] {
  const { window } = pieces.clipped;
  return Array.from({ length: pieces.pieceCount }, (_, piece) =>
    pieces.vertices.map((_, corner) => {
      const at = cornerOffset(pieces, piece, corner);
      return screenPoint(window[at], window[at + 1]);
    }),
  );
}

/** Verifies a primitive that may have been cut or culled. */
function verifyPieces(verification: Verification, pieces: PrimitivePieces): void {
  const { mesh, expected, report } = verification;
  const { primitive, vertices, pieceCount } = pieces;

  const visible = decideVisible(expected, vertices, 'clipped');
  const maxPieces = visible === false ? 0 : MAX_PIECES;
  if (pieceCount > maxPieces) {
    const reason = 'The primitive has too many pieces.';
    report.reject({ output: 'clipped', vertex: primitive, got: pieceCount, wanted: maxPieces, reason });
    return;
  }
  if (visible === false) return;

  // The pieces are tested first in barycentric coordinates.
  const shape = buildExpectedPrimitive(expected, vertices);
  const polygons = Array.from({ length: pieceCount }, (_, piece) =>
    vertices.map((_, corner) => {
      const at = cornerOffset(pieces, piece, corner);
      verifyCornerWindow(verification, pieces, at);
      return verifyCorner(report, shape, pieces, at);
    }),
  );
  verifyDisjoint(report, shape, polygons, primitive);
  const mayHaveBeenCulled = mesh.cull && visible === undefined && pieceCount === 0;
  if (!shape.mayBeDropped && !mayHaveBeenCulled) verifyNoHole(report, shape, polygons, primitive);

  // Lines and triangles are then tested on the screen.
  if (shape.corners === 1) return;
  const certainPart = expected.exactInput ? [] : findInsidePart(shape, 'certain');
  const certainCorners = certainPart.map((weights) => ({ clip: clipAt(shape, weights) }));
  verifySilhouette(verification, {
    primitive,
    vertices,
    pieces: readOutlines(pieces),
    certain: projectOutline(expected.lens, certainCorners),
    mayBeDropped: shape.mayBeDropped || visible === undefined,
  });
}

/** Throws unless the arrays are there, and returns whether they have the lengths that `count` gives them. */
function verifyLengths({ mesh, report }: Verification, clipped: ActualClipped): boolean {
  for (const key of ['clip', 'window', 'weights', 'source'] as const) {
    checkArray(clipped?.[key], `clipped.${key}`);
  }
  const { count, clip, window, weights, source } = clipped;
  if (!report.verifyLength('clipped', source, count)) return false;
  const length = 4 * mesh.corners * count;
  return [clip, window, weights].every((array) => report.verifyLength('clipped', array, length));
}

export function verifyClipped(verification: Verification, clipped: ActualClipped): void {
  if (!verifyLengths(verification, clipped)) return;
  const { mesh, report } = verification;
  const { source } = clipped;

  // `source` is walked beside the primitives, and gives each its pieces.
  let nextPiece = 0;
  const rejectNextPiece = (): void => {
    const entry = source[nextPiece++];
    const reason = 'It is out of order, or no primitive.';
    report.reject({ output: 'clipped', vertex: entry, got: entry, wanted: null, reason });
  };

  // One record serves every primitive, so that the common case allocates nothing.
  const vertices = [0, 0, 0].slice(0, mesh.corners);
  const pieces = { clipped, primitive: 0, vertices, firstPiece: 0, pieceCount: 0 };
  forEachPrimitive(mesh, (primitive, a, b, c) => {
    pieces.primitive = primitive;
    vertices[0] = a;
    if (mesh.corners > 1) vertices[1] = b;
    if (mesh.corners > 2) vertices[2] = c;

    while (nextPiece < source.length && !(source[nextPiece] >= primitive)) rejectNextPiece();
    pieces.firstPiece = nextPiece;
    while (source[nextPiece] === primitive) nextPiece++;
    pieces.pieceCount = nextPiece - pieces.firstPiece;

    if (!verifyUncut(verification, pieces)) verifyPieces(verification, pieces);
  });
  while (nextPiece < source.length) rejectNextPiece();
}
