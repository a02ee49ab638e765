// Verifies `touched`. A primitive must be listed if the part that clipping certainly leaves reaches into the region by
// more than the tolerance. It must not be if all that clipping may leave keeps that far away.
import { isInRegion, touchesRegion } from '../../cpu/region.ts';
import { vertexCount } from '../../geometry/mesh.ts';
import { forEachPrimitive } from '../../geometry/topology.ts';
import { extentInNpc } from '../../viewing/cursor.ts';
import { buildRegion, type Region } from '../../viewing/region.ts';
import { UNCHECKED_PIXELS } from '../error-bounds.ts';
import type { ExpectedVertex } from '../expected-vertex.ts';
import { findInsideParts, largestScreenError, type ScreenParts } from '../inside-parts.ts';
import {
  distanceToOutline,
  erode,
  flattenOutline,
  projectOutline,
  type ScreenOutline,
  screenPoint,
  survivesErosion,
} from '../outline.ts';
import { clipAsReference } from '../primitive.ts';
import { decideInRegion, isEmptyRegion, someEdgeNear } from '../region.ts';
import { buildSilhouette } from '../silhouette.ts';
import { ListVerifier } from '../sorted-list.ts';
import type { Decision, Verification } from '../verification.ts';
import { decideInView, decideVisible, mustMissFocus } from '../visibility.ts';

/** This many points of a segment are tried before it is cut at every edge of the region. */
const SEGMENT_SAMPLES = 16;

function findScreenParts(expected: ExpectedVertex, vertices: number[]): ScreenParts {
  const { lens } = expected;
  const { window } = expected.projected;

  // A primitive that nothing can cut is its own outline.
  const whole: ScreenOutline = [];
  let vertexError = 0;
  let mayBeCut = false;
  for (const vertex of vertices) {
    expected.seek(vertex);
    whole.push(screenPoint(window[0], window[1]));
    vertexError = Math.max(vertexError, Math.SQRT2 * expected.pixelError());
    if (expected.possibleCode !== 0) mayBeCut = true;
  }
  if (!mayBeCut || vertices.length === 1) return { inner: whole, outer: whole, tolerance: vertexError };

  const parts = findInsideParts(expected, vertices);
  if (!parts) return { inner: [], outer: [], tolerance: Infinity };
  let tolerance = 0;
  if (parts.outer.length > 0) {
    tolerance = largestScreenError(lens, parts) + buildSilhouette(expected, vertices).tolerance;
  }

  // The clipper may lose an inner part that is thinner than the tolerance.
  const inner = projectOutline(lens, parts.inner);
  const outer = projectOutline(lens, parts.outer);
  return { inner: survivesErosion(inner, vertices.length, tolerance) ? inner : [], outer, tolerance };
}

/** Returns the edges of an outline. A segment has one, and a point has none. */
function listEdges(outline: ScreenOutline): ScreenOutline[] {
  if (outline.length < 2) return [];
  if (outline.length === 2) return [outline];
  return outline.map((corner, i) => [outline.at(i - 1)!, corner]);
}

/** Returns a number whose sign says which side of a segment's line a point is on, and which is linear in the point. */
function sideOfLine([[, x0, y0], [, x1, y1]]: ScreenOutline, [, x, y]: number[]): number {
  return (x1 - x0) * (y - y0) - (y1 - y0) * (x - x0);
}

/** Returns how far along a segment another one crosses it, from 0 to 1; or undefined if they do not cross. */
function findCrossing(segment: ScreenOutline, other: ScreenOutline): number | undefined {
  const start = sideOfLine(other, segment[0]);
  const end = sideOfLine(other, segment[1]);
  const segmentStraddles = start * end <= 0 && start !== end;
  const otherStraddles = sideOfLine(segment, other[0]) * sideOfLine(segment, other[1]) <= 0;
  return segmentStraddles && otherStraddles ? start / (start - end) : undefined;
}

/** Returns the least distance between a segment and an outline. */
function measureGap(segment: ScreenOutline, outline: ScreenOutline): number {
  if (listEdges(outline).some((edge) => findCrossing(edge, segment) !== undefined)) return 0;
  const fromEnds = segment.map((end) => distanceToOutline(outline, end));
  const fromCorners = outline.map((corner) => distanceToOutline(segment, corner));
  return Math.min(...fromEnds, ...fromCorners);
}

function isCertainlyInRegion(region: Region, [, x, y]: number[], tolerance: number): boolean {
  return isInRegion(region, x, y) && decideInRegion(region, x, y, tolerance) === true;
}

/** Returns the point that is `t` of the way along a segment. */
function pointAlong([[, x0, y0], [, x1, y1]]: ScreenOutline, t: number): number[] {
  return screenPoint(x0 + t * (x1 - x0), y0 + t * (y1 - y0));
}

/** A place that is `t` of the way along a segment. It is an end, or else an edge of the region crosses there. */
interface Cut {
  t: number;
  edge: ScreenOutline;
  edgeTolerance: number;
}

/** Lists a segment's ends and the places where the region's edges cross it, in order. */
function findCuts(region: Region, segment: ScreenOutline): Cut[] {
  const cuts: Cut[] = [0, 1].map((t) => ({ t, edge: [], edgeTolerance: 0 }));
  // The test never passes, so that it sees every edge.
  someEdgeNear(region, segment, 0, (edge, edgeTolerance) => {
    const t = findCrossing(segment, edge);
    if (t !== undefined) cuts.push({ t, edge, edgeTolerance });
    return false;
  });
  return cuts.sort((a, b) => a.t - b.t);
}

/** Whether some point of a segment is certainly in the region. */
function runsThroughRegion(region: Region, segment: ScreenOutline, tolerance: number): boolean {
  // A few samples settle most segments that a great many edges cross.
  for (let i = 0.5; i < SEGMENT_SAMPLES; i++) {
    if (isCertainlyInRegion(region, pointAlong(segment, i / SEGMENT_SAMPLES), tolerance)) return true;
  }

  // Try the middle of each stretch between two cuts. Where edges crowd, the two that bound a stretch rule its middle
  // out, with no search of the grid.
  const isNear = ({ edge, edgeTolerance }: Cut, point: number[]): boolean =>
    distanceToOutline(edge, point) <= tolerance + edgeTolerance;
  const cuts = findCuts(region, segment);
  for (let i = 1; i < cuts.length; i++) {
    const middle = pointAlong(segment, (cuts[i - 1].t + cuts[i].t) / 2);
    if (isNear(cuts[i - 1], middle) || isNear(cuts[i], middle)) continue;
    if (isCertainlyInRegion(region, middle, tolerance)) return true;
  }
  return false;
}

function mustTouch(region: Region, { inner, tolerance }: ScreenParts): boolean {
  if (inner.some((corner) => isCertainlyInRegion(region, corner, tolerance))) return true;

  const hasInside = inner.length > 2 && survivesErosion(inner, 3, tolerance);
  const entersInner = (edge: ScreenOutline, edgeTolerance: number): boolean =>
    measureGap(edge, erode(inner, tolerance + edgeTolerance)) === 0;
  if (hasInside && someEdgeNear(region, inner, 0, entersInner)) return true;

  // A line, or a sliver, has no inside for an edge to enter. It may still run through the region between two of them.
  return listEdges(inner).some((edge) => runsThroughRegion(region, edge, tolerance));
}

function mayTouch(region: Region, { outer, tolerance }: ScreenParts): boolean {
  if (!(tolerance < Infinity)) return true;
  if (outer.length === 0) return false;
  // Unless an edge of the region comes near, the outline is all inside or all outside.
  const [, x, y] = outer[0];
  if (isInRegion(region, x, y)) return true;
  return someEdgeNear(
    region,
    outer,
    tolerance,
    (edge, edgeTolerance) => measureGap(edge, outer) <= edgeTolerance,
  );
}

function decideTouches(region: Region, parts: ScreenParts, visible: Decision): Decision {
  if (!mayTouch(region, parts)) return false;
  return visible && mustTouch(region, parts) ? true : undefined;
}

function touchesInReference(expected: ExpectedVertex, region: Region, vertices: number[]): boolean {
  const outline = projectOutline(expected.lens, clipAsReference(expected, vertices));
  return touchesRegion(region, flattenOutline(outline));
}

export function verifyTouched(
  { mesh, view, expected, report }: Verification,
  touched: ArrayLike<number>,
): void {
  const region = buildRegion(view.region, vertexCount(mesh));
  const focus = extentInNpc(expected.lens, region.box);
  const list = new ListVerifier(report, 'touched', touched);

  forEachPrimitive(mesh, (primitive, a, b, c) => {
    const vertices = [a, b, c].slice(0, mesh.corners);
    const isFarAway = isEmptyRegion(region) || mustMissFocus(expected, vertices, focus);
    const visible = isFarAway ? false : decideVisible(expected, vertices, 'clipped');
    if (visible === false) {
      list.expect(primitive, false);
      return;
    }

    const parts = findScreenParts(expected, vertices);
    const decision = decideTouches(region, parts, visible);
    const isListed = list.expect(primitive, decision);
    if (decision !== undefined) return;

    // The primitive is ambiguous. It counts as unchecked if that could hide a real mistake.
    const mayFaceEitherWay = visible === undefined && decideInView(expected, vertices) === true;
    if (!(parts.tolerance < UNCHECKED_PIXELS)) {
      report.unchecked++;
    } else if (mayFaceEitherWay) {
      // A triangle that is seen edge on hides nothing.
      if (survivesErosion(parts.outer, 3, UNCHECKED_PIXELS)) report.unchecked++;
    } else if (isListed !== touchesInReference(expected, region, vertices)) {
      report.unchecked++;
    }
  });
  list.finish();
}
