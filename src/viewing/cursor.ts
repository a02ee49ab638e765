// A view's cursor, checked and reduced.
import { checkFinite, NEGLIGIBLE, checkObject } from '../math/check.ts';
import { refuse } from '../math/error.ts';
import { EVERYWHERE, type Extent, NOWHERE } from './extent.ts';
import type { Lens } from './lens.ts';
import type { View } from './view.ts';

/** In DC. With no cursor, the radius is below 0. */
export type Cursor = Required<NonNullable<View['cursor']>>;

/** In pixels: more than rounding moves a vertex, so that a quick test never loses what the exact one would find. */
const MARGIN = 0.5;

/** In pixels: `nearest` works out exactly the vertices that f32 puts within this of the closest. */
export const NEAREST_MARGIN = 0.05;

const NO_CURSOR: Cursor = { x: 0, y: 0, radius: -1 };

export function checkCursor({ cursor }: View): Cursor {
  if (cursor === undefined) return NO_CURSOR;
  const { x, y, radius = 4 } = checkObject(cursor, 'view.cursor');
  if (checkFinite(radius, 'view.cursor.radius') < 0)
    refuse('view.cursor.radius', radius, 'a distance of 0 or more');
  return { x: checkFinite(x, 'view.cursor.x'), y: checkFinite(y, 'view.cursor.y'), radius };
}

/** The cursor for primitives of so many corners. Beyond the sides of the volume, there is no triangle for it to meet. */
export function pickCursor(view: View, { scale, offset, low, high }: Lens, corners: number): Cursor {
  const cursor = checkCursor(view);
  const isWithin = (place: number, i: number): boolean => {
    const [from, to] = [low[i] * scale[i] + offset[i], high[i] * scale[i] + offset[i]];
    return Math.abs(place - (from + to) / 2) <= (Math.abs(to - from) / 2) * (1 + NEGLIGIBLE);
  };
  return corners < 3 || [cursor.x, cursor.y].every(isWithin) ? cursor : NO_CURSOR;
}

/** The part of DC that a primitive of so many corners must reach to be at the cursor. */
export function cursorExtent({ x, y, radius }: Cursor, corners: number): Extent {
  const reach = corners < 3 ? radius : 0;
  return radius < 0 ? NOWHERE : [x - reach, y - reach, x + reach, y + reach];
}

/** The part of the lens's box of NPC that an extent of DC covers, with a margin. */
export function extentInNpc({ scale, offset, low, high }: Lens, extent: Extent): Extent {
  const [[x0, x1], [y0, y1]] = [0, 1].map((i) => {
    if (extent[i] > extent[i + 2]) return [2 * high[i] - low[i], 2 * low[i] - high[i]];
    const ends = [extent[i] - MARGIN, extent[i + 2] + MARGIN].map((end, k) =>
      scale[i] ? (end - offset[i]) / scale[i] : EVERYWHERE[2 * k],
    );
    const span = high[i] - low[i];
    const within = (end: number): number => Math.min(Math.max(end, low[i] - span), high[i] + span);
    return [within(Math.min(...ends)), within(Math.max(...ends))];
  });
  return [x0, y0, x1, y1];
}

/** 1 where z of NPC grows away from the eye, and -1 where it shrinks. */
export function depthDirection({ lowZBit, highZBit }: Lens): number {
  return lowZBit < highZBit ? 1 : -1;
}
