// The `nearest` output: the vertex that is closest to the cursor on the screen.
import shader from '../../../shaders/kernels/nearest.wgsl';
import pointShader from '../../../shaders/kernels/pick-points.wgsl';
import { NEEDS_CUTS, NEEDS_NEAREST, NEEDS_OCCLUDER } from '../plan/needs.ts';
import type { GpuOutput } from '../plan/output.ts';
import { NEAR_CURSOR, wholeStore } from '../plan/step.ts';
import { searchSteps } from './candidates.ts';
import { mergeBest, PICKED_BYTES, readCursorResult } from './cursor-result.ts';

export const nearest: GpuOutput<'nearest'> = {
  name: 'nearest',
  needs: NEEDS_NEAREST | NEEDS_CUTS | NEEDS_OCCLUDER,
  bytes: 8,
  plan(planner) {
    const store = planner.output('nearest', PICKED_BYTES);
    return {
      buffers: store,
      steps: () =>
        searchSteps(planner, {
          query: NEAR_CURSOR,
          subject: { kind: 'vertices', stages: [], withPositions: true },
          ranges: { picked: wholeStore(store) },
          filter: shader,
          rank: [
            { shader, entry: 'rankVertices' },
            { shader, entry: 'rankVertices', isSecondPass: true },
          ],
          report: { shader: pointShader, entry: 'reportPoint' },
        }),
      copied: () => [{ store }],
      async read(reader) {
        const floats = await reader.array(Float32Array, PICKED_BYTES / 4, store);
        // To the kernels, each vertex is a primitive.
        return readCursorResult(floats, ({ primitive, window }) => ({ vertex: primitive, window }));
      },
    };
  },
  merge: /* @__PURE__ */ mergeBest('vertex'),
};
