// Large coordinates keep their digits if they are measured from a point near the part of them that is seen. This file
// chooses that point, which is called the centre.
import type { Mat4, Point } from '../math/types.ts';
import { eyePoint, isParallelProjection } from './eye.ts';
import type { Lens } from './lens.ts';

/** A centre outside these sizes, which lie well within the range of f32, is replaced by the origin. */
const MIN_CENTRE = 2 ** -40;
const MAX_CENTRE = 2 ** 100;

/** Rounds a number to the sum of two f32s, which is how a shader receives it. */
function roundToWide(value: number): number {
  const high = Math.fround(value);
  return high + Math.fround(value - high);
}

/** Chooses the centre's coordinate on one axis of MC, given the eye's. */
function centreCoordinate(m: Mat4, eye: Point, axis: number): number {
  if (isParallelProjection(m)) {
    // Where the eye is within a unit of NPC of 0, measure from 0. A flat drawing there then stays exactly flat.
    const column = 4 * axis;
    const stretch = Math.abs(m[column]) + Math.abs(m[column + 1]) + Math.abs(m[column + 2]);
    if (Math.abs(eye[axis]) * stretch <= Math.abs(m[15])) return 0;
  }
  return roundToWide(eye[axis]);
}

/**
 * Chooses the point of MC to measure from. Any point would give right answers, and one near the eye lets f32 do the
 * rest of the work. `anchor` is a typical point of the geometry, which gives a parallel view its depth.
 */
export function chooseCentre(lens: Lens, anchor?: Point): Point {
  const eye = eyePoint(lens, anchor);
  const size = Math.max(Math.abs(eye[0]), Math.abs(eye[1]), Math.abs(eye[2]));
  const isUsable = size > MIN_CENTRE && size < MAX_CENTRE;
  if (!isUsable) return [0, 0, 0];
  const m = lens.composite;
  return [centreCoordinate(m, eye, 0), centreCoordinate(m, eye, 1), centreCoordinate(m, eye, 2)];
}
