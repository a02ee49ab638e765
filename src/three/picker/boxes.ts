// Boxes that hold what an object draws, so that most objects need no closer look.
import { attributeColumn } from '../../geometry/attributes.ts';
import { measureBox } from '../../geometry/box.ts';
import type { Attribute, Geometry } from '../../geometry/geometry.ts';
import type { Box } from '../../math/types.ts';
import { farthestCornerDistance } from '../../viewing/centre.ts';

/** Null where no vertex is valid. */
export function measureAttribute(attribute: Attribute): Box | null {
  return measureBox(attributeColumn(attribute, 'position'));
}

/** Whether some of a box may be inside every plane, when the matrix that starts at `at` has placed it. */
export function mayBeInside(
  planes: ArrayLike<number>[],
  matrix: ArrayLike<number>,
  box: Box,
  at: number = 0,
): boolean {
  for (let i = 0; i < planes.length; i++)
    if (!(farthestCornerDistance(planes[i], matrix, box, at) >= 0)) return false;
  return true;
}

/** `targets` holds the box of each morph target's offsets. */
export function morphedBox({ min, max }: Box, targets: (Box | null)[], weights: ArrayLike<number>): Box {
  const end = (start: ArrayLike<number>, choose: (a: number, b: number) => number): number[] =>
    [0, 1, 2].map((i) =>
      targets.reduce(
        (sum, box, k) => sum + (box ? choose(weights[k] * box.min[i], weights[k] * box.max[i]) : 0),
        start[i],
      ),
    );
  return { min: end(min, Math.min), max: end(max, Math.max) };
}

/** A skinned vertex lies between the places where its joints would each put it. */
export function skinnedBox(box: Box, skin: Geometry['skin']): Box {
  if (!skin) return box;
  const matrices = skin.matrices as Float32Array;
  const [min, max] = [-1, 1].map((sign) =>
    [0, 1, 2].map((axis) => {
      const plane = [0, 1, 2, 3].map((i) => (i === axis ? sign : 0));
      let most = -Infinity;
      for (let at = 0; at < matrices.length; at += 16) {
        const reach = farthestCornerDistance(plane, matrices, box, at);
        if (reach > most) most = reach;
      }
      return sign * most;
    }),
  );
  return { min, max };
}
