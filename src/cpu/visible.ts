import { forEachPrimitive } from '../geometry/topology.ts';
import { ClipCode } from '../viewing/clip-code.ts';
import type { Collector } from './collector.ts';
import { List } from './list.ts';

export function isVisible(codes: Uint32Array, vertices: number[]): boolean {
  let [shared, any] = [-1, 0];
  for (const vertex of vertices) {
    shared &= codes[vertex];
    any |= codes[vertex];
  }
  return shared === 0 && !(any & ClipCode.INVALID);
}

export const visible: Collector<Uint32Array> = ({ mesh, perVertex }) => {
  const codes = perVertex('codes');
  return () => {
    const list = new List<Uint32Array>(Uint32Array);
    forEachPrimitive(mesh, (vertices, primitive) => {
      if (isVisible(codes, vertices)) list.push(primitive);
    });
    return list.toArray();
  };
};
