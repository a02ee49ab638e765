// Goes down a spatial index to the primitives that may be inside some planes.
import type { BoxTree } from './box-tree.ts';
import { BOX_ERROR, boxCentre, boxHalfEdge, boxOrigin, isEmptyBox, isUnboundedBox } from './boxes.ts';

/** Whether some of the box that starts at `at` may be inside a plane. */
function reachesInside(plane: ArrayLike<number>, boxes: Float32Array, at: number): boolean {
  let distance = plane[3];
  for (let axis = 0; axis < 3; axis++) {
    const centre = boxCentre(boxes, at, axis);
    const halfEdge = boxHalfEdge(boxes, at, axis);
    const padding = BOX_ERROR * (Math.abs(centre) + halfEdge);
    distance +=
      plane[axis] * (boxOrigin(boxes, axis) + centre) + Math.abs(plane[axis]) * (halfEdge + padding);
  }
  return distance >= 0;
}

function reachesInsideAll(planes: ArrayLike<number>[], boxes: Float32Array, at: number): boolean {
  if (isEmptyBox(boxes, at)) return false;
  if (isUnboundedBox(boxes, at)) return true;
  for (let i = 0; i < planes.length; i++) {
    if (!reachesInside(planes[i], boxes, at)) return false;
  }
  return true;
}

/** Calls `onPrimitive`, in no set order, for each primitive of each leaf that reaches inside every plane. */
export function searchPlanes(
  tree: BoxTree,
  planes: ArrayLike<number>[],
  onPrimitive: (primitive: number) => void,
): void {
  const { perLeaf, perNode, levels } = tree.shape;
  const { boxes, order } = tree.index;

  function visit(level: number, node: number): void {
    if (!reachesInsideAll(planes, boxes, tree.nodeOffset(level, node))) return;
    if (level + 1 < levels.length) {
      const endChild = Math.min(perNode * (node + 1), levels[level + 1]);
      for (let child = perNode * node; child < endChild; child++) visit(level + 1, child);
    } else {
      const end = Math.min(perLeaf * (node + 1), tree.range.count);
      for (let i = perLeaf * node; i < end; i++) onPrimitive(order[i]);
    }
  }

  // A tree of nothing has no root.
  if (tree.range.count > 0) visit(0, 0);
}
