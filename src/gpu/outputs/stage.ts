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
    plan(job) {
      const store = job.output(name, bytes * vertexCount(job.mesh));
      // A job that runs again reads from the totals how many vertices its last frame had.
      if (!job.request.readOnce) job.totals();
      return {
        buffers: store,
        copied: (vertices) => [{ store, size: bytes * vertices }],
        read: (reader) => reader.fill(name, store),
      };
    },
  };
}
