// Where a view looks from, and at what scale, worked out from its composite matrix.
import { clamp } from '../math/clamp.ts';
import type { Mat4Like, Plane, Point } from '../math/types.ts';
import { boundaryPlane, HIGH_Z_FACE, LOW_Z_FACE } from './boundaries.ts';
import { depthDirection, type Lens, middleOfNpc } from './lens.ts';
import { intersectPlanes, matrixRow, signedDistance } from './planes.ts';

/** Whether a matrix gives every point the same clip w. */
export function isParallelProjection(m: Mat4Like): boolean {
  return m[3] === 0 && m[7] === 0 && m[11] === 0;
}

/** Finds the plane of MC that a parallel view maps to `value` on one axis of NPC, or to the face nearest that value. */
function planeAtNpc({ composite: m, low, high }: Lens, axis: number, value: number): Plane {
  const row = matrixRow(m, axis);
  const clipW = m[15];
  return [row[0], row[1], row[2], row[3] - clipW * clamp(value, low[axis], high[axis])];
}

/**
 * Finds the eye in MC. A parallel view has none, so a point on the middle line of its volume stands in: the one whose
 * depth is closest to that of `anchor`, or else the middle of the volume.
 */
export function eyePoint(lens: Lens, anchor?: Point): Point {
  const m = lens.composite;
  // In perspective, the eye is where clip x, y and w are all 0.
  if (!isParallelProjection(m)) return intersectPlanes(matrixRow(m, 0), matrixRow(m, 1), matrixRow(m, 3));

  const depth = anchor ? signedDistance(matrixRow(m, 2), anchor) / m[15] : middleOfNpc(lens, 2);
  return intersectPlanes(
    planeAtNpc(lens, 0, middleOfNpc(lens, 0)),
    planeAtNpc(lens, 1, middleOfNpc(lens, 1)),
    planeAtNpc(lens, 2, depth),
  );
}

/** Measures the least length in MC that matters to a view: the near distance, or half the width of a parallel view. */
export function viewScale(lens: Lens): number {
  const m = lens.composite;
  if (isParallelProjection(m)) return Math.abs(m[15]) / Math.hypot(m[0], m[4], m[8]);
  const near = boundaryPlane(lens, depthDirection(lens) > 0 ? LOW_Z_FACE : HIGH_Z_FACE);
  return Math.abs(signedDistance(near, eyePoint(lens))) / Math.hypot(near[0], near[1], near[2]);
}
