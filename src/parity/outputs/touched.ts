// A primitive must be listed if what surely is left of it reaches well into the region, and must not be if all that may
// be left keeps well clear.
import { clipPolygon } from '../../cpu/clipper.ts';
import { isInRegion, touches } from '../../cpu/region.ts';
import { vertexCount } from '../../geometry/mesh.ts';
import { forEachPrimitive } from '../../geometry/topology.ts';
import { extentInNpc } from '../../viewing/cursor.ts';
import { type Region, buildRegion } from '../../viewing/region.ts';
import type { Verification } from '../verification.ts';
import { UNCHECKED_PIXELS } from '../error-bounds.ts';
import type { Expectation } from '../expectation.ts';
import { verifyNumbers } from '../sorted-list.ts';
import { blurOf, isBeside, partsOf } from '../inside-parts.ts';
import type { Polygon } from '../polygon.ts';
import { isSurelyIn, someEdgeNear } from '../region.ts';
import { distanceTo, eroded, isBroad, outlineOf, silhouetteOf, screenPoint } from '../silhouette.ts';
import { isInView, visibility } from './visible.ts';

/** On the screen: the part that must be left, the part that may be, and how far rounding could move either. */
type Outlines = [inner: Polygon, outer: Polygon, tolerance: number];

function outlinesOf(expected: Expectation, vertices: number[]): Outlines {
  const { window } = expected.projected;
  let [blur, mayCut] = [0, 0];
  const whole = vertices.map((vertex) => {
    expected.seek(vertex);
    [blur, mayCut] = [Math.max(blur, Math.SQRT2 * expected.pixelError()), mayCut | expected.possibleCode];
    return screenPoint(window[0], window[1]);
  });
  if (!mayCut || vertices.length === 1) return [whole, whole, blur];
  const parts = partsOf(expected, vertices);
  if (!parts) return [[], [], Infinity];
  const blurs = parts.flat().map(({ clip, error }) => blurOf(expected, clip, error));
  const tolerance = parts[1].length > 0 ? Math.max(...blurs) + silhouetteOf(expected, vertices).tolerance : 0;
  const [inner, outer] = parts.map((part) => outlineOf(expected, part));
  return [isBroad(inner, vertices.length, tolerance) ? inner : [], outer, tolerance];
}

/** How far along a segment an edge crosses it, if one does. */
function crossingOf(
  [[, x, y], [, endX, endY]]: Polygon,
  [[, ax, ay], [, bx, by]]: Polygon,
): number | undefined {
  const [a, b] = [
    (endX - x) * (ay - y) - (endY - y) * (ax - x),
    (endX - x) * (by - y) - (endY - y) * (bx - x),
  ];
  const [from, to] = [
    (bx - ax) * (y - ay) - (by - ay) * (x - ax),
    (bx - ax) * (endY - ay) - (by - ay) * (endX - ax),
  ];
  return a * b <= 0 && from * to <= 0 && from !== to ? from / (from - to) : undefined;
}

function sidesOf(outline: Polygon): Polygon[] {
  return outline
    .slice(outline.length < 3 ? 1 : 0)
    .map((corner, i) => [outline.at(outline.length < 3 ? 0 : i - 1)!, corner]);
}

/** Between a segment and a convex outline. */
function gapBetween(edge: Polygon, outline: Polygon): number {
  if (sidesOf(outline).some((side) => crossingOf(side, edge) !== undefined)) return 0;
  return Math.min(
    ...edge.map((end) => distanceTo(outline, end)),
    ...outline.map((corner) => distanceTo(edge, corner)),
  );
}

function surelyTouches(region: Region, inner: Polygon, tolerance: number): boolean {
  const isIn = ([, x, y]: number[]): boolean => isSurelyIn(region, x, y, tolerance) === true;
  if (inner.length === 0 || inner.some(isIn)) return inner.length > 0;
  if (
    inner.length > 2 &&
    someEdgeNear(region, inner, 0, (edge, reach) => gapBetween(edge, eroded(inner, tolerance + reach)) === 0)
  )
    return true;
  // A line, or a sliver, has no inside for an edge to enter. It may still run through the region between two of them.
  return sidesOf(inner).some((side) => {
    const crossings = [0, 1];
    someEdgeNear(region, side, 0, (edge) => (crossings.push(crossingOf(side, edge) ?? 0), false));
    const ends = [...new Set(crossings)].sort((a, b) => a - b);
    const middles = ends.slice(1).map((end, i) => (ends[i] + end) / 2);
    return middles.some((t) => isIn(side[0].map((value, k) => value + t * (side[1][k] - value))));
  });
}

function mayTouch(region: Region, outer: Polygon, tolerance: number): boolean {
  if (outer.length === 0 || !(tolerance < Infinity)) return !(tolerance < Infinity);
  return (
    isInRegion(region, outer[0][1], outer[0][2]) ||
    someEdgeNear(region, outer, tolerance, (edge, reach) => gapBetween(edge, outer) <= reach)
  );
}

export function verifyTouched(trial: Verification, list: ArrayLike<number>): void {
  const { mesh, view, expected, report } = trial;
  const region = buildRegion(view.region, vertexCount(mesh));
  const focus = extentInNpc(expected.lens, region.box);
  const isInReference = (vertices: number[]): boolean =>
    touches(
      region,
      outlineOf(expected, clipPolygon(expected, vertices, [-1, -1, -1])).flatMap(([, x, y]) => [x, y]),
    );

  verifyNumbers(trial, 'touched', list, (judge) =>
    forEachPrimitive(mesh, (primitive, a, b, c) => {
      const vertices = [a, b, c].slice(0, mesh.corners);
      const isFar = region.box[0] > region.box[2] || isBeside(expected, vertices, focus, 1);
      const visible = !isFar && visibility(expected, vertices, true);
      if (visible === false) return judge(primitive, false);
      const [inner, outer, tolerance] = outlinesOf(expected, vertices);
      if (visible && surelyTouches(region, inner, tolerance)) return judge(primitive, true);
      if (!mayTouch(region, outer, tolerance)) return judge(primitive, false);
      const isListed = judge(primitive, undefined);
      // One that is seen edge on may face either way, and hides nothing.
      const mayFaceAway = !visible && isInView(expected, vertices);
      if (
        !(tolerance < UNCHECKED_PIXELS) ||
        (mayFaceAway ? isBroad(outer, 3, UNCHECKED_PIXELS) : isListed !== isInReference(vertices))
      )
        report.unchecked++;
    }),
  );
}
