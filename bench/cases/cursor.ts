// These cases find what is under the cursor, on the GPU and on the CPU, and time the building of an index for it.
import { type CpuJob, type Job, prepareCpu, type View } from 'clipspace';
import { repeatModel } from '../../apps/models/copies.ts';
import { queriedJob } from '../contenders/clipspace.ts';
import { cpuJob } from '../contenders/clipspace-cpu.ts';
import { threeRays } from '../contenders/libraries.ts';
import { asYardstick, type Contender } from '../race.ts';
import {
  buildSurface,
  checkResult,
  CURSOR_VIEW,
  polarPixel,
  SCATTER_ANGLE,
  type Surface,
  VIEW,
  xyzGeometry,
} from '../scene.ts';
import type { CaseInput } from './input.ts';

const SCATTERED_CURSORS = 400;

/**
 * These cursors are scattered over the middle of the model, so that no branch predictor or cache knows the next.
 * They spiral inwards, and the last is that of `CURSOR_VIEW`.
 */
const SCATTERED_VIEWS: View[] = Array.from({ length: SCATTERED_CURSORS }, (_, i) => {
  const radius = 10 * Math.sqrt(SCATTERED_CURSORS - 1 - i);
  return { ...VIEW, cursor: polarPixel(radius, SCATTER_ANGLE * i) };
});

const INDEXED_PICK = { outputs: ['picked'], spatialIndex: true } as const;

export function rayCase({ gpu, model, size }: CaseInput): Contender[] {
  const surface = buildSurface(model, size);
  return [
    ...threeRays('three.js Raycaster', 'yardstick', (three) => three.castWithRaycaster(surface, CURSOR_VIEW)),
    ...threeRays('three-mesh-bvh', 'peer', (three) => three.castIntoTree(surface, CURSOR_VIEW)),
    queriedJob(gpu, 'picked', surface, { outputs: ['picked'], view: CURSOR_VIEW }),
    queriedJob(gpu, 'picked, indexed', surface, { ...INDEXED_PICK, view: CURSOR_VIEW }),
  ];
}

/** Neither contender is charged for computing the new positions. */
export function movingCase({ gpu, model, size }: CaseInput): Contender[] {
  const surface = buildSurface(model, size);
  const update = { positions: surface.positions.data };
  return [
    ...threeRays('three-mesh-bvh, refitted', 'yardstick', (three) =>
      three.refitAndCast(surface, CURSOR_VIEW),
    ),
    queriedJob(gpu, 'uploaded and picked', surface, { outputs: ['picked'], view: CURSOR_VIEW, update }),
  ];
}

type PickingJob = Job<'picked'> | CpuJob<'picked'>;

/** Times `prepare`, and checks the job that it made with a pick. */
function indexBuild(name: string, surface: Surface, prepare: () => Promise<PickingJob>): Contender {
  return {
    name,
    role: 'ours',
    bytes: 0,
    setUp() {
      let job: PickingJob | undefined;
      return {
        async run() {
          job?.destroy();
          job = await prepare();
        },
        check: async () => checkResult(surface, await job!.run(CURSOR_VIEW), CURSOR_VIEW),
        dispose: () => job?.destroy(),
      };
    },
  };
}

export function indexBuildCase({ gpu, model, size }: CaseInput): Contender[] {
  const surface = buildSurface(model, size);
  return [
    ...threeRays('three-mesh-bvh', 'yardstick', (three) => three.buildAndCast(surface, CURSOR_VIEW)),
    indexBuild('prepare with an index', surface, async () => {
      const job = await gpu.engine.prepare(surface, INDEXED_PICK);
      await gpu.device.queue.onSubmittedWorkDone();
      return job;
    }),
    indexBuild('prepareCpu with an index', surface, () => prepareCpu(surface, INDEXED_PICK)),
  ];
}

export function cpuRayCase({ model, size }: CaseInput): Contender[] {
  const surface = buildSurface(model, size);
  return [
    ...threeRays('three-mesh-bvh', 'yardstick', (three) => three.castManyIntoTree(surface, SCATTERED_VIEWS)),
    cpuJob('picked, indexed', surface, SCATTERED_VIEWS, INDEXED_PICK),
  ];
}

export function cpuHoverCase({ model, size }: CaseInput): Contender[] {
  const points = xyzGeometry(repeatModel(model, size));
  return [
    asYardstick(cpuJob('the nearest', points, SCATTERED_VIEWS, { outputs: ['nearest'] })),
    cpuJob('the nearest, indexed', points, SCATTERED_VIEWS, { outputs: ['nearest'], spatialIndex: true }),
  ];
}
