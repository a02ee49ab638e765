// Who races whom.
import { type Geometry, lookAt, perspective, type View } from 'clipspace';
import type { Model } from '../apps/models/model.ts';
import {
  atomicCull,
  copyKernel,
  oneVertexAThread,
  roundTripByHand,
  uploadAndReadBack,
} from './contenders/by-hand.ts';
import { answeredOnCpu, resident, roundTrip, simd, verifier } from './contenders/clipspace.ts';
import { cpuLibraries } from './contenders/cpu-libraries.ts';
import { encodeByHand, encodeJobs } from './contenders/many-jobs.ts';
import { outputContenders } from './cases/cpu.ts';
import {
  buildContenders,
  cpuHoverContenders,
  cpuLassoContenders,
  cpuRayContenders,
  indexContenders,
  lassoContenders,
  movingContenders,
  pickerContenders,
  rayContenders,
  selectContenders,
} from './cases/cursor.ts';
import { cpuRegionContenders, regionContenders, touchContenders } from './cases/regions.ts';
import { formatContenders } from './cases/formats.ts';
import type { Gpu } from './gpu.ts';
import type { CaseName } from './plan.ts';
import type { Contender, Runner } from './race.ts';
import { geometryOf, HEIGHT, JOB_BYTES, surfaceOf, VIEW, WIDTH, xyzwOf } from './scene.ts';
import { instanceContenders, meshContenders, morphContenders, skinContenders } from './cases/animation.ts';
import { startContenders } from './cases/start.ts';

type Peer = { setUp(gpu: Gpu, xyzw: Float32Array): Promise<Runner> | Runner };

/** The renderers are large, so they load only when they race. */
const PEERS: Record<string, () => Promise<Peer>> = {
  'three.js TSL': () => import('./contenders/three-compute.ts'),
  'Babylon.js ComputeShader': () => import('./contenders/babylon.ts'),
  'WebGL 2 transform feedback': () => import('./contenders/webgl.ts'),
};

function ownKernels(gpu: Gpu, xyzw: Float32Array<ArrayBuffer>): Contender[] {
  const geometry = (): Geometry => geometryOf(xyzw);
  return [
    copyKernel(gpu, xyzw),
    resident(gpu, 'fused', geometry),
    resident(gpu, 'staged', geometry, { passes: 'staged' }),
    oneVertexAThread(gpu, xyzw),
  ];
}

/** A camera so close that the sides and the near plane all cut the model. */
const CLOSE: View = {
  orientation: lookAt([0, 0, 0.62], [0, 0, 0], [0, 1, 0]),
  projection: perspective({ fovY: 0.9, aspect: WIDTH / HEIGHT, near: 0.47, far: 100 }),
  viewport: VIEW.viewport,
};

export const CASES: Record<CaseName, (gpu: Gpu, model: Model, size: number) => Contender[]> = {
  resident(gpu, model, size) {
    const xyzw = xyzwOf(model, size);
    const peers = Object.entries(PEERS).map(([name, load]): Contender => ({
      name,
      role: 'peer',
      bytes: JOB_BYTES,
      setUp: async () => (await load()).setUp(gpu, xyzw),
    }));
    return [...ownKernels(gpu, xyzw), ...peers];
  },
  large: (gpu, model, size) => ownKernels(gpu, xyzwOf(model, size)),
  formats(gpu, model, size) {
    const xyzw = xyzwOf(model, size);
    return [copyKernel(gpu, xyzw), ...formatContenders(gpu, model, xyzw)];
  },
  cull(gpu, model, size) {
    const xyzw = xyzwOf(model, size);
    const geometry = (): Geometry => geometryOf(xyzw);
    return [
      atomicCull(gpu, xyzw),
      resident(gpu, 'ordered cull', geometry, { outputs: ['visible'], bytes: 16 + 4 }),
      resident(gpu, 'fused', geometry),
    ];
  },
  clip(gpu, model, size) {
    const geometry = (): Geometry => surfaceOf(model, size);
    const setup = { outputs: ['clipped'], bytes: 12 + 148 } as const;
    return [
      copyKernel(gpu, xyzwOf(model, size)),
      resident(gpu, 'all inside', geometry, setup),
      resident(gpu, 'cut by the volume', geometry, { ...setup, view: CLOSE }),
      resident(gpu, 'cut by a clip plane too', geometry, {
        ...setup,
        view: { ...CLOSE, clipPlanes: [[1, 1, 0, 0.5]] },
      }),
    ];
  },
  skin: skinContenders,
  morph: morphContenders,
  meshes: meshContenders,
  instances: instanceContenders,
  index: indexContenders,
  ray: rayContenders,
  moving: movingContenders,
  build: buildContenders,
  lasso: lassoContenders,
  'cpu-ray': cpuRayContenders,
  'cpu-lasso': cpuLassoContenders,
  'cpu-hover': cpuHoverContenders,
  'picker-meshes': pickerContenders('meshes'),
  'picker-still': pickerContenders('still'),
  'picker-skinned': pickerContenders('skinned'),
  'picker-select': selectContenders,
  regions: regionContenders,
  'cpu-regions': cpuRegionContenders,
  touched: touchContenders,
  cpu(_, model, size) {
    const xyzw = xyzwOf(model, size);
    const job = { ...answeredOnCpu('a CPU job', geometryOf(xyzw), [VIEW], {}), bytes: JOB_BYTES };
    return [...cpuLibraries(xyzw), simd(xyzw), job, verifier(xyzw)];
  },
  outputs: outputContenders,
  start: startContenders,
  'round-trip'(gpu, model, size) {
    const xyzw = xyzwOf(model, size);
    return [
      uploadAndReadBack(gpu, xyzw),
      roundTripByHand(gpu, xyzw),
      roundTrip(gpu, 'engine.transform', () => xyzw, size),
      simd(xyzw),
    ];
  },
  stream(gpu, model, size) {
    const [xyzw, tenth] = [xyzwOf(model, size), Math.ceil(size / 10)];
    return [
      { ...roundTrip(gpu, 'a tenth of them', () => xyzw.subarray(0, 4 * tenth), tenth), role: 'yardstick' },
      roundTrip(gpu, 'engine.transform', () => xyzw, size),
    ];
  },
  encode(gpu, model, size) {
    const xyzw = xyzwOf(model, 64);
    return [encodeByHand(gpu, xyzw, size), encodeJobs(gpu, xyzw, size)];
  },
};
