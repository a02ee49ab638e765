// Runs the pipeline backwards, from the device to modelling coordinates.
import { checkNumbers } from '../math/check.ts';
import { fromHomogeneous } from '../math/coordinates.ts';
import { refuse } from '../math/error.ts';
import { checkedInverse } from '../math/matrix.ts';
import { pullBackPlane, transformHomogeneous } from '../math/transform.ts';
import type { Homogeneous, Plane, Point, PointLike, Vector } from '../math/types.ts';
import { normalize } from '../math/vector.ts';
import { faceAxis, HIGH_Z_FACE, isHighFace, LOW_Z_FACE } from './boundaries.ts';
import { buildLens, depthDirection, type Lens, middleOfNpc } from './lens.ts';
import type { View } from './view.ts';

/**
 * Takes points from HNPC to MC. Each matrix is undone by itself: far from the origin, their product has lost digits.
 */
function toModel(view: View, ...points: Homogeneous[]): Homogeneous[] {
  for (const name of ['projection', 'orientation', 'model'] as const) {
    const matrix = view[name];
    if (!matrix) continue;
    const inverse = checkedInverse(matrix, `view.${name}`);
    points = points.map((point) => transformHomogeneous(inverse, point));
  }
  return points;
}

/** Takes one coordinate of a point from DC to NPC. A viewport with no size on that axis gives the middle. */
function toNpc(lens: Lens, window: ArrayLike<number>, axis: number): number {
  if (lens.scale[axis] === 0) return middleOfNpc(lens, axis);
  return (window[axis] - lens.offset[axis]) / lens.scale[axis];
}

/**
 * Finds the point that lands at a place on the device.
 *
 * @param view - The view to undo. Each of its matrices must have an inverse.
 * @param window - The `[x, y, depth]` in DC, like the first three numbers of a vertex's `window` output.
 * @returns The point in MC. Leave `model` out of the view to get WC.
 */
export function unproject(view: View, window: PointLike): Point {
  const lens = buildLens(view);
  checkNumbers(window, 3, 'window');
  if (lens.scale[2] === 0) {
    refuse('view.viewport.maxDepth', lens.offset[2], 'one other than minDepth', 'degenerate');
  }
  const inNpc: Homogeneous = [toNpc(lens, window, 0), toNpc(lens, window, 1), toNpc(lens, window, 2), 1];
  const [inModel] = toModel(view, inNpc);
  if (inModel[3] === 0) {
    refuse('depth', window[2], 'one that is not at infinity, or call pickRay', 'degenerate');
  }
  return fromHomogeneous(inModel);
}

/**
 * Finds the ray of all that lands at a pixel.
 *
 * @param view - The view to undo. Each of its matrices must have an inverse.
 * @param pixel - The `[x, y]` in DC. It need not be whole.
 * @returns The ray in MC: its `origin` on the near plane, and its unit `direction` away from the eye.
 * @example
 * ```ts
 * const ground = intersectLinePlane(pickRay(view, [400, 300]), [0, 1, 0, 0]);
 * if (ground.kind === 'crossing' && ground.t >= 0) console.log(ground.point);
 * ```
 */
export function pickRay(view: View, pixel: ArrayLike<number>): { origin: Point; direction: Vector } {
  const lens = buildLens(view);
  checkNumbers(pixel, 2, 'pixel');
  const depthSign = depthDirection(lens);
  const nearZ = depthSign > 0 ? lens.low[2] : lens.high[2];
  const onNearPlane: Homogeneous = [toNpc(lens, pixel, 0), toNpc(lens, pixel, 1), nearZ, 1];
  const alongDepth: Homogeneous = [0, 0, depthSign, 0];
  const [start, change] = toModel(view, onNearPlane, alongDepth);
  const origin = fromHomogeneous(start);
  // The direction is the derivative of xyz / w by depth. Unlike a second point, it exists with no far plane.
  const derivative = origin.map((value, i) => (change[i] - value * change[3]) / start[3]);
  return { origin, direction: normalize(derivative) };
}

/** Gives one face of the view volume as a plane of MC, with a unit normal that points in. */
function unitFacePlane({ composite, low, high }: Lens, face: number): Plane {
  const axis = faceAxis(face);
  const isHigh = isHighFace(face);
  const inClip = [0, 0, 0, isHigh ? high[axis] : -low[axis]];
  inClip[axis] = isHigh ? -1 : 1;
  const [a, b, c, d] = pullBackPlane(composite, inClip);
  // A plane at infinity has no normal, so its d is made unit instead.
  const size = Math.hypot(a, b, c) || Math.abs(d) || 1;
  return [a / size, b / size, c / size, d / size];
}

/**
 * Finds the six planes that bound the view volume.
 *
 * @param view - The view. Its `limits` count, and its `clipPlanes` do not.
 * @returns The planes in MC, in the order of the clip code's bits: left, right, bottom, top, near and far. Normals are
 *   unit length and point in. An infinite far plane is (0, 0, 0, 1), which keeps all.
 */
export function viewVolumePlanes(view: View): Plane[] {
  const lens = buildLens(view);
  const nearThenFar = depthDirection(lens) > 0 ? [LOW_Z_FACE, HIGH_Z_FACE] : [HIGH_Z_FACE, LOW_Z_FACE];
  return [0, 1, 2, 3, ...nearThenFar].map((face) => unitFacePlane(lens, face));
}
