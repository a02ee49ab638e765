// Plane geometry on the screen, in pixels. A point (x, y) is held as [1 - x - y, x, y], which are its weights in the
// triangle (0, 0), (1, 0), (0, 1), so that the clipping of polygon.ts serves here too.
import { clipToWindow } from '../cpu/clipper.ts';
import { clamp } from '../math/clamp.ts';
import type { Lens } from '../viewing/lens.ts';
import {
  clipToHalfSpace,
  clipToHalfSpaces,
  type HalfSpace,
  halfSpaceFrom,
  type Polygon,
  signedShare,
} from './polygon.ts';

/** A convex polygon, a segment or a point on the screen, as a list of `screenPoint`s. It may be empty. */
export type ScreenOutline = Polygon;

/** An edge of fewer pixels than this has no direction to speak of. */
const MIN_EDGE_LENGTH = 1e-6;
/** An outline has no inside to speak of unless twice its area is above this, in square pixels. */
const MIN_TWICE_AREA = 1e-6;

export function screenPoint(x: number, y: number): number[] {
  return [1 - x - y, x, y];
}

/** Returns the outline of a polygon whose corners have clip coordinates. */
export function projectOutline(lens: Lens, polygon: { clip: number[] }[]): ScreenOutline {
  return polygon.map(({ clip }) => {
    const [x, y] = clipToWindow(lens, clip);
    return screenPoint(x, y);
  });
}

/** Lists an outline's points as x0, y0, x1, y1 and so on. */
export function flattenOutline(outline: ScreenOutline): number[] {
  return outline.flatMap(([, x, y]) => [x, y]);
}

/** The area is above 0 for an outline that runs anticlockwise. */
export function twiceSignedArea(outline: ScreenOutline): number {
  return signedShare(outline, 3);
}

export function anticlockwise(outline: ScreenOutline): ScreenOutline {
  return twiceSignedArea(outline) < 0 ? outline.toReversed() : outline;
}

/** Returns a half-space for each edge of an anticlockwise outline, whose value is the distance inside that edge. */
function edgeHalfSpaces(outline: ScreenOutline): HalfSpace[] {
  const halfSpaces: HalfSpace[] = [];
  for (let i = 0; i < outline.length; i++) {
    const [, x, y] = outline[i];
    const [, nextX, nextY] = outline[(i + 1) % outline.length];
    const length = Math.hypot(nextX - x, nextY - y);
    if (length < MIN_EDGE_LENGTH) continue;
    const normalX = (y - nextY) / length;
    const normalY = (nextX - x) / length;
    halfSpaces.push(halfSpaceFrom(-normalX * x - normalY * y, normalX, normalY));
  }
  return halfSpaces;
}

/** Returns the part of an outline that is more than `margin` inside it. */
export function erode(outline: ScreenOutline, margin: number): ScreenOutline {
  const ring = anticlockwise(outline);
  if (!(twiceSignedArea(ring) > 0)) return [];
  return clipToHalfSpaces(ring, 3, edgeHalfSpaces(ring), margin);
}

/** Whether anything is left of a triangle's or a line's outline when `margin` is taken off every side or end. */
export function survivesErosion(outline: ScreenOutline, corners: number, margin: number): boolean {
  if (corners === 3) return erode(outline, margin).length > 0;
  return outline.length === 2 && distanceToOutline([outline[0]], outline[1]) > 2 * margin;
}

/** Takes `hole` away from some anticlockwise outlines, and returns what is left in convex pieces. */
export function subtractOutline(outlines: ScreenOutline[], hole: ScreenOutline): ScreenOutline[] {
  if (!(Math.abs(twiceSignedArea(hole)) > 0)) return outlines;
  const halfSpaces = edgeHalfSpaces(anticlockwise(hole));
  const pieces: ScreenOutline[] = [];
  for (const outline of outlines) {
    // Each edge of the hole cuts off what lies beyond it, and leaves the rest to the other edges.
    let rest = outline;
    for (const inside of halfSpaces) {
      const outside = inside.map((value) => -value);
      const beyond = clipToHalfSpace(rest, 3, outside);
      if (twiceSignedArea(beyond) > 0) pieces.push(beyond);
      rest = clipToHalfSpace(rest, 3, inside);
    }
  }
  return pieces;
}

export function clampToUnit(t: number): number {
  return clamp(t, 0, 1);
}

/** Returns how far a point is from an outline. That is 0 inside it, and Infinity if it is empty. */
export function distanceToOutline(outline: ScreenOutline, [, x, y]: number[]): number {
  let distance = Infinity;
  let leftOfEdges = 0;
  let rightOfEdges = 0;
  for (let i = 0; i < outline.length; i++) {
    const [, x0, y0] = outline[i];
    const [, x1, y1] = outline[(i + 1) % outline.length];
    const dx = x1 - x0;
    const dy = y1 - y0;

    // The closest point of the edge is `t` of the way along it. An edge of no length gives NaN, and takes its start.
    const along = ((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy);
    const t = clampToUnit(along || 0);
    distance = Math.min(distance, Math.hypot(x - x0 - t * dx, y - y0 - t * dy));

    if (Math.hypot(dx, dy) < MIN_EDGE_LENGTH) continue;
    if (dx * (y - y0) > dy * (x - x0)) leftOfEdges++;
    else rightOfEdges++;
  }

  // A point is inside a convex polygon if it is on the same side of every edge.
  const isOnOneSide = leftOfEdges === 0 || rightOfEdges === 0;
  const isEnclosed = isOnOneSide && leftOfEdges + rightOfEdges > 2;
  return isEnclosed && Math.abs(twiceSignedArea(outline)) > MIN_TWICE_AREA ? 0 : distance;
}
