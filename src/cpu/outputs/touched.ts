// The twin of touched.wgsl.
import { forEachPrimitive, totalPrimitives } from '../../geometry/topology.ts';
import { clipCrossing, clipToWindow } from '../clipper.ts';
import type { Collector } from '../collector.ts';
import { BitSet } from '../../geometry/bit-set.ts';
import { isInRegion, touches } from '../region.ts';
import { culler, DROPPED, KEPT_IN_DOUBT } from './visible.ts';

export const touched: Collector<Uint32Array> = (pass) => {
  const { mesh, tracer, perVertex } = pass;
  const region = pass.region();
  const [x0, y0, x1, y1] = region.box;
  const [codes, window, judge] = [perVertex('codes'), perVertex('window'), culler(pass)];

  const isUncutTouched = (a: number, b: number, c: number): boolean => {
    // prettier-ignore
    const ax = window[4 * a], ay = window[4 * a + 1], bx = window[4 * b], by = window[4 * b + 1], cx = window[4 * c], cy = window[4 * c + 1];
    // Most are settled by these two, which allocate nothing.
    if (Math.max(ax, bx, cx) < x0 || Math.min(ax, bx, cx) > x1) return false;
    if (Math.max(ay, by, cy) < y0 || Math.min(ay, by, cy) > y1) return false;
    return isInRegion(region, ax, ay) || touches(region, [ax, ay, bx, by, cx, cy]);
  };
  const isCutTouched = (vertices: number[], inDoubt: boolean): boolean => {
    const polygon = clipCrossing(tracer, vertices, codes, inDoubt ? mesh.cull : undefined);
    return touches(
      region,
      polygon.flatMap(({ clip }) => clipToWindow(tracer.lens, clip).slice(0, 2)),
    );
  };
  return () => {
    const marks = new BitSet(totalPrimitives(mesh));
    forEachPrimitive(mesh, (primitive, a, b, c) => {
      const verdict = judge(a, b, c);
      if (verdict === DROPPED) return;
      const isCut = (codes[a] | codes[b] | codes[c]) !== 0;
      if (
        isCut
          ? isCutTouched([a, b, c].slice(0, mesh.corners), verdict === KEPT_IN_DOUBT)
          : isUncutTouched(a, b, c)
      )
        marks.add(primitive);
    });
    return marks.toArray();
  };
};
