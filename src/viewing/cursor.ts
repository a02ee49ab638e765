// Checks a view's cursor, and finds the part of the screen in which a pick or a search for the nearest vertex must
// look.
import { checkFinite, checkObject, NEGLIGIBLE } from '../math/check.ts';
import { clamp } from '../math/clamp.ts';
import { refuse } from '../math/error.ts';
import { type Extent, FAR_AWAY, NOWHERE } from './extent.ts';
import type { Lens } from './lens.ts';
import type { View } from './view.ts';

/** A checked cursor, in DC. Ask `hasCursor` before using it, since it may stand for no cursor at all. */
export type Cursor = Required<NonNullable<View['cursor']>>;

const DEFAULT_RADIUS = 4;

/**
 * Extents are widened by this many pixels. It is more than rounding moves a vertex, so a quick test never loses what
 * the exact one would find.
 */
const EXTENT_MARGIN = 0.5;

/** `nearest` works out exactly the vertices that f32 puts within this many pixels of the closest. */
export const NEAREST_MARGIN = 0.05;

/** This stands in where there is no cursor. Nothing lies within a negative radius, so it finds nothing. */
const NO_CURSOR: Cursor = { x: 0, y: 0, radius: -1 };

/** Whether a checked cursor is a real one, at which something may be found. */
export function hasCursor({ radius }: Cursor): boolean {
  return radius >= 0;
}

/** Checks a view's cursor, and fills in its radius. */
export function checkCursor({ cursor }: View): Cursor {
  if (cursor === undefined) return NO_CURSOR;
  const { x, y, radius = DEFAULT_RADIUS } = checkObject(cursor, 'view.cursor');
  checkFinite(radius, 'view.cursor.radius');
  if (radius < 0) refuse('view.cursor.radius', radius, 'a distance of 0 or more');
  checkFinite(x, 'view.cursor.x');
  checkFinite(y, 'view.cursor.y');
  return { x, y, radius };
}

/** Whether a coordinate of DC lies between the two sides of the view volume on its axis. */
function isBetweenSides({ scale, offset, low, high }: Lens, axis: number, value: number): boolean {
  const from = low[axis] * scale[axis] + offset[axis];
  const to = high[axis] * scale[axis] + offset[axis];
  const middle = (from + to) / 2;
  const halfSize = Math.abs(to - from) / 2;
  return Math.abs(value - middle) <= halfSize * (1 + NEGLIGIBLE);
}

/**
 * Gives the cursor for a pick among primitives with `corners` vertices each. A triangle must lie right under the
 * cursor, so for triangles one that is beyond the sides of the view volume counts as none.
 */
export function pickCursor(cursor: Cursor, lens: Lens, corners: number): Cursor {
  if (corners < 3) return cursor;
  const isInView = isBetweenSides(lens, 0, cursor.x) && isBetweenSides(lens, 1, cursor.y);
  return isInView ? cursor : NO_CURSOR;
}

/** Finds the part of DC that a primitive with `corners` vertices must reach to be at the cursor. */
export function cursorExtent(cursor: Cursor, corners: number): Extent {
  if (!hasCursor(cursor)) return NOWHERE;
  const { x, y } = cursor;
  const radius = corners < 3 ? cursor.radius : 0;
  return [x - radius, y - radius, x + radius, y + radius];
}

/** Does the work of `extentInNpc` for one axis. */
function intervalInNpc(lens: Lens, extent: Extent, axis: number): { min: number; max: number } {
  const low = lens.low[axis];
  const high = lens.high[axis];
  const from = extent[axis];
  const to = extent[axis + 2];
  // An empty interval stays empty: each of its ends lies a whole span beyond the opposite side.
  if (from > to) return { min: 2 * high - low, max: 2 * low - high };

  // A viewport of no size maps all of NPC to one place, so it rules nothing out.
  const scale = lens.scale[axis];
  const offset = lens.offset[axis];
  const start = scale ? (from - EXTENT_MARGIN - offset) / scale : -FAR_AWAY;
  const end = scale ? (to + EXTENT_MARGIN - offset) / scale : FAR_AWAY;

  // A negative scale swaps the ends.
  const span = high - low;
  return {
    min: clamp(Math.min(start, end), low - span, high + span),
    max: clamp(Math.max(start, end), low - span, high + span),
  };
}

/** Maps an extent of DC to NPC, with a margin. The result reaches beyond the lens's box by at most that box's size. */
export function extentInNpc(lens: Lens, extent: Extent): Extent {
  const x = intervalInNpc(lens, extent, 0);
  const y = intervalInNpc(lens, extent, 1);
  return [x.min, y.min, x.max, y.max];
}
