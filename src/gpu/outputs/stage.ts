// The outputs `clip`, `codes`, `ndc` and `window`. They need no steps of their own, since the vertex passes write each
// stage that has a store.
import { vertexCount } from '../../geometry/mesh.ts';
import { outputWidth, type VertexOutput } from '../../geometry/outputs.ts';
import type { GpuOutput } from '../plan/output.ts';

export function stage<O extends VertexOutput>(name: O): GpuOutput<O> {
  const bytes = 4 * outputWidth(name);
  return {
    name,
    bytes,
    plan(planner) {
      const store = planner.output(name, bytes * vertexCount(planner.mesh));
      // A job that runs again reads from the totals how many vertices its last frame had.
      if (!planner.request.readOnce) planner.totals();
      return {
        buffers: store,
        copied: (vertices) => [{ store, size: bytes * vertices }],
        read: (reader) => reader.fill(name, store),
      };
    },
  };
}
