// `touched` starts from the primitives that survive culling, and lists those whose part in view shares a point with the
// region. touched.wgsl does so on the GPU.
import { BitSet } from '../../geometry/bit-set.ts';
import { forEachBatch, primitiveVertices, totalPrimitives } from '../../geometry/topology.ts';
import { clipCrossing, clipToWindow } from '../clipper.ts';
import type { Collector } from '../collector.ts';
import { createCuller, CULLED, FACING_UNKNOWN, WHOLE } from '../culler.ts';
import { isInRegion, touchesRegion } from '../region.ts';

export const touched: Collector<Uint32Array> = (pass) => {
  const { mesh, tracer, perVertex } = pass;
  const region = pass.region();
  const [minX, minY, maxX, maxY] = region.box;
  const codes = perVertex('codes');
  const window = perVertex('window');
  const culler = createCuller(pass);

  /** Tests a primitive that is wholly in view. */
  const touchesWhole = (a: number, b: number, c: number): boolean => {
    const ax = window[4 * a];
    const ay = window[4 * a + 1];
    const bx = window[4 * b];
    const by = window[4 * b + 1];
    const cx = window[4 * c];
    const cy = window[4 * c + 1];
    // Most are settled by the region's box or by their first corner, and neither test allocates.
    if ((ax < minX && bx < minX && cx < minX) || (ax > maxX && bx > maxX && cx > maxX)) return false;
    if ((ay < minY && by < minY && cy < minY) || (ay > maxY && by > maxY && cy > maxY)) return false;
    return isInRegion(region, ax, ay) || touchesRegion(region, [ax, ay, bx, by, cx, cy]);
  };

  /** Tests what is left of a primitive that crosses a boundary. */
  const touchesClipped = (vertices: number[], verdict: number): boolean => {
    const polygon = clipCrossing(tracer, vertices, codes, verdict === FACING_UNKNOWN ? mesh.cull : undefined);
    const shape = polygon.flatMap(({ clip }) => clipToWindow(tracer.lens, clip).slice(0, 2));
    return touchesRegion(region, shape);
  };

  return () => {
    const marks = new BitSet(totalPrimitives(mesh));
    forEachBatch(mesh, (batch) => {
      const { first, count, vertices } = batch;
      const verdicts = culler(batch);
      for (let i = 0; i < count; i++) {
        if (verdicts[i] === CULLED) continue;
        const isTouched =
          verdicts[i] === WHOLE
            ? touchesWhole(vertices[3 * i], vertices[3 * i + 1], vertices[3 * i + 2])
            : touchesClipped(primitiveVertices(batch, i, mesh.corners), verdicts[i]);
        if (isTouched) marks.add(first + i);
      }
    });
    return marks.toArray();
  };
};
