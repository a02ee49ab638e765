import { forEachPrimitive } from '../geometry/topology.ts';
import { ClipCode } from '../viewing/clip-code.ts';
import type { Collector } from './collector.ts';
import { List } from './list.ts';

/** Whether a primitive whose vertices have these codes survives the cull. */
export function isVisible(a: number, b: number, c: number): boolean {
  return ((a & b & c) | ((a | b | c) & ClipCode.INVALID)) === 0;
}

export const visible: Collector<Uint32Array> = ({ mesh, perVertex }) => {
  const codes = perVertex('codes');
  return () => {
    const list = new List();
    forEachPrimitive(mesh, (primitive, a, b, c) => {
      if (isVisible(codes[a], codes[b], codes[c])) list.push(primitive);
    });
    return list.toArray();
  };
};
