import { vertexCount } from '../../geometry/mesh.ts';
import { forEachPrimitive, totalPrimitives } from '../../geometry/topology.ts';
import { ClipCode } from '../../viewing/clip-code.ts';
import type { Collector, Pass } from '../collector.ts';
import { BitSet } from '../../geometry/bit-set.ts';
import { facing, isCulled } from '../stages.ts';

/** A turn within this share of its leverage may have the wrong sign, from f32 corners. facing.wgsl has the same. */
export const FACING_ERROR = 2 ** -15;

export const [DROPPED, KEPT, KEPT_IN_DOUBT] = [0, 1, 2];

/**
 * Asks for what the cull reads, and returns what judges a primitive by its vertices. One that crosses a boundary is
 * kept if the way that it faces is in doubt, since the corners of a vast triangle cannot say.
 */
export function culler({
  mesh: { cull },
  floats,
  perVertex,
}: Pass): (a: number, b: number, c: number) => number {
  const codes = perVertex('codes');
  const clip = cull && perVertex('clip');
  const [found, doubt] = [
    { determinant: 0, sensitivity: 0 },
    floats === Float32Array ? FACING_ERROR : 2 ** -44,
  ];
  return (a, b, c) => {
    const some = codes[a] | codes[b] | codes[c];
    if ((codes[a] & codes[b] & codes[c]) | (some & ClipCode.INVALID)) return DROPPED;
    if (!cull) return KEPT;
    const { determinant, sensitivity } = facing(clip!, 4 * a, 4 * b, 4 * c, found);
    return some && Math.abs(determinant) <= doubt * sensitivity
      ? KEPT_IN_DOUBT
      : isCulled(cull, determinant)
        ? DROPPED
        : KEPT;
  };
}

/** Points without indices need nothing stored. */
const visiblePoints: Collector<Uint32Array> = ({ mesh, watch }) => {
  const marks = new BitSet(vertexCount(mesh));
  watch(['codes'], ({ first, count, codes }) => {
    for (let start = 0; start < count; start += 32) {
      let bits = 0;
      for (let i = Math.min(start + 32, count) - 1; i >= start; i--) bits = (bits << 1) | +(codes[i] === 0);
      marks.addBits(first + start, bits);
    }
  });
  return () => marks.toArray();
};

export const visible: Collector<Uint32Array> = (pass) => {
  if (pass.isCloud) return visiblePoints(pass);
  const judge = culler(pass);
  return () => {
    const marks = new BitSet(totalPrimitives(pass.mesh));
    forEachPrimitive(pass.mesh, (primitive, a, b, c) => {
      if (judge(a, b, c) !== DROPPED) marks.add(primitive);
    });
    return marks.toArray();
  };
};
