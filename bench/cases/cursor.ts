// Answering the cursor, and what the spatial index saves.
import {
  type Geometry,
  type CpuJob,
  type Job,
  lookAt,
  perspective,
  prepareCpu,
  type PrepareOptions,
  transformCpu,
  type View,
} from 'clipspace';
import { type Model, repeated } from '../../apps/models/model.ts';
import { emptyRead } from '../contenders/by-hand.ts';
import { answered, answeredOnCpu, resident } from '../contenders/clipspace.ts';
import type { Gpu } from '../gpu.ts';
import { shapes, withYardstick } from './regions.ts';
import type { Contender } from '../race.ts';
import {
  AT_CURSOR,
  demandVerified,
  HEIGHT,
  peer,
  pointsOf,
  type Surface,
  surfaceOf,
  VIEW,
  WIDTH,
} from '../scene.ts';

const threePeer = peer(() => import('../contenders/three-rays.ts'));

/** A flower of 200 points about the middle of the screen. */
const IN_LASSO: View = {
  ...VIEW,
  region: Array.from({ length: 200 }, (_, i) => {
    const [angle, radius] = [(Math.PI * i) / 100, 260 + 70 * Math.sin((Math.PI * i) / 20)];
    return [0.5 * WIDTH + radius * Math.cos(angle), 0.5 * HEIGHT + radius * Math.sin(angle)];
  }).flat(),
};

/** Straight down on the first copy of the model, through a window that shows so many points. */
function fromAbove(geometry: Geometry, shown: number): View {
  const view = (slope: number): View => ({
    orientation: lookAt([0, 10, 0], [0, 0, 0], [0, 0, -1]),
    projection: perspective({ fovY: 2 * Math.atan(slope), aspect: WIDTH / HEIGHT, near: 1, far: 100 }),
    viewport: VIEW.viewport,
  });
  const { ndc } = transformCpu(geometry, view(1), { outputs: ['ndc'] });
  const slopes = new Float32Array(ndc.length / 4).map((_, i) =>
    Math.max(Math.abs(ndc[4 * i]), Math.abs(ndc[4 * i + 1])),
  );
  return view(1.001 * slopes.sort()[Math.ceil(shown) - 1]);
}

/** A contender without the index, and one with it. */
function bothWays(name: string, make: (name: string, options: PrepareOptions) => Contender): Contender[] {
  return [make(name, {}), make(`${name}, indexed`, { spatialIndex: true })];
}

export function indexContenders(gpu: Gpu, model: Model, count: number): Contender[] {
  const [all, quarter] = [count, count >> 2].map((count) => pointsOf(repeated(model, count)));
  const [few, some, every] = [0.001, 0.02, 1].map((share) => fromAbove(all, share * count));
  const cull = (geometry: Geometry, view: View) => (name: string, options: PrepareOptions) =>
    resident(gpu, name, () => geometry, { ...options, outputs: ['visible'], view, bytes: 0 });
  return [
    { ...cull(all, every)('everything', {}), role: 'yardstick' },
    cull(all, every)('everything, indexed', { spatialIndex: true }),
    ...bothWays('2% in view', cull(all, some)),
    ...bothWays('0.1% in view', cull(all, few)),
    cull(quarter, few)('as many of a quarter, indexed', { spatialIndex: true }),
    ...bothWays('a hover', (name, options) =>
      answered(gpu, name, all, AT_CURSOR, { ...options, outputs: ['picked'] }),
    ),
    ...bothWays('the nearest', (name, options) =>
      answered(gpu, name, all, AT_CURSOR, { ...options, outputs: ['nearest'] }),
    ),
    emptyRead(gpu),
  ];
}

export function rayContenders(gpu: Gpu, model: Model, count: number): Contender[] {
  const surface = surfaceOf(model, count);
  return [
    threePeer('three.js Raycaster', 'yardstick', (three) => three.castRay(surface, AT_CURSOR)),
    threePeer('three-mesh-bvh', 'peer', (three) => three.castIntoTree(surface, AT_CURSOR)),
    ...bothWays('picked', (name, options) =>
      answered(gpu, name, surface, AT_CURSOR, { ...options, outputs: ['picked'] }),
    ),
  ];
}

/** Both are handed the new positions for nothing. */
export function movingContenders(gpu: Gpu, model: Model, count: number): Contender[] {
  const surface = surfaceOf(model, count);
  const update = { positions: surface.positions.data };
  return [
    threePeer('three-mesh-bvh, refitted', 'yardstick', (three) =>
      three.castIntoTree(surface, AT_CURSOR, true),
    ),
    answered(gpu, 'uploaded and picked', surface, AT_CURSOR, { outputs: ['picked'], update }),
  ];
}

type Prepare = (
  geometry: Geometry,
  options: PrepareOptions<'picked'>,
) => Promise<Job<'picked'> | CpuJob<'picked'>>;

function indexBuild(name: string, surface: Surface, prepare: Prepare): Contender {
  return {
    name,
    role: 'ours',
    bytes: 0,
    setUp() {
      let job: Job<'picked'> | CpuJob<'picked'> | undefined;
      return {
        async run() {
          job?.destroy();
          job = await prepare(surface, { outputs: ['picked'], spatialIndex: true });
        },
        check: async () => demandVerified(surface, await job!.run(AT_CURSOR), AT_CURSOR),
        dispose: () => job?.destroy(),
      };
    },
  };
}

export function buildContenders(gpu: Gpu, model: Model, count: number): Contender[] {
  const surface = surfaceOf(model, count);
  return [
    threePeer('three-mesh-bvh', 'yardstick', (three) => three.buildTree(surface, AT_CURSOR)),
    indexBuild('prepare with an index', surface, async (geometry, options) => {
      const job = await gpu.engine.prepare(geometry, options);
      await gpu.device.queue.onSubmittedWorkDone();
      return job;
    }),
    indexBuild('prepareCpu with an index', surface, prepareCpu),
  ];
}

export function lassoContenders(gpu: Gpu, model: Model, count: number): Contender[] {
  const xyz = repeated(model, count);
  return [
    threePeer('three-mesh-bvh', 'yardstick', (three) => three.lassoInTree(xyz, IN_LASSO)),
    threePeer('three-mesh-bvh, with its build', 'peer', (three) => three.buildAndLasso(xyz, IN_LASSO)),
    ...bothWays('selected', (name, options) =>
      answered(gpu, name, pointsOf(xyz), IN_LASSO, { ...options, outputs: ['selected'] }),
    ),
  ];
}

/** Cursors over the middle of the model, so that no branch or cache knows the next. The last is `AT_CURSOR`'s. */
const SCATTERED: View[] = Array.from({ length: 400 }, (_, i) => {
  const [angle, radius] = [2.4 * i, 10 * Math.sqrt(399 - i)];
  return {
    ...VIEW,
    cursor: { x: WIDTH / 2 + radius * Math.cos(angle), y: HEIGHT / 2 + radius * Math.sin(angle) },
  };
});

export function cpuRayContenders(_: Gpu, model: Model, count: number): Contender[] {
  const surface = surfaceOf(model, count);
  return [
    threePeer('three-mesh-bvh', 'yardstick', (three) => three.castManyIntoTree(surface, SCATTERED)),
    answeredOnCpu('picked, indexed', surface, SCATTERED, { outputs: ['picked'], spatialIndex: true }),
  ];
}

export function cpuLassoContenders(_: Gpu, model: Model, count: number): Contender[] {
  const xyz = repeated(model, count);
  return [
    threePeer('three-mesh-bvh', 'yardstick', (three) => three.lassoInTree(xyz, IN_LASSO)),
    ...bothWays('selected', (name, options) =>
      answeredOnCpu(name, pointsOf(xyz), [IN_LASSO], { ...options, outputs: ['selected'] }),
    ),
  ];
}

export function cpuHoverContenders(_: Gpu, model: Model, count: number): Contender[] {
  const points = pointsOf(repeated(model, count));
  const [plain, indexed] = bothWays('the nearest', (name, options) =>
    answeredOnCpu(name, points, SCATTERED, { ...options, outputs: ['nearest'] }),
  );
  return [{ ...plain, role: 'yardstick' }, indexed];
}

const pickerPeer = peer(() => import('../contenders/three-picker.ts'));

export function selectContenders(_: Gpu, __: Model, count: number): Contender[] {
  return withYardstick(
    shapes().map(([name, { region }]) =>
      pickerPeer(name, 'ours', (three) => three.selecting(count, region!)),
    ),
  );
}

export function pickerContenders(
  scene: 'meshes' | 'still' | 'skinned',
): (gpu: Gpu, model: Model, count: number) => Contender[] {
  return (_, model, count) => [
    pickerPeer('three.js Raycaster', 'yardstick', (three) =>
      three.withRaycaster(three.SCENES[scene](model, count)),
    ),
    pickerPeer('picker.pick', 'ours', (three) => three.withPicker(three.SCENES[scene](model, count))),
  ];
}
