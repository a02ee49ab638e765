import { forEachPrimitive } from '../geometry/topology.ts';
import { ClipCode } from '../viewing/clip-code.ts';
import type { Collector, CpuJob } from './collector.ts';
import { List } from './list.ts';
import { facing, isDropped } from './stages.ts';

/** A turn within this share of its leverage may have the wrong sign, from f32 corners. facing.wgsl has the same. */
export const FACING_DOUBT = 2 ** -15;

export const [DROPPED, KEPT, KEPT_IN_DOUBT] = [0, 1, 2];

/**
 * Asks for what the cull reads, and returns what judges a primitive by its vertices. One that crosses a boundary is
 * kept if the way that it faces is in doubt, since the corners of a vast triangle cannot say.
 */
export function culler({
  mesh: { cull },
  floats,
  perVertex,
}: CpuJob): (a: number, b: number, c: number) => number {
  const codes = perVertex('codes');
  const clip = cull && perVertex('clip');
  const [found, doubt] = [{ turn: 0, leverage: 0 }, floats === Float32Array ? FACING_DOUBT : 2 ** -44];
  return (a, b, c) => {
    const some = codes[a] | codes[b] | codes[c];
    if ((codes[a] & codes[b] & codes[c]) | (some & ClipCode.INVALID)) return DROPPED;
    if (!cull) return KEPT;
    const { turn, leverage } = facing(clip!, 4 * a, 4 * b, 4 * c, found);
    return some && Math.abs(turn) <= doubt * leverage
      ? KEPT_IN_DOUBT
      : isDropped(cull, turn)
        ? DROPPED
        : KEPT;
  };
}

/** Points without indices need nothing stored. */
const visiblePoints: Collector<Uint32Array> = ({ watch }) => {
  const list = new List();
  watch(['codes'], ({ first, count, codes }) => {
    list.reserve(count);
    const { items } = list;
    let { length } = list;
    for (let i = 0; i < count; i++) {
      items[length] = first + i;
      length += +(codes[i] === 0);
    }
    list.length = length;
  });
  return () => list.toArray();
};

export const visible: Collector<Uint32Array> = (job) => {
  if (job.mesh.corners === 1 && !job.mesh.indices) return visiblePoints(job);
  const judge = culler(job);
  return () => {
    const list = new List();
    forEachPrimitive(job.mesh, (primitive, a, b, c) => {
      if (judge(a, b, c) !== DROPPED) list.push(primitive);
    });
    return list.toArray();
  };
};
