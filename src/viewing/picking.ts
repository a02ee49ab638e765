// The pipeline run backwards, from the device to modelling coordinates.
import { checkNumbers } from '../math/check.ts';
import { fromHomogeneous } from '../math/coordinates.ts';
import { refuse } from '../math/error.ts';
import { checkedInverse } from '../math/matrix.ts';
import { pullBackPlane, transformHomogeneous } from '../math/transform.ts';
import type { Homogeneous, Plane, Point, PointLike, Vector } from '../math/types.ts';
import { normalize } from '../math/vector.ts';
import { ClipCode } from './clip-code.ts';
import { type Lens, buildLens } from './lens.ts';
import type { View } from './view.ts';

/** HNPC to MC. Each matrix is undone by itself: far from the origin, their product has lost digits. */
function toModel(view: View, ...points: Homogeneous[]): Homogeneous[] {
  for (const name of ['projection', 'orientation', 'model'] as const) {
    const inverse = view[name] && checkedInverse(view[name], `view.${name}`);
    if (inverse) points = points.map((point) => transformHomogeneous(inverse, point));
  }
  return points;
}

/** A viewport with no area has only its middle to offer. */
function toNpc(lens: Lens, window: ArrayLike<number>, axis: number): number {
  if (lens.scale[axis] === 0) return (lens.low[axis] + lens.high[axis]) / 2;
  return (window[axis] - lens.offset[axis]) / lens.scale[axis];
}

/** The point of MC that lands at `[x, y, depth]` on the device. */
export function unproject(view: View, window: PointLike): Point {
  const lens = buildLens(view);
  checkNumbers(window, 3, 'window');
  if (lens.scale[2] === 0)
    refuse('view.viewport.maxDepth', lens.offset[2], 'one other than minDepth', 'degenerate');
  const [h] = toModel(view, [toNpc(lens, window, 0), toNpc(lens, window, 1), toNpc(lens, window, 2), 1]);
  if (h[3] === 0) refuse('depth', window[2], 'one that is not at infinity, or call pickRay', 'degenerate');
  return fromHomogeneous(h);
}

/** The ray in MC through the device position `[x, y]`: from the near plane, with a unit direction away from the eye. */
export function pickRay(view: View, pixel: ArrayLike<number>): { origin: Point; direction: Vector } {
  const lens = buildLens(view);
  checkNumbers(pixel, 2, 'pixel');
  const [near, away] = lens.lowZBit === ClipCode.NEAR ? [lens.low[2], 1] : [lens.high[2], -1];
  const [p, step] = toModel(view, [toNpc(lens, pixel, 0), toNpc(lens, pixel, 1), near, 1], [0, 0, away, 0]);
  const origin = fromHomogeneous(p);
  // The derivative of p.xyz / p.w by depth. Unlike a second point, it exists when the far plane is at infinity.
  return { origin, direction: normalize(origin.map((value, i) => (step[i] - value * step[3]) / p[3])) };
}

/**
 * The planes of the view volume in MC, within `limits`: left, right, bottom, top, near and far, in the order of the
 * clip code's bits. Normals are unit length and point in. An infinite far plane is (0, 0, 0, 1), which keeps all.
 */
export function viewVolumePlanes(view: View): Plane[] {
  const { composite, low, high, lowZBit } = buildLens(view);
  const planes = [0, 1, 2, 3, 4, 5].map((side): Plane => {
    const axis = side >> 1;
    const inClip = [0, 0, 0, side & 1 ? high[axis] : -low[axis]];
    inClip[axis] = side & 1 ? -1 : 1;
    const [a, b, c, d] = pullBackPlane(composite, inClip);
    const size = Math.hypot(a, b, c) || Math.abs(d) || 1;
    return [a / size, b / size, c / size, d / size];
  });
  return lowZBit === ClipCode.NEAR ? planes : [...planes.slice(0, 4), planes[5], planes[4]];
}
