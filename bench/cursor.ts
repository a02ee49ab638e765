// Answering the cursor, and what the spatial index saves.
import {
  type Geometry,
  type Job,
  lookAt,
  perspective,
  type PrepareOptions,
  transformCpu,
  type View,
} from 'clipspace';
import { type Model, repeated } from '../models/model.ts';
import { emptyRead } from './contenders/by-hand.ts';
import { answered, resident } from './contenders/clipspace.ts';
import type { Gpu } from './gpu.ts';
import type { Contender } from './race.ts';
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
} from './scene.ts';

const threePeer = peer(() => import('./contenders/three-rays.ts'));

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

function indexBuild(gpu: Gpu, surface: Surface): Contender {
  const prepare = (): Promise<Job<'picked'>> =>
    gpu.engine.prepare(surface, { outputs: ['picked'], spatialIndex: true });
  return {
    name: 'prepare with an index',
    role: 'ours',
    bytes: 0,
    async setUp() {
      let job = await prepare();
      return {
        async run() {
          job.destroy();
          job = await prepare();
          await gpu.device.queue.onSubmittedWorkDone();
        },
        async check() {
          await gpu.timed((encoder) => job.encode(encoder, AT_CURSOR))(1);
          demandVerified(surface, await job.read(), AT_CURSOR);
        },
        dispose: () => job.destroy(),
      };
    },
  };
}

export function buildContenders(gpu: Gpu, model: Model, count: number): Contender[] {
  const surface = surfaceOf(model, count);
  return [
    threePeer('three-mesh-bvh', 'yardstick', (three) => three.buildTree(surface, AT_CURSOR)),
    indexBuild(gpu, surface),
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
