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
 * The matrix from WC to VRC for an eye that looks at `center`, as `gluLookAt` has it: down -z, with `up` towards +y.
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
  /** The n axis, which points towards the viewer. */
  planeNormal: VectorLike;
  /** Its part across `planeNormal` is the v axis. */
  up: VectorLike;
}

/** The PHIGS view orientation matrix, from WC to VRC. */
export function viewOrientation(options: ViewOrientationOptions): Mat4 {
  const { referencePoint, planeNormal, up } = checkObject(options, 'options');
  const frame = frameAbout(unit(planeNormal, 'planeNormal'), up, 'planeNormal', 'up');
  return intoFrame(frame, checkNumbers(referencePoint, 3, 'referencePoint'));
}
