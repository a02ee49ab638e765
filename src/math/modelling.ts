// Builds modelling transforms, each from its effect on vectors and a point that it leaves alone.
import { withFixedPoint, withTranslation } from './affine.ts';
import { checkFinite, checkNumbers, checkObject, NEGLIGIBLE } from './check.ts';
import { fail, refuse } from './error.ts';
import { addScaled, buildMatrix, crossMatrix, identity, tensor } from './matrix.ts';
import { fromOrigin, ORIGIN } from './point.ts';
import { applyLinear } from './transform.ts';
import type { Mat4, PointLike, VectorLike } from './types.ts';
import {
  add,
  angleBetween,
  arbitraryNormal,
  cross,
  dot,
  type Frame,
  frameAbout,
  magnitude,
  scale,
  unit,
} from './vector.ts';

/**
 * Builds the matrix that moves every point alike.
 *
 * @param offset - The vector that is added to each point.
 */
export function translation(offset: VectorLike): Mat4 {
  return withTranslation(identity(3), offset);
}

/**
 * Builds the matrix that scales along the axes.
 *
 * @param factors - The factors `[sx, sy, sz]`. A negative one mirrors its axis.
 * @param through - The point that stays still; by default the origin.
 */
export function scaling(factors: ArrayLike<number>, through: PointLike = ORIGIN): Mat4 {
  checkNumbers(factors, 3, 'factors');
  const diagonal = buildMatrix(3, (row, column) => (row === column ? factors[row] : 0));
  return withFixedPoint(diagonal, through);
}

/**
 * Builds the matrix that turns about a line: M = I + sin θ W + (1 - cos θ)(w⊗w - I), where W is the cross-product
 * matrix of the unit axis w.
 *
 * @param axis - The direction of the line, of any length but 0.
 * @param angle - The turn θ, in radians, anticlockwise as seen from the tip of the axis.
 * @param through - A point of the line; by default the origin.
 * @example
 * ```ts
 * const hinge = rotation([0, 0, 1], Math.PI / 2, [1, 0, 0]);
 * const corner = transformPoint(hinge, [3, 0, 0]); // (1, 2, 0), within rounding
 * ```
 */
export function rotation(axis: VectorLike, angle: number, through: PointLike = ORIGIN): Mat4 {
  const w = unit(axis, 'axis');
  const sine = Math.sin(checkFinite(angle, 'angle'));
  const versine = 2 * Math.sin(angle / 2) ** 2;
  const skewPart = crossMatrix(scale(w, sine));
  const symmetricPart = addScaled(tensor(w, w), identity(3), -1);
  const change = addScaled(skewPart, symmetricPart, versine);
  // With B for `through`, the translation B - M B is taken as -(M - I) B. That keeps its digits for a tiny turn about
  // a distant axis.
  const offset = scale(applyLinear(change, fromOrigin(through, 'through')), -1);
  return withTranslation(addScaled(identity(3), change, 1), offset);
}

/**
 * Builds the smallest rotation about the origin that turns one direction into another.
 *
 * @param from - The direction before the turn, of any length but 0.
 * @param to - The direction after it, of any length but 0. The opposite of `from` gets a half turn.
 */
export function rotationBetween(from: VectorLike, to: VectorLike): Mat4 {
  const a = unit(from, 'from');
  const b = unit(to, 'to');
  // a × (b ± a) equals a × b, and with the smaller sum it does not cancel when a and b nearly line up.
  const sign = dot(a, b) < 0 ? 1 : -1;
  const normal = cross(a, add(b, scale(a, sign)));
  const axis = magnitude(normal) > Number.EPSILON ? normal : arbitraryNormal(a);
  return rotation(axis, angleBetween(a, b));
}

/** Checks a pair of vectors, and builds the frame with n along the first and v towards the second. */
function pairFrame(pair: readonly [VectorLike, VectorLike], name: string): Frame {
  checkObject(pair, name);
  return frameAbout(unit(pair[0], `${name}[0]`), pair[1], `${name}[0]`, `${name}[1]`);
}

/**
 * Builds the rotation that turns `from[0]` onto `to[0]`, and `from[1]` into the half-plane of `to[1]` about it: Σ
 * toᵢ⊗fromᵢ over the two pairs' frames. When the pairs enclose equal angles, both directions land exactly.
 *
 * @param from - Two directions before the turn, such as an object's forward and up. They must not be parallel.
 * @param to - The two after it, which must not be parallel either. Lengths play no part.
 */
export function rotationBetweenPairs(
  from: readonly [VectorLike, VectorLike],
  to: readonly [VectorLike, VectorLike],
): Mat4 {
  const a = pairFrame(from, 'from');
  const b = pairFrame(to, 'to');
  const linear = addScaled(addScaled(tensor(b.u, a.u), tensor(b.v, a.v), 1), tensor(b.n, a.n), 1);
  return withFixedPoint(linear, ORIGIN);
}

/**
 * Builds the matrix that reflects in a plane: M = I - 2 n⊗n.
 *
 * @param normal - A vector at right angles to the plane, of any length but 0.
 * @param through - A point of the plane; by default the origin.
 */
export function mirror(normal: VectorLike, through: PointLike = ORIGIN): Mat4 {
  const n = unit(normal, 'normal');
  return withFixedPoint(addScaled(identity(3), tensor(n, n), -2), through);
}

/**
 * A shear: its fixed plane, the way points slide, and how far. Give either `factor`, the slide for each unit of height
 * above the plane, or `angle`, the tilt of the normal in radians.
 */
export type ShearOptions = {
  /** The normal of the plane that stays still. */
  normal: VectorLike;
  /** Points slide along the part of this that lies in the plane. */
  direction: VectorLike;
  /** A point of the plane; by default the origin. */
  through?: PointLike;
} & (
  | {
      /** The slide for each unit of height above the plane. */
      factor: number;
      angle?: undefined;
    }
  | {
      /** How far the normal tilts, in radians between -π/2 and π/2. The factor is its tangent. */
      angle: number;
      factor?: undefined;
    }
);

/**
 * Builds the matrix that slides points parallel to a plane, in proportion to their height above it: M = I + f u⊗n.
 *
 * @param options - The plane, the direction of the slide, and exactly one of `factor` and `angle`.
 * @example
 * ```ts
 * const slant = shear({ normal: [0, 1, 0], direction: [1, 0, 0], factor: 0.25 });
 * const top = transformPoint(slant, [0, 4, 0]); // (1, 4, 0)
 * ```
 */
export function shear(options: ShearOptions): Mat4 {
  const { normal, direction, factor, angle, through = ORIGIN } = checkObject(options, 'options');
  if ((factor === undefined) === (angle === undefined)) {
    fail('invalid-argument', `factor is ${factor} and angle is ${angle}. Pass exactly one of them.`);
  }
  if (angle !== undefined) {
    checkFinite(angle, 'angle');
    const isTooSteep = Math.abs(angle) >= Math.PI / 2 - NEGLIGIBLE;
    if (isTooSteep) refuse('angle', angle, 'radians between -π/2 and π/2', 'degenerate');
  }
  const { n, v: u } = frameAbout(unit(normal, 'normal'), direction, 'normal', 'direction');
  const slide = angle === undefined ? factor : Math.tan(angle);
  return withFixedPoint(addScaled(identity(3), tensor(u, n), slide), through);
}
