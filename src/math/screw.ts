import { isIndex } from './check.ts';
import { fail, refuse } from './error.ts';
import { isAffine, isOrthogonal, isRightHanded, linearPart, trace } from './matrix.ts';
import { displace, ORIGIN } from './point.ts';
import type { Mat4Like, Point, Vector } from './types.ts';
import { add, cross, decomposeVector, dot, magnitude, normalize, scale, vector } from './vector.ts';

const TOLERANCE = 1e-5;

/** A rigid motion as `multiply(translation(translation), rotation(axis, angle, through))`. */
export interface Screw {
  /** A unit vector. With no rotation, it follows the translation. */
  axis: Vector;
  /** From 0 to π. */
  angle: number;
  /** The point of the axis that is nearest the origin. */
  through: Point;
  /** Along the axis. */
  translation: Vector;
}

/**
 * Any composition of rotations and translations, as one turn about a line and one slide along it. `tolerance` is
 * that of `isOrthogonal`: the default admits f32 matrices, and 1e-3 one that was written to four decimals. A whole
 * number is taken for the index that `matrices.map(decomposeRigid)` passes, and leaves the default.
 */
export function decomposeRigid(m: Mat4Like, tolerance: number = TOLERANCE): Screw {
  if (isIndex(tolerance)) tolerance = TOLERANCE;
  const notRigid = (cause: string): never =>
    fail(
      'not-rigid',
      `m ${cause}, so it is not a rigid motion. Pass a product of rotations and translations.`,
    );
  if (!(tolerance > 0 && tolerance < 1)) refuse('tolerance', tolerance, 'a number between 0 and 1');
  if (!isAffine(m, tolerance / 10)) notRigid('is projective');
  if (!isOrthogonal(m, tolerance)) notRigid(`scales or shears by more than the tolerance of ${tolerance}`);
  if (!isRightHanded(m)) notRigid('is a mirror');

  const r = linearPart(m);
  const offset = vector(m[12], m[13], m[14]);
  const cosine = (trace(r) - 1) / 2;
  const skew = scale([r[5] - r[7], r[6] - r[2], r[1] - r[3]], 0.5); // sin θ w
  const angle = Math.atan2(magnitude(skew), cosine);
  if (angle < 4 * Number.EPSILON) {
    const axis = normalize(magnitude(offset) > 0 ? offset : [0, 0, 1]);
    return { axis, angle: 0, through: [0, 0, 0], translation: offset };
  }

  let axis = skew;
  if (cosine < 0) {
    // Towards a half turn the skew part vanishes. The symmetric part is cos θ I + (1 - cos θ) w⊗w.
    const k = [1, 2].reduce((best, i) => (r[4 * i] > r[4 * best] ? i : best), 0);
    const entry = (i: number): number => (r[i + 3 * k] + r[k + 3 * i]) / 2 - (i === k ? cosine : 0);
    axis = vector(entry(0), entry(1), entry(2));
    if (dot(axis, skew) < 0) axis = scale(axis, -1);
  }
  axis = normalize(axis);

  // (I - R) B = t⊥ is solved by B = (t⊥ + cot(θ/2) w × t⊥) / 2.
  const { parallel, perpendicular } = decomposeVector(offset, axis);
  const toAxis = add(perpendicular, scale(cross(axis, perpendicular), 1 / Math.tan(angle / 2)));
  return { axis, angle, through: displace(ORIGIN, scale(toAxis, 0.5)), translation: parallel };
}
