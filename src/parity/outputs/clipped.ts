// Checks `clipped` as polygons, so that any way of cutting a polygon into triangles passes.
import type { Clipped } from '../../geometry/outputs.ts';
import { forEachPrimitive } from '../../geometry/topology.ts';
import { F32_TINY } from '../../viewing/clip-code.ts';
import { checkArray, type Verification } from '../verification.ts';
import { ULP } from '../error-bounds.ts';
import type { Expectation } from '../expectation.ts';
import { measure, overlap, type Polygon, sensitivity, valueAt } from '../polygon.ts';
import { describe, insidePart, type Primitive } from '../primitive.ts';
import type { Report } from '../report.ts';
import { checkSilhouette, outlineOf, screenPoint } from '../silhouette.ts';
import { visibility } from './visible.ts';

type Pieces = Clipped<ArrayLike<number>>;

/** No clipper needs more pieces for one primitive. It keeps the pairwise check quick. */
const MAX_PIECES = 64;

/** Checks that a corner's window position is the projection of its own clip coordinates. */
function checkWindow(
  report: Report,
  expected: Expectation,
  pieces: Pieces,
  primitive: number,
  at: number,
): void {
  const { projected, clip, clipError } = expected;
  for (let i = 0; i < 4; i++) {
    clip[i] = pieces.clip[at + i];
    clipError[i] = ULP * Math.abs(clip[i]) + F32_TINY;
  }
  if (!(clip[3] > 0))
    report.reject('clipped', primitive, Array.from(clip), null, 'A corner is behind the eye.');
  projected.of(clip, clipError);
  report.compare('clipped', primitive, pieces.window, at, projected.window, projected.windowError);
}

/** The common case: one piece with the primitive's own corners. Returns false for any other. */
function checkUncut(
  report: Report,
  expected: Expectation,
  pieces: Pieces,
  vertices: number[],
  primitive: number,
  piece: number,
): boolean {
  const start = 4 * piece * vertices.length;
  for (let i = 0; i < 4 * vertices.length; i++)
    if (pieces.weights[start + i] !== (i % 5 ? 0 : 1)) return false;
  return vertices.every((vertex, k) => {
    expected.seek(vertex);
    if (expected.possibleCode) return false;
    report.compare('clipped', primitive, pieces.clip, start + 4 * k, expected.clip, expected.clipError);
    checkWindow(report, expected, pieces, primitive, start + 4 * k);
    return true;
  });
}

/** Checks that a corner is the point that its weights name, and that this point may be inside. Returns the weights. */
function checkCorner(
  report: Report,
  shape: Primitive,
  pieces: Pieces,
  primitive: number,
  at: number,
): number[] {
  const corners = shape.clip[0].values.length;
  const weights = [0, 1, 2, 3].map((k) => pieces.weights[at + k]);
  const sizes = weights.map(Math.abs);
  const sum = weights.reduce((a, b) => a + b);
  const inPrimitive =
    Math.abs(sum - 1) <= 3 * shape.slack &&
    weights.every((w, k) => (k < corners ? w >= -shape.slack : w === 0));
  const inVolume = shape.margins.every(
    ({ values, errors }) => !(valueAt(values, weights) < -valueAt(errors, sizes)),
  );
  const reason = `A corner is outside the ${inPrimitive ? 'volume' : 'primitive'}.`;
  if (!inPrimitive || !inVolume) report.reject('clipped', primitive, weights, null, reason);
  const wanted = shape.clip.map(({ values }) => valueAt(values, weights));
  const bounds = shape.clip.map(({ errors }) => valueAt(errors, sizes));
  report.compare('clipped', primitive, pieces.clip, at, wanted, bounds);
  return weights.slice(0, 3);
}

/** Checks that the pieces run the right way, do not overlap, and leave no hole in what is surely inside. */
function checkCover(report: Report, shape: Primitive, parts: Polygon[], primitive: number): void {
  const corners = shape.clip[0].values.length;
  const tolerance = (polygon: Polygon): number =>
    shape.slack * (sensitivity(polygon, corners) + 8 * shape.slack);
  parts.forEach((part, i) => {
    const share = measure(part, corners);
    if (share < -tolerance(part)) report.reject('clipped', primitive, share, -share, 'A piece is flipped.');
    for (const other of parts.slice(0, i)) {
      const twice = overlap(other, part, corners);
      if (twice > tolerance(part)) report.reject('clipped', primitive, twice, 0, 'Two pieces overlap.');
    }
  });

  // A corner whose w is lost in rounding has no image, and may be left out with the pieces that it holds up.
  const { values, errors } = shape.clip[3];
  if (shape.optional || insidePart(shape, corners, 0).some((p) => valueAt(values, p) <= valueAt(errors, p)))
    return;
  const inner = insidePart(shape, corners, 1);
  const wanted = measure(inner, corners);
  const covered = parts.reduce((sum, part) => sum + overlap(inner, part, corners), 0);
  if (covered < wanted - tolerance(inner))
    report.reject('clipped', primitive, covered, wanted, 'A part is missing.');
}

/**
 * Walks a list of primitive numbers beside the primitives, giving each its run of entries, which may be empty.
 * An entry that is out of order or names no primitive is a mismatch.
 */
function forEachRun(
  { mesh, report }: Verification,
  list: ArrayLike<number>,
  visit: (vertices: number[], primitive: number, start: number, end: number) => void,
): void {
  let at = 0;
  const stray = (): void =>
    report.reject('clipped', list[at], list[at++], null, 'It is out of order, or no primitive.');
  const vertices = [0, 0, 0].slice(0, mesh.corners);
  forEachPrimitive(mesh, (primitive, a, b, c) => {
    for (let k = 0; k < vertices.length; k++) vertices[k] = k === 0 ? a : k === 1 ? b : c;
    while (at < list.length && !(list[at] >= primitive)) stray();
    const start = at;
    while (list[at] === primitive) at++;
    visit(vertices, primitive, start, at);
  });
  while (at < list.length) stray();
}

export function verifyClipped(trial: Verification, pieces: Pieces): void {
  const { mesh, expected, report } = trial;
  for (const key of ['clip', 'window', 'weights', 'source'] as const)
    checkArray(pieces?.[key], `clipped.${key}`);
  const { corners } = mesh;
  const { count, clip, window, weights, source } = pieces;
  if (!report.hasLength('clipped', source, count)) return;
  if (![clip, window, weights].every((array) => report.hasLength('clipped', array, 4 * corners * count)))
    return;

  forEachRun(trial, source, (vertices, primitive, start, end) => {
    const isAllowed = (): boolean => !mesh.cull || visibility(expected, vertices) !== false;
    if (end - start === 1 && isAllowed() && checkUncut(report, expected, pieces, vertices, primitive, start))
      return;
    const visible = visibility(expected, vertices, true);
    const most = visible === false ? 0 : MAX_PIECES;
    if (end - start > most)
      return report.reject('clipped', primitive, end - start, most, 'The primitive has too many pieces.');
    if (most === 0) return;

    const shape = describe(expected, vertices);
    const parts = Array.from({ length: end - start }, (_, i) =>
      vertices.map((_, k) => {
        const at = 4 * (corners * (start + i) + k);
        checkWindow(report, expected, pieces, primitive, at);
        return checkCorner(report, shape, pieces, primitive, at);
      }),
    );
    if (mesh.cull && !visible && parts.length === 0) shape.optional = true;
    checkCover(report, shape, parts, primitive);
    if (corners === 1) return;

    const outlines = parts.map((part, i) =>
      part.map((_, k) =>
        screenPoint(window[4 * (corners * (start + i) + k)], window[4 * (corners * (start + i) + k) + 1]),
      ),
    );
    const certain = expected.exactInput ? [] : insidePart(shape, corners, 1);
    const clips = certain.map((at) => ({ clip: shape.clip.map(({ values }) => valueAt(values, at)) }));
    const surely = outlineOf(expected, clips);
    checkSilhouette(trial, vertices, primitive, outlines, surely, shape.optional || !visible);
  });
}
