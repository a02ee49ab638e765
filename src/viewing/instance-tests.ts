// Checks the two fields of a view that narrow `visibleInstances`: `instanceSize` and `instanceOccluder`.
//
// Both look at an instance's rectangle, which is that round the window positions of its box's eight corners. Its size
// is the longer side. If a corner is not in front of the eye, the size is infinite and the instance is never hidden.
import { checkAttached } from '../math/check.ts';
import { refuse } from '../math/error.ts';
import { type Extent, FAR_AWAY } from './extent.ts';
import type { Occluder } from './occluder.ts';
import { checkViewport, type DepthPyramid, type View } from './view.ts';

/** The least size is in the range, and the most is not; but a most of Infinity admits an infinite size. */
export interface SizeRange {
  least: number;
  most: number;
}

const ANY_SIZE: SizeRange = { least: 0, most: Infinity };

export function isInRange(size: number, { least, most }: SizeRange): boolean {
  return size >= least && (size < most || most === Infinity);
}

/** Whether a view has either field. */
export function narrowsInstances({ instanceOccluder, instanceSize }: View): boolean {
  return instanceOccluder !== undefined || instanceSize !== undefined;
}

export function isDepthPyramid(occluder: View['instanceOccluder']): occluder is DepthPyramid {
  return typeof (occluder as DepthPyramid | undefined)?.encode === 'function';
}

/** Whether a view's `instanceOccluder` is given, and is no pyramid. It has yet to be checked. */
export function hasInstanceImage(view: View): boolean {
  return view?.instanceOccluder !== undefined && !isDepthPyramid(view.instanceOccluder);
}

export function checkInstanceSize({ instanceSize }: View): SizeRange {
  if (instanceSize === undefined) return ANY_SIZE;
  if (checkAttached(instanceSize, 'view.instanceSize')?.length !== 2) {
    refuse('view.instanceSize', instanceSize, 'two sizes in pixels: [least, most]');
  }
  const least = instanceSize[0];
  const most = instanceSize[1];
  if (!Number.isFinite(least) || least < 0) refuse('view.instanceSize[0]', least, 'a finite size, 0 or more');
  if (typeof most !== 'number' || !(most >= least)) {
    refuse('view.instanceSize[1]', most, `a size of at least view.instanceSize[0], ${least}, or Infinity`);
  }
  return { least, most };
}

/**
 * Finds the extent, in texels, within which a rectangle can be hidden. Where the viewport reaches beyond a side of the
 * image, an instance could be drawn there, and the extent stops at that side. On the other sides it has no end.
 */
export function findHidingExtent(
  { width, height, pixelRatio }: Pick<Occluder, 'width' | 'height' | 'pixelRatio'>,
  view: View,
): Extent {
  const viewport = checkViewport(view.viewport, 'view.viewport');
  // A canvas's size is rounded to whole texels, so a gap of less than a texel and less than a pixel is no gap.
  const isGap = (texels: number): boolean => texels >= Math.min(1, pixelRatio);
  return [
    isGap(-pixelRatio * viewport.x) ? 0 : -FAR_AWAY,
    isGap(-pixelRatio * viewport.y) ? 0 : -FAR_AWAY,
    isGap(pixelRatio * (viewport.x + viewport.width) - width) ? width : FAR_AWAY,
    isGap(pixelRatio * (viewport.y + viewport.height) - height) ? height : FAR_AWAY,
  ];
}
