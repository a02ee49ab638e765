// Checks a primitive's pieces on the screen, against its exact outline there. The barycentric checks of clipped.ts
// weaken as a primitive outgrows the part of it that is seen, and this one does not.
import { clipPolygon, clipToWindow } from '../cpu/clipper.ts';

import type { Verification } from './verification.ts';
import { UNCHECKED_PIXELS, CUT_PIXELS } from './error-bounds.ts';
import type { Expectation } from './expectation.ts';
import { measure, overlap, type Polygon, restrict, within } from './polygon.ts';

/** Cuts are promised to CUT_PIXELS up to this many times the near distance, with room for a corner's diagonal. */
const PROMISED = 4e8;

/** A window position in the form that polygon.ts takes: its weights in the triangle (0, 0), (1, 0), (0, 1). */
export function screenPoint(x: number, y: number): number[] {
  return [1 - x - y, x, y];
}

export function outlineOf({ lens }: Expectation, corners: { clip: number[] }[]): Polygon {
  return corners.map(({ clip }) => clipToWindow(lens, clip)).map(([x, y]) => screenPoint(x, y));
}

function anticlockwise(outline: Polygon): Polygon {
  return measure(outline, 3) < 0 ? outline.toReversed() : outline;
}

/** The distance inside each edge of an anticlockwise outline, in the form that `restrict` takes. */
function sidesOf(ring: Polygon): number[][] {
  return ring.flatMap(([, x, y], i) => {
    const [, nextX, nextY] = ring[(i + 1) % ring.length];
    const length = Math.hypot(nextX - x, nextY - y);
    // An edge this short has no direction to speak of.
    if (length < 1e-6) return [];
    const [a, b] = [(y - nextY) / length, (nextX - x) / length];
    const c = -a * x - b * y;
    return [[c, c + a, c + b]];
  });
}

/** The part of a convex outline that is more than `margin` inside it. */
export function eroded(outline: Polygon, margin: number): Polygon {
  const ring = anticlockwise(outline);
  return measure(ring, 3) > 0 ? within(ring, 3, sidesOf(ring), margin) : [];
}

/** What is left of some convex outlines, as convex outlines, when another is taken away. */
export function without(parts: Polygon[], outline: Polygon): Polygon[] {
  if (!(Math.abs(measure(outline, 3)) > 0)) return parts;
  const sides = sidesOf(anticlockwise(outline));
  return parts.flatMap((part) =>
    sides.flatMap((side) => {
      const beyond = within(part, 3, [side.map((value) => -value)]);
      part = restrict(part, 3, side);
      return measure(beyond, 3) > 0 ? [beyond] : [];
    }),
  );
}

/** How far a spot is from a convex outline, a segment or a point; 0 inside. */
export function distanceTo(outline: Polygon, [, x, y]: number[]): number {
  let [least, left, right] = [Infinity, 0, 0];
  outline.forEach(([, x0, y0], i) => {
    const [, x1, y1] = outline[(i + 1) % outline.length];
    const [dx, dy] = [x1 - x0, y1 - y0];
    const t = Math.min(Math.max(((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy) || 0, 0), 1);
    least = Math.min(least, Math.hypot(x - x0 - t * dx, y - y0 - t * dy));
    if (Math.hypot(dx, dy) < 1e-6) return;
    if (dx * (y - y0) > dy * (x - x0)) left++;
    else right++;
  });
  return Math.min(left, right) === 0 && Math.max(left, right) > 2 && Math.abs(measure(outline, 3)) > 1e-6
    ? 0
    : least;
}

/** Whether losing an outline would lose more than `margin` pixels on every side of some point. */
export function isBroad(outline: Polygon, corners: number, margin: number): boolean {
  if (corners === 3) return eroded(outline, margin).length > 0;
  return outline.length === 2 && distanceTo([outline[0]], outline[1]) > 2 * margin;
}

/** What a primitive must cover and may cover on the screen, each to within `tolerance` pixels. */
interface Silhouette {
  exact: Polygon;
  /** As cut where the vertices' codes are certain to say so. */
  outer: Polygon;
  tolerance: number;
}

export function silhouetteOf(expected: Expectation, vertices: number[]): Silhouette {
  let [blur, size] = [0, 0];
  const [codes, sure] = [vertices.map(() => -1), vertices.map(() => 0)];
  vertices.forEach((vertex, k) => {
    expected.seek(vertex);
    sure[k] = expected.certainCode;
    if (expected.certainCode === 0) blur = Math.max(blur, expected.pixelError());
    size = Math.max(size, Math.abs(expected.clip[0]), Math.abs(expected.clip[1]), Math.abs(expected.clip[3]));
  });
  const [exact, outer] = [codes, sure].map((knownInside) => clipPolygon(expected, vertices, knownInside));
  const nearest = Math.min(...[...outer, ...exact].map(({ clip }) => clip[3]));
  const beyond = Math.max(1, size / nearest / PROMISED);
  return {
    exact: outlineOf(expected, exact),
    outer: outlineOf(expected, outer),
    tolerance: CUT_PIXELS * beyond + Math.SQRT2 * blur,
  };
}

function checkCoverage(
  { report }: Verification,
  primitive: number,
  wanted: Polygon,
  parts: Polygon[],
  tolerance: number,
): void {
  const inner = eroded(wanted, tolerance);
  const area = measure(inner, 3) / 2;
  const covered = parts.reduce((sum, part) => sum + overlap(inner, anticlockwise(part), 3) / 2, 0);
  // Pieces that do not share their corners may leave a seam as wide as the rounding of a window position.
  if (covered < area * (1 - 1e-7) - 0.01)
    report.reject('clipped', primitive, covered, area, 'Some pixels are missing.');
}

/**
 * `parts` are the pieces' outlines. `surely` is the part that the vertices' own bounds leave certain, and `optional`
 * says that rounding could have culled the primitive.
 */
export function checkSilhouette(
  trial: Verification,
  vertices: number[],
  primitive: number,
  parts: Polygon[],
  surely: Polygon,
  optional: boolean,
): void {
  const { expected, report } = trial;
  const { exact, outer, tolerance } = silhouetteOf(expected, vertices);
  const corners = vertices.length;
  const wanted = expected.exactInput ? exact : surely;
  const uncertain = expected.exactInput
    ? 0
    : Math.max(0, ...(corners === 3 ? eroded(exact, 1) : exact).map((corner) => distanceTo(surely, corner)));
  const isVague = optional || !(tolerance < UNCHECKED_PIXELS) || uncertain > (corners === 3 ? 0 : 2);
  if (isVague && isBroad(exact, corners, UNCHECKED_PIXELS)) report.unchecked++;

  if (parts.length === 0) {
    // However large a primitive is, it may not vanish from a good part of the view.
    if (!optional && isBroad(wanted, corners, Math.min(tolerance, 20)))
      report.reject('clipped', primitive, 0, 1, 'The primitive is missing.');
    return;
  }
  if (corners === 3) checkCoverage(trial, primitive, wanted, parts, tolerance);
  if (!expected.exactInput) return;
  const strays = [
    ...exact.map((corner) => Math.min(...parts.map((part) => distanceTo(part, corner)))),
    ...(outer.length > 0 ? parts.flat().map((corner) => distanceTo(outer, corner)) : []),
  ];
  const furthest = Math.max(0, ...strays);
  const reason = 'A cut is too many pixels from the exact one.';
  if (furthest > tolerance)
    report.reject('clipped', primitive, furthest, tolerance, reason, furthest / tolerance);
}
