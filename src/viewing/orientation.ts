// Builds the view orientation matrix, which takes world coordinates (WC) to view reference coordinates (VRC).
import { withImage } from '../math/affine.ts';
import { checkNumbers, checkObject } from '../math/check.ts';
import { refuse } from '../math/error.ts';
import { fromRowMajor } from '../math/matrix.ts';
import { displacement, distance, ORIGIN } from '../math/point.ts';
import type { Mat4, PointLike, VectorLike } from '../math/types.ts';
import { type Frame, frameAbout, normalize, unit } from '../math/vector.ts';

/** Builds the map that takes `origin` to (0, 0, 0), and u, v and n to the x, y and z axes. */
function intoFrame({ u, v, n }: Frame, origin: PointLike): Mat4 {
  return withImage(fromRowMajor([...u, ...v, ...n]), origin, ORIGIN);
}

/**
 * Builds a view's `orientation`, as `gluLookAt` does.
 *
 * @param eye - The position of the camera, in WC.
 * @param center - A point that it looks straight at, in WC. It must differ from `eye`.
 * @param up - The direction in WC that is to appear upright. It must not lie along the line of sight.
 * @returns The matrix from WC to VRC for an eye that is at the origin of VRC and looks down -z, with `up` towards +y.
 * @example
 * ```ts
 * const orientation = lookAt([0, 2, 8], [0, 0, 0], [0, 1, 0]);
 * ```
 */
export function lookAt(eye: PointLike, center: PointLike, up: VectorLike): Mat4 {
  checkNumbers(eye, 3, 'eye');
  checkNumbers(center, 3, 'center');
  if (distance(eye, center) === 0) refuse('center', center, 'a point other than eye', 'degenerate');
  const towardsEye = normalize(displacement(center, eye));
  return intoFrame(frameAbout(towardsEye, up, 'the line of sight', 'up'), eye);
}

/** The PHIGS view reference coordinate system, in WC. */
export interface ViewOrientationOptions {
  /** The origin of VRC, which need not be the eye. */
  referencePoint: PointLike;
  /** The direction of the n axis, which points towards the viewer. It may have any length but 0. */
  planeNormal: VectorLike;
  /** Its part across `planeNormal` is the direction of the v axis, so the two must not be parallel. */
  up: VectorLike;
}

/**
 * Builds a view's `orientation` as PHIGS does, from the place and the axes of the view reference coordinate system.
 *
 * @param options - The origin of VRC and two directions, all in WC.
 * @returns The matrix from WC to VRC.
 * @example
 * ```ts
 * // An isometric view of the origin.
 * const orientation = viewOrientation({ referencePoint: [0, 0, 0], planeNormal: [1, 1, 1], up: [0, 1, 0] });
 * ```
 */
export function viewOrientation(options: ViewOrientationOptions): Mat4 {
  const { referencePoint, planeNormal, up } = checkObject(options, 'options');
  const frame = frameAbout(unit(planeNormal, 'planeNormal'), up, 'planeNormal', 'up');
  return intoFrame(frame, checkNumbers(referencePoint, 3, 'referencePoint'));
}
