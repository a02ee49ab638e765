// A pick on indexed triangles. It goes down the tree along the ray, nearer boxes first, and leaves out all that is behind a hit.
import { cornerOf, listCorners } from './packed-points.ts';
import { createGatherer } from '../geometry/decode.ts';
import { instanceCount } from '../geometry/mesh.ts';
import { BOX_FLOATS } from './build.ts';
import type { BoxTree } from './box-tree.ts';
import type { RunContext } from '../cpu/collector.ts';
import { findHit, buildPickQuery } from '../cpu/hit.ts';
import { Ray } from './ray.ts';

/** Hits whose nearnesses differ by more than this share cannot tie. */
const CLOSE = 2 ** -30;

/** The numbers of the nearest triangle at the cursor, and of any that may tie with it, in order. */
export function cast(tree: BoxTree, frame: RunContext): Uint32Array {
  const [{ mesh, tracer, scratch }, query] = [frame, buildPickQuery(frame)];
  const [{ boxes, order }, { perLeaf, perNode, levels }, { count }] = [tree.index, tree.shape, tree.run];
  const [ray, gather] = [new Ray(query), createGatherer(mesh.positions)];
  const corners = scratch('the corners of a leaf', Uint32Array, 3 * perLeaf);
  const points = scratch('the points of a leaf', Float64Array, 12 * perLeaf);
  const hits: { primitive: number; nearness: number }[] = [];
  let least = -Infinity;

  const tryTriangle = (instance: number, primitive: number): void => {
    const vertices = [0, 1, 2].map((k) => instance * mesh.positions.count + cornerOf(tree.run, primitive, k));
    const hit = findHit(query, vertices);
    if (!hit) return;
    hits.push({ primitive: instance * count + primitive, nearness: hit.nearness });
    least = Math.max(least, hit.nearness - CLOSE * (Math.abs(hit.nearness) + Math.abs(query.ranking.w)));
  };

  const tryLeaf = (instance: number, first: number, end: number): void => {
    gather(corners, listCorners(tree.run, order, first, end, corners), 0, points);
    for (let i = first, at = 0; i < end; i++, at += 12)
      if (!(ray.sidesOf(points, at) & ray.sidesOf(points, at + 4) & ray.sidesOf(points, at + 8)))
        tryTriangle(instance, order[i]);
  };

  // Boxes that the ray meets, as their nearness, level and number. Of a node's children, the nearest is on top.
  const stack: number[] = [];
  const push = (level: number, first: number, end: number): void => {
    const floor = stack.length;
    for (let node = first; node < end; node++) {
      const nearness = ray.meet(boxes, BOX_FLOATS * (tree.starts[level] + node));
      if (!(nearness >= least)) continue;
      let at = stack.push(nearness, level, node) - 3;
      for (; at > floor && stack[at - 3] > nearness; at -= 3)
        for (let i = 0; i < 3; i++) stack[at + i] = stack[at - 3 + i];
      [stack[at], stack[at + 1], stack[at + 2]] = [nearness, level, node];
    }
  };
  for (let instance = 0; instance < instanceCount(mesh) && query.cursor.radius >= 0; instance++) {
    tracer.enter(instance);
    ray.enter(tracer.composite, tracer.instanceMatrix, boxes);
    for (push(0, 0, levels[0]); stack.length > 0;) {
      // prettier-ignore
      const node = stack.pop()! | 0, level = stack.pop()! | 0, nearness = stack.pop()!;
      if (nearness < least) continue;
      if (level + 1 < levels.length)
        push(level + 1, perNode * node, Math.min(perNode * (node + 1), levels[level + 1]));
      else tryLeaf(instance, perLeaf * node, Math.min(perLeaf * (node + 1), count));
    }
  }
  return Uint32Array.from(
    hits.filter(({ nearness }) => nearness >= least).map(({ primitive }) => primitive),
  ).sort();
}
