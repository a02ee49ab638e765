// Boxes that hold what an object draws, so that most objects need no closer look.
import { buildAttributeColumn } from '../../geometry/attributes.ts';
import { measureBox } from '../../geometry/box.ts';
import type { Attribute } from '../../geometry/geometry.ts';
import type { Box } from '../../math/types.ts';
import { farthestCornerDistance } from '../../viewing/planes.ts';

export interface MutableBox {
  min: number[];
  max: number[];
}

/** This stands for what cannot be bounded cheaply. It is finite, so that arithmetic on it gives no NaN. */
export const VAST_BOX: Box = { min: [-1e18, -1e18, -1e18], max: [1e18, 1e18, 1e18] };

/** Measures the box round an attribute's vertices, or returns null if none of them is valid. */
export function measureAttribute(attribute: Attribute): Box | null {
  return measureBox(buildAttributeColumn(attribute, 'position'));
}

/** Whether some of a box may be inside every plane, when the matrix that starts at `at` has placed it. */
export function mayBeInside(
  planes: ArrayLike<number>[],
  matrices: ArrayLike<number>,
  box: Box,
  at: number = 0,
): boolean {
  for (let i = 0; i < planes.length; i++) {
    // A distance of NaN counts as outside.
    const reachesInside = farthestCornerDistance(planes[i], matrices, box, at) >= 0;
    if (!reachesInside) return false;
  }
  return true;
}

/** Creates a box that holds nothing, to be grown. */
export function createEmptyBox(): MutableBox {
  return { min: [Infinity, Infinity, Infinity], max: [-Infinity, -Infinity, -Infinity] };
}

/** Grows a box along one axis to hold all from `least` to `greatest`. A NaN changes nothing. */
export function growOnAxis({ min, max }: MutableBox, axis: number, least: number, greatest: number): void {
  if (least < min[axis]) min[axis] = least;
  if (greatest > max[axis]) max[axis] = greatest;
}

export function cloneBox({ min, max }: Box): MutableBox {
  return { min: [min[0], min[1], min[2]], max: [max[0], max[1], max[2]] };
}

/** Moves the faces of a box to hold each of its points plus `weight` times any of `offsets`. */
export function addOffsets({ min, max }: MutableBox, offsets: Box, weight: number): void {
  // A negative weight swaps the two ends.
  const least = weight > 0 ? offsets.min : offsets.max;
  const greatest = weight > 0 ? offsets.max : offsets.min;
  for (let axis = 0; axis < 3; axis++) {
    min[axis] += weight * least[axis];
    max[axis] += weight * greatest[axis];
  }
}

/** Sets `out` to the box round another, once the affine matrix that starts at `m[at]` has placed that. */
export function placeBox(out: MutableBox, { min, max }: Box, m: ArrayLike<number>, at: number): void {
  for (let axis = 0; axis < 3; axis++) {
    let centre = m[at + 12 + axis];
    let halfEdge = 0;
    for (let k = 0; k < 3; k++) {
      const entry = m[at + 4 * k + axis];
      centre += (entry * (max[k] + min[k])) / 2;
      halfEdge += (Math.abs(entry) * (max[k] - min[k])) / 2;
    }
    out.min[axis] = centre - halfEdge;
    out.max[axis] = centre + halfEdge;
  }
}
