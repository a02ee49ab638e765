// The `normals` output. It has a store like a stage's, and a sweep of its own to fill it.
import shader from '../../../shaders/kernels/normals.wgsl';
import { NEEDS_NORMALS } from '../plan/needs.ts';
import type { GpuOutput } from '../plan/output.ts';
import { sweepSteps } from '../plan/sweep.ts';
import { stage } from './stage.ts';

export const normals: GpuOutput<'normals'> = {
  name: 'normals',
  needs: NEEDS_NORMALS,
  bytes: 32,
  plan: (planner) => ({
    ...stage('normals').plan(planner),
    steps: () =>
      sweepSteps(planner, {
        kernel: { shader, entry: 'normalPass', constants: {} },
        input: planner.fetched('normals'),
        perVertex: [{ name: 'normals', store: planner.stores.get('normals')!, bytes: 16 }],
        totals: planner.stores.get('totals'),
      }),
  }),
};
