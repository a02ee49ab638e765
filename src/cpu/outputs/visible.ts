// `visible` lists the primitives that survive culling.
import { BitSet } from '../../geometry/bit-set.ts';
import { vertexCount } from '../../geometry/mesh.ts';
import { forEachBatch, totalPrimitives } from '../../geometry/topology.ts';
import type { Collector } from '../collector.ts';
import { createCuller, CULLED } from '../culler.ts';
import { markInside } from '../scan.ts';
import { toBit } from '../to-bit.ts';

/** A point cloud needs no codes stored: each block's points are marked as it comes, 32 at a time. */
const visiblePoints: Collector<Uint32Array> = ({ mesh, watch }) => {
  const marks = new BitSet(vertexCount(mesh));
  watch(['codes'], (block) => {
    const inside = markInside(block);
    for (let word = 0; word < inside.length; word++) marks.addBits(block.first + 32 * word, inside[word]);
  });
  return () => marks.toArray();
};

const visiblePrimitives: Collector<Uint32Array> = (pass) => {
  const culler = createCuller(pass);
  return () => {
    const marks = new BitSet(totalPrimitives(pass.mesh));
    forEachBatch(pass.mesh, (batch) => {
      const { first, count } = batch;
      const verdicts = culler(batch);
      for (let start = 0; start < count; start += 32) {
        // Going backwards leaves primitive start + k at bit k.
        let bits = 0;
        for (let i = Math.min(start + 32, count) - 1; i >= start; i--) {
          bits = (bits << 1) | toBit(verdicts[i] !== CULLED);
        }
        marks.addBits(first + start, bits);
      }
    });
    return marks.toArray();
  };
};

export const visible: Collector<Uint32Array> = (pass) =>
  pass.isPointCloud ? visiblePoints(pass) : visiblePrimitives(pass);
