// Boxes that hold what an object draws, so that most objects need no closer look.
import { buildAttributeColumn } from '../../geometry/attributes.ts';
import { measureBox } from '../../geometry/box.ts';
import type { Attribute } from '../../geometry/geometry.ts';
import type { Box } from '../../math/types.ts';
import { farthestCornerDistance } from '../../viewing/planes.ts';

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

/** Builds a box that holds a morphed mesh. `targetBoxes` has the box of each morph target's offsets. */
export function morphedBox(box: Box, targetBoxes: (Box | null)[], weights: ArrayLike<number>): Box {
  const min = [box.min[0], box.min[1], box.min[2]];
  const max = [box.max[0], box.max[1], box.max[2]];
  for (let k = 0; k < targetBoxes.length; k++) {
    const target = targetBoxes[k];
    if (!target) continue;
    for (let axis = 0; axis < 3; axis++) {
      // A negative weight swaps the two ends.
      const fromMin = weights[k] * target.min[axis];
      const fromMax = weights[k] * target.max[axis];
      min[axis] += Math.min(fromMin, fromMax);
      max[axis] += Math.max(fromMin, fromMax);
    }
  }
  return { min, max };
}

/** Measures how far any of the matrices takes a box along an axis, forwards or backwards. */
function measureReach(box: Box, matrices: Float32Array, axis: number, direction: 1 | -1): number {
  const plane = [0, 0, 0, 0];
  plane[axis] = direction;
  let farthest = -Infinity;
  for (let at = 0; at < matrices.length; at += 16) {
    const distance = farthestCornerDistance(plane, matrices, box, at);
    if (distance > farthest) farthest = distance;
  }
  return farthest;
}

/** Builds a box that holds a skinned mesh. Each vertex lies between the places where its joints would each put it. */
export function skinnedBox(box: Box, jointMatrices: Float32Array): Box {
  const min: number[] = [];
  const max: number[] = [];
  for (let axis = 0; axis < 3; axis++) {
    min.push(-measureReach(box, jointMatrices, axis, -1));
    max.push(measureReach(box, jointMatrices, axis, 1));
  }
  return { min, max };
}
