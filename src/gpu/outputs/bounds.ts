import shader from '../../../shaders/kernels/vertices.wgsl';
import type { Bounds } from '../../geometry/outputs.ts';
import type { GpuOutput } from '../plan/output.ts';
import { wholeStore, createStep } from '../plan/step.ts';

function union(a: Bounds | null, b: Bounds | null): Bounds | null {
  if (!a || !b) return a ?? b;
  const corner = (key: keyof Bounds): Bounds['min'] => {
    const along = (i: number): number => Math[key](a[key][i], b[key][i]);
    return [along(0), along(1), along(2)];
  };
  return { min: corner('min'), max: corner('max') };
}

export const bounds: GpuOutput<'bounds'> = {
  name: 'bounds',
  bytes: 16,
  plan(job) {
    const store = job.output('bounds', 32);
    // The vertex passes reduce into the totals.
    const ranges = { totals: wholeStore(job.totals()), bounds: wholeStore(store) };
    return {
      buffers: store,
      steps: () => [createStep(shader, 'finishBounds', 1, { ranges })],
      copied: () => [{ store }],
      async read(reader) {
        const [x0, y0, z0, found, x1, y1, z1] = await reader.array(Float32Array, 8, store);
        return found ? { min: [x0, y0, z0], max: [x1, y1, z1] } : null;
      },
    };
  },
  merge: (parts) => parts.reduce(union, null),
};
