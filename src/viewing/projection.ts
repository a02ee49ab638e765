// Every projection is a case of one derivation, `project`.
import {
  checkFinite,
  NEGLIGIBLE,
  checkNumbers,
  checkChoice,
  checkPositive,
  checkObject,
} from '../math/check.ts';
import { fail, refuse } from '../math/error.ts';
import { fromRowMajor, multiply } from '../math/matrix.ts';
import type { Box, Mat4, PointLike, VectorLike } from '../math/types.ts';
import { unit } from '../math/vector.ts';
import { type Convention, type ConventionTraits, lookUpConvention } from './conventions.ts';
import { checkBox, checkAscending, checkRectangle, intervalMap, type Rectangle } from './window.ts';

/** A view volume in VRC. The planes are n coordinates. */
interface ViewVolume {
  /** Where the projectors meet: the eye with w = 1, or a direction with w = 0 for a parallel projection. */
  centre: readonly number[];
  window: Rectangle;
  viewPlane: number;
  front: number;
  /** -Infinity for none. */
  back: number;
}

/** In units of the last place: how far an entry may be moved. */
const REACH = 16;

/** A plane's n coordinate, and the z of NPC that it maps to. */
type DepthPlane = [n: number, z: number];

/** Moves the depth row as little as will make `holds` true, and returns whether anything within reach did. */
function nudge(m: Mat4, slopeReach: number, holds: () => boolean): boolean {
  const [slope, intercept] = [m[10], m[14]];
  for (let distance = 0; distance <= slopeReach + REACH; distance++) {
    for (let i = -Math.min(distance, slopeReach); i <= Math.min(distance, slopeReach); i++) {
      const j = distance - Math.abs(i);
      for (let sign = -1; sign <= 1 && j <= REACH; sign += 2) {
        m[10] = slope * (1 + i * Number.EPSILON);
        m[14] = intercept * (1 + sign * j * Number.EPSILON);
        if (holds()) return true;
      }
    }
  }
  [m[10], m[14]] = [slope, intercept];
  return false;
}

/** Has rounding put a point that is exactly on the front or the back plane inside, and not outside. */
function keepingItsPlanes(m: Mat4, front: DepthPlane, back: DepthPlane): Mat4 {
  const keeps = ([n, z]: DepthPlane, margin: number): boolean =>
    n === -Infinity ||
    Math.sign(front[1] + back[1] - 2 * z) * (m[10] * n + m[14] - z * (m[11] * n + m[15])) >=
      margin * Number.EPSILON * (Math.abs(m[10] * n) + Math.abs(m[14]));
  // The margin is for the rounding of a product with other matrices. A row of short numbers needs none, and a very
  // thin volume has no room for one. With no back plane the slope is exact, and keeps the points at infinity.
  const isShort = Math.fround(m[10]) === m[10] && Math.fround(m[14]) === m[14];
  const slopeReach = back[0] === -Infinity ? 0 : REACH;
  const kept = (isShort ? [0] : [1.5, 0]).some((margin) =>
    nudge(m, slopeReach, () => keeps(front, margin) && keeps(back, margin)),
  );
  if (!kept) nudge(m, 0, () => keeps(front, 0));
  return m;
}

/**
 * VRC to HNPC. The projector from the centre C through P meets the view plane n = p at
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
  const { min, max } = target;
  const [cu, cv, cn, cw] = centre;
  const w = (n: number): number => cn - cw * n;
  const [zFront, zBack] = target.nearIsHigh ? [max[2], min[2]] : [min[2], max[2]];
  // As the back plane recedes, the slope tends to that of zBack w.
  const [slope, intercept] =
    back === -Infinity
      ? [-cw * zBack, (zFront - zBack) * w(front) + zBack * cn]
      : intervalMap(back, front, zBack * w(back), zFront * w(front));
  const [au, bu] = intervalMap(window.left, window.right, min[0], max[0]);
  const [av, bv] = intervalMap(window.bottom, window.top, min[1], max[1]);
  // A homogeneous matrix may be scaled. This sign makes w positive in the volume, as clipping requires.
  const s = Math.sign(w(front));

  // prettier-ignore
  const m = multiply(
    fromRowMajor([
      s * au, 0,      0, s * bu,
      0,      s * av, 0, s * bv,
      0,      0,      s, 0,
      0,      0,      0, s,
    ]),
    fromRowMajor([
      w(viewPlane), 0,            -cu,   cu * viewPlane,
      0,            w(viewPlane), -cv,   cv * viewPlane,
      0,            0,            slope, intercept,
      0,            0,            -cw,   cn,
    ]),
  );
  return keepingItsPlanes(m, [front, zFront], [back, zBack]);
}

/** The centre of a parallel projection along `d`, scaled so that w comes out as 1. */
function parallelCentre(d: ArrayLike<number>): number[] {
  return [d[0] / d[2], d[1] / d[2], 1, 0];
}

/** A view volume as OpenGL gives it: a window, and the distances of two planes down -z. Swapped sides flip that axis. */
export interface VolumeOptions extends Rectangle {
  near: number;
  far: number;
  /** By default `'webgpu'`. */
  convention?: Convention;
}

function projectVolume(options: VolumeOptions, centre: number[], viewPlane: number = -options.near): Mat4 {
  const { near, far, convention } = options;
  const [left, right, bottom, top] = (['left', 'right', 'bottom', 'top'] as const).map((side) =>
    checkFinite(options[side], side),
  );
  // Swapped sides flip their axis, as in OpenGL. Only equal ones leave no volume.
  if (left === right || bottom === top)
    checkRectangle({ left, right: left + Math.abs(right - left), bottom, top }, '');
  checkAscending(
    checkFinite(near, 'near'),
    centre[3] && far === Infinity ? far : checkFinite(far, 'far'),
    'near',
    'far',
  );
  return project(
    { centre, window: options, viewPlane, front: -near, back: -far },
    lookUpConvention(convention),
  );
}

/** A perspective projection from the origin through a window on the near plane. `far` may be Infinity. */
export function frustum(options: VolumeOptions): Mat4 {
  const { near } = checkObject(options, 'options');
  if (checkFinite(near, 'near') <= 0) refuse('near', near, 'a distance above 0', 'invalid-volume');
  return projectVolume(options, [0, 0, 0, 1]);
}

/** A symmetric frustum. */
export interface PerspectiveOptions {
  /** The whole vertical angle of view, in radians. */
  fovY: number;
  /** Width over height. */
  aspect: number;
  near: number;
  /** May be Infinity. */
  far: number;
  /** By default `'webgpu'`. */
  convention?: Convention;
}

/** A perspective projection from the origin, centred on -z. */
export function perspective(options: PerspectiveOptions): Mat4 {
  const { fovY, aspect, near, far, convention } = checkObject(options, 'options');
  if (!(checkFinite(fovY, 'fovY') > 0 && fovY < Math.PI))
    refuse('fovY', fovY, 'radians between 0 and π', 'invalid-volume');
  const top = near * Math.tan(fovY / 2);
  const right = top * checkPositive(aspect, 'aspect');
  return frustum({ left: -right, right, bottom: -top, top, near, far, convention });
}

/** A parallel projection along z. `near` may be 0 or less. */
export function orthographic(options: VolumeOptions): Mat4 {
  return projectVolume(checkObject(options, 'options'), parallelCentre([0, 0, 1]));
}

/** A sheared box. */
export interface ObliqueOptions extends VolumeOptions {
  /** The direction of projection, towards the viewer or away. */
  direction: VectorLike;
  /** The n coordinate of the plane that the window lies on; by default `-near`. */
  viewPlane?: number;
}

/** A parallel projection along any direction that crosses the view plane, such as cavalier or cabinet. */
export function oblique(options: ObliqueOptions): Mat4 {
  const { direction, viewPlane } = checkObject(options, 'options');
  if (Math.abs(unit(direction, 'direction')[2]) <= NEGLIGIBLE) {
    refuse('direction', direction, 'one that crosses the view plane: its z must not be 0', 'degenerate');
  }
  if (viewPlane !== undefined) checkFinite(viewPlane, 'viewPlane');
  return projectVolume(options, parallelCentre(direction), viewPlane);
}

/** A PHIGS view volume, in VRC. The three planes are n coordinates. */
export interface ViewMappingOptions {
  projection: 'parallel' | 'perspective';
  /** On the view plane. */
  window: Rectangle;
  /** The eye; or, for a parallel projection, a point of the projector through the middle of the window. */
  referencePoint: PointLike;
  viewPlane: number;
  frontPlane: number;
  /** Less than `frontPlane`. For a perspective projection it may be -Infinity. */
  backPlane: number;
  /** The box of NPC that the volume maps to; by default the unit cube. Give the view the same `limits`. */
  limits?: Box;
}

/** The PHIGS view mapping, VRC to HNPC, for a view whose convention is `'phigs'`. */
export function viewMapping(options: ViewMappingOptions): Mat4 {
  checkObject(options, 'options');
  const { projection, window, referencePoint, viewPlane, frontPlane, backPlane, limits } = options;
  const parallel = checkChoice(projection, ['parallel', 'perspective'], 'projection') === 'parallel';
  const [u, v, n] = Array.from(checkNumbers(referencePoint, 3, 'referencePoint'));
  checkRectangle(checkObject(window, 'window'), 'window.');
  if (parallel || backPlane !== -Infinity) checkFinite(backPlane, 'backPlane');
  checkAscending(backPlane, checkFinite(frontPlane, 'frontPlane'), 'backPlane', 'frontPlane');
  if (Math.abs(n - checkFinite(viewPlane, 'viewPlane')) <= NEGLIGIBLE * Math.abs(n)) {
    fail(
      'invalid-volume',
      `referencePoint, the eye, is on the view plane at n = ${n}. Move it or viewPlane.`,
    );
  }
  if (!parallel && n >= backPlane && n <= frontPlane) {
    fail(
      'invalid-volume',
      `referencePoint, the eye, is at n = ${n}, between backPlane and frontPlane. Move it in front.`,
    );
  }

  const fromMiddle = [
    u - (window.left + window.right) / 2,
    v - (window.bottom + window.top) / 2,
    n - viewPlane,
  ];
  const centre = parallel ? parallelCentre(fromMiddle) : [u, v, n, 1];
  const { min, max } = checkBox(limits ?? lookUpConvention('phigs'), 'limits');
  return project(
    { centre, window, viewPlane, front: frontPlane, back: backPlane },
    { min, max, nearIsHigh: true },
  );
}
