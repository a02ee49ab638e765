// Takes a rigid motion apart into a turn about a line and a slide along it.
import { isIndex } from './check.ts';
import { fail, refuse } from './error.ts';
import { isAffine, isOrthogonal, isRightHanded, linearPart, trace } from './matrix.ts';
import { displace, ORIGIN } from './point.ts';
import type { Mat3, Mat4Like, Point, Vector } from './types.ts';
import { add, cross, decomposeVector, dot, magnitude, normalize, scale, vector } from './vector.ts';

const DEFAULT_RIGID_TOLERANCE = 1e-5;

/** A rigid motion as `multiply(translation(translation), rotation(axis, angle, through))`. */
export interface Screw {
  /** The direction of the axis, as a unit vector. With no rotation, it follows the translation. */
  axis: Vector;
  /** The angle of the turn, in radians from 0 to π. */
  angle: number;
  /** The point of the axis that is nearest the origin. */
  through: Point;
  /** The slide, which is along the axis. */
  translation: Vector;
}

function refuseNotRigid(cause: string): never {
  return fail(
    'not-rigid',
    `m ${cause}, so it is not a rigid motion. Pass a product of rotations and translations.`,
  );
}

function checkRigid(m: Mat4Like, tolerance: number): void {
  const isFraction = typeof tolerance === 'number' && tolerance > 0 && tolerance < 1;
  if (!isFraction) refuse('tolerance', tolerance, 'a number between 0 and 1');
  if (!isAffine(m, tolerance / 10)) refuseNotRigid('is projective');
  if (!isOrthogonal(m, tolerance)) {
    refuseNotRigid(`scales or shears by more than the tolerance of ${tolerance}`);
  }
  if (!isRightHanded(m)) refuseNotRigid('is a mirror');
}

/**
 * Finds a vector along the axis w of the rotation `r`, from its symmetric part, cos θ I + (1 - cos θ) w⊗w. This still
 * works towards a half turn, where `skew` vanishes and can give only the sign.
 */
function axisFromSymmetricPart(r: Mat3, cosine: number, skew: Vector): Vector {
  // Each column of w⊗w lies along w. The one with the largest entry on the diagonal is the longest.
  let column = 0;
  for (let i = 1; i < 3; i++) {
    if (r[4 * i] > r[4 * column]) column = i;
  }
  const entry = (row: number): number => {
    const symmetric = (r[row + 3 * column] + r[column + 3 * row]) / 2;
    return row === column ? symmetric - cosine : symmetric;
  };
  const axis = vector(entry(0), entry(1), entry(2));
  return dot(axis, skew) < 0 ? scale(axis, -1) : axis;
}

/**
 * Takes a rigid motion apart into one turn about a line and one slide along it.
 *
 * @param m - Any product of rotations and translations, 4 by 4. Another matrix throws `'not-rigid'`.
 * @param tolerance - That of `isOrthogonal`, between 0 and 1. The default, 1e-5, admits f32 matrices, and 1e-3 admits
 *   one that was written to four decimals. A whole number is taken for the index that `matrices.map(decomposeRigid)`
 *   passes, and leaves the default.
 */
export function decomposeRigid(m: Mat4Like, tolerance: number = DEFAULT_RIGID_TOLERANCE): Screw {
  checkRigid(m, isIndex(tolerance) ? DEFAULT_RIGID_TOLERANCE : tolerance);

  // The trace of a rotation by θ about w gives cos θ, and its skew part gives sin θ w.
  const r = linearPart(m);
  const offset = vector(m[12], m[13], m[14]);
  const cosine = (trace(r) - 1) / 2;
  const skew = scale([r[5] - r[7], r[6] - r[2], r[1] - r[3]], 0.5);
  const angle = Math.atan2(magnitude(skew), cosine);
  if (angle < 4 * Number.EPSILON) {
    const axis = normalize(magnitude(offset) > 0 ? offset : [0, 0, 1]);
    return { axis, angle: 0, through: [0, 0, 0], translation: offset };
  }

  const axis = normalize(cosine < 0 ? axisFromSymmetricPart(r, cosine, skew) : skew);

  // A point B of the axis has (I - R) B = t⊥, the part of the translation across it. So B = (t⊥ + cot(θ/2) w × t⊥) / 2.
  const { parallel, perpendicular } = decomposeVector(offset, axis);
  const toAxis = add(perpendicular, scale(cross(axis, perpendicular), 1 / Math.tan(angle / 2)));
  return { axis, angle, through: displace(ORIGIN, scale(toAxis, 0.5)), translation: parallel };
}
