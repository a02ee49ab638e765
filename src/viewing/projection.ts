// Builds projection matrices, from VRC to HNPC. Every one of them is a case of one derivation, `project`.
import {
  checkChoice,
  checkFinite,
  checkNumbers,
  checkObject,
  checkPositive,
  NEGLIGIBLE,
} from '../math/check.ts';
import { fail, refuse } from '../math/error.ts';
import { fromRowMajor, multiply } from '../math/matrix.ts';
import type { Box, Homogeneous, Mat4, PointLike, VectorLike } from '../math/types.ts';
import { unit } from '../math/vector.ts';
import { type Convention, type ConventionTraits, lookUpConvention } from './conventions.ts';
import { keepDepthPlanesInside } from './depth-rounding.ts';
import {
  checkAscending,
  checkBox,
  checkRectangle,
  checkSides,
  intervalMap,
  type Rectangle,
} from './window.ts';

/** A view volume in VRC. Its three planes are given by their n coordinates. */
interface ViewVolume {
  /** The projectors meet here: at the eye with w = 1, or in a direction with w = 0 for a parallel projection. */
  centre: Homogeneous;
  /** The window lies on the view plane. */
  window: Rectangle;
  viewPlane: number;
  front: number;
  /** This is -Infinity where there is no back plane. */
  back: number;
}

/**
 * Builds the matrix that maps a view volume onto the box `target` of NPC.
 *
 * The projector from the centre C through P meets the view plane n = p at
 *
 *     u' = ((Cn - Cw p) Pu - Cu (Pn - p)) / w,   where w = Cn - Cw Pn,
 *
 * and likewise for v. Depth is (a Pn + b) / w, the only form that keeps planes flat, with a and b fixed by the
 * front and back planes. The window-to-viewport map then takes the window to the target's x and y.
 */
function project(
  { centre, window, viewPlane, front, back }: ViewVolume,
  target: Box & Pick<ConventionTraits, 'nearIsHigh'>,
): Mat4 {
  const { min, max, nearIsHigh } = target;
  const [cu, cv, cn, cw] = centre;
  const w = (n: number): number => cn - cw * n;
  const zFront = nearIsHigh ? max[2] : min[2];
  const zBack = nearIsHigh ? min[2] : max[2];

  const x = intervalMap(window.left, window.right, min[0], max[0]);
  const y = intervalMap(window.bottom, window.top, min[1], max[1]);
  // As the back plane recedes, the slope of clip z tends to that of zBack w.
  const z =
    back === -Infinity
      ? { slope: -cw * zBack, intercept: (zFront - zBack) * w(front) + zBack * cn }
      : intervalMap(back, front, zBack * w(back), zFront * w(front));

  // A homogeneous matrix may be scaled. This sign makes w positive in the volume, as clipping requires.
  const s = Math.sign(w(front));

  // prettier-ignore
  const toTarget = fromRowMajor([
    s * x.slope, 0,           0, s * x.intercept,
    0,           s * y.slope, 0, s * y.intercept,
    0,           0,           s, 0,
    0,           0,           0, s,
  ]);
  // prettier-ignore
  const toViewPlane = fromRowMajor([
    w(viewPlane), 0,            -cu,     cu * viewPlane,
    0,            w(viewPlane), -cv,     cv * viewPlane,
    0,            0,            z.slope, z.intercept,
    0,            0,            -cw,     cn,
  ]);
  const m = multiply(toTarget, toViewPlane);
  keepDepthPlanesInside(m, { n: front, z: zFront }, { n: back, z: zBack });
  return m;
}

/** Gives the centre of a parallel projection along `direction`, scaled so that w comes out as 1. */
function parallelCentre(direction: ArrayLike<number>): Homogeneous {
  return [direction[0] / direction[2], direction[1] / direction[2], 1, 0];
}

/**
 * A view volume as OpenGL gives it: the sides of a window in VRC, and the distances of two planes down -z. Swapped
 * sides flip that axis.
 */
export interface VolumeOptions extends Rectangle {
  /** The distance of the near plane down -z of VRC. For `frustum`, it must be above 0. */
  near: number;
  /** The distance of the far plane, which must be more than `near`. For `frustum`, it may be Infinity. */
  far: number;
  /** The box of NPC to map the volume to; by default `'webgpu'`. Give the view the same. */
  convention?: Convention;
}

/** Checks a view volume in OpenGL's terms, and builds its projection from `centre`. */
function projectVolume(options: VolumeOptions, centre: Homogeneous, viewPlane?: number): Mat4 {
  const { left, right, bottom, top, near, far, convention } = options;
  checkSides(options, '');
  // Swapped sides flip their axis, as in OpenGL. Only equal ones leave no volume, and are refused.
  if (left === right || bottom === top) {
    checkRectangle({ left, right: left + Math.abs(right - left), bottom, top }, '');
  }

  checkFinite(near, 'near');
  const isPerspective = centre[3] !== 0;
  if (!isPerspective || far !== Infinity) checkFinite(far, 'far');
  checkAscending(near, far, 'near', 'far');
  const volume = { centre, window: options, viewPlane: viewPlane ?? -near, front: -near, back: -far };
  return project(volume, lookUpConvention(convention));
}

/**
 * Builds a perspective projection from the origin, which may be off centre.
 *
 * @param options - The window, which lies on the near plane, and the two distances, all in VRC.
 * @returns The matrix from VRC to HNPC, for a view's `projection`.
 * @example
 * ```ts
 * const projection = frustum({ left: -0.1, right: 0.06, bottom: -0.05, top: 0.05, near: 0.1, far: 100 });
 * ```
 */
export function frustum(options: VolumeOptions): Mat4 {
  const { near } = checkObject(options, 'options');
  checkFinite(near, 'near');
  if (near <= 0) refuse('near', near, 'a distance above 0', 'invalid-volume');
  return projectVolume(options, [0, 0, 0, 1]);
}

/** A symmetric frustum. */
export interface PerspectiveOptions {
  /** The whole vertical angle of view, in radians between 0 and π. */
  fovY: number;
  /** The width of the picture over its height. */
  aspect: number;
  /** The distance from the eye to the near plane, in the units of VRC. It must be above 0. */
  near: number;
  /** The distance to the far plane, which must be more than `near`. It may be Infinity. */
  far: number;
  /** The box of NPC to map the volume to; by default `'webgpu'`. Give the view the same. */
  convention?: Convention;
}

/**
 * Builds a perspective projection from the origin, centred on -z.
 *
 * @param options - The angle of view, the shape of the picture, and the distances of the near and far planes.
 * @returns The matrix from VRC to HNPC, for a view's `projection`.
 * @example
 * ```ts
 * const projection = perspective({ fovY: Math.PI / 3, aspect: 16 / 9, near: 0.1, far: 100 });
 * ```
 */
export function perspective(options: PerspectiveOptions): Mat4 {
  const { fovY, aspect, near, far, convention } = checkObject(options, 'options');
  checkFinite(fovY, 'fovY');
  if (fovY <= 0 || fovY >= Math.PI) refuse('fovY', fovY, 'radians between 0 and π', 'invalid-volume');
  const top = checkFinite(near, 'near') * Math.tan(fovY / 2);
  const right = top * checkPositive(aspect, 'aspect');
  return frustum({ left: -right, right, bottom: -top, top, near, far, convention });
}

/**
 * Builds a parallel projection along z.
 *
 * @param options - The box to show, in VRC. `near` may be 0 or less, and `far` must be finite.
 * @returns The matrix from VRC to HNPC, for a view's `projection`.
 * @example
 * ```ts
 * const projection = orthographic({ left: -4, right: 4, bottom: -3, top: 3, near: -10, far: 10 });
 * ```
 */
export function orthographic(options: VolumeOptions): Mat4 {
  return projectVolume(checkObject(options, 'options'), parallelCentre([0, 0, 1]));
}

/** A sheared box. */
export interface ObliqueOptions extends VolumeOptions {
  /** The direction of projection in VRC, towards the viewer or away. Its z must not be 0. */
  direction: VectorLike;
  /** The z in VRC of the plane that the window lies on; by default `-near`. */
  viewPlane?: number;
}

/**
 * Builds a parallel projection along any direction that crosses the view plane, such as cavalier or cabinet.
 *
 * @param options - The volume as `orthographic` takes it, and the direction that shears it.
 * @returns The matrix from VRC to HNPC, for a view's `projection`.
 * @example
 * ```ts
 * // A cabinet projection: what recedes is drawn at 45 degrees, and at half its length.
 * const slant = 0.5 * Math.SQRT1_2;
 * const box = { left: -4, right: 4, bottom: -3, top: 3, near: -10, far: 10 };
 * const projection = oblique({ ...box, direction: [slant, slant, 1], viewPlane: 0 });
 * ```
 */
export function oblique(options: ObliqueOptions): Mat4 {
  const { direction, viewPlane } = checkObject(options, 'options');
  const unitDirection = unit(direction, 'direction');
  if (Math.abs(unitDirection[2]) <= NEGLIGIBLE) {
    refuse('direction', direction, 'one that crosses the view plane: its z must not be 0', 'degenerate');
  }
  if (viewPlane !== undefined) checkFinite(viewPlane, 'viewPlane');
  return projectVolume(options, parallelCentre(direction), viewPlane);
}

/** A PHIGS view volume, in VRC. The three planes are given by n, which is z, and so falls as they recede. */
export interface ViewMappingOptions {
  /** Whether the projectors are parallel, or meet at `referencePoint`. */
  projection: 'parallel' | 'perspective';
  /** The part of the view plane to show, in u and v. Its sides must not be swapped. */
  window: Rectangle;
  /** The eye; or, for a parallel projection, a point of the projector through the middle of the window. */
  referencePoint: PointLike;
  /** The n of the plane that the window lies on. `referencePoint` must be off it. */
  viewPlane: number;
  /** The n of the near end of the volume. An eye must not be between this and `backPlane`. */
  frontPlane: number;
  /** The n of the far end, which is less than `frontPlane`. For a perspective projection it may be -Infinity. */
  backPlane: number;
  /** The box of NPC that the volume maps to; by default the unit cube. Give the view the same `limits`. */
  limits?: Box;
}

/**
 * Builds the PHIGS view mapping, which is a parallel or perspective projection with the eye anywhere in VRC.
 *
 * @param options - The view volume in VRC, and the box of NPC that it maps to.
 * @returns The matrix from VRC to HNPC, for the `projection` of a view whose convention is `'phigs'`.
 * @example
 * ```ts
 * const projection = viewMapping({
 *   projection: 'perspective',
 *   window: { left: -2, right: 2, bottom: -2, top: 2 },
 *   referencePoint: [0, 0, 10],
 *   viewPlane: 0,
 *   frontPlane: 3,
 *   backPlane: -3,
 * });
 * const view: View = { projection, viewport: { width: 600, height: 600 }, convention: 'phigs' };
 * ```
 */
export function viewMapping(options: ViewMappingOptions): Mat4 {
  checkObject(options, 'options');
  const { projection, window, referencePoint, viewPlane, frontPlane, backPlane, limits } = options;
  checkChoice(projection, ['parallel', 'perspective'], 'projection');
  checkNumbers(referencePoint, 3, 'referencePoint');
  checkRectangle(checkObject(window, 'window'), 'window.');
  const isPerspective = projection === 'perspective';
  if (!isPerspective || backPlane !== -Infinity) checkFinite(backPlane, 'backPlane');
  checkFinite(frontPlane, 'frontPlane');
  checkAscending(backPlane, frontPlane, 'backPlane', 'frontPlane');
  checkFinite(viewPlane, 'viewPlane');

  const [u, v, n] = Array.from(referencePoint);
  if (Math.abs(n - viewPlane) <= NEGLIGIBLE * Math.abs(n)) {
    fail(
      'invalid-volume',
      `referencePoint, the eye, is on the view plane at n = ${n}. Move it or viewPlane.`,
    );
  }
  if (isPerspective && n >= backPlane && n <= frontPlane) {
    fail(
      'invalid-volume',
      `referencePoint, the eye, is at n = ${n}, between backPlane and frontPlane. Move it in front.`,
    );
  }

  // A parallel projection runs along the line from the middle of the window to the reference point.
  const fromMiddle = [
    u - (window.left + window.right) / 2,
    v - (window.bottom + window.top) / 2,
    n - viewPlane,
  ];
  const centre: Homogeneous = isPerspective ? [u, v, n, 1] : parallelCentre(fromMiddle);
  const { min, max } = checkBox(limits ?? lookUpConvention('phigs'), 'limits');
  const volume = { centre, window, viewPlane, front: frontPlane, back: backPlane };
  return project(volume, { min, max, nearIsHigh: true });
}
