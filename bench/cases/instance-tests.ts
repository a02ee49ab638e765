// These cases time the two steps of occlusion culling apart from any drawing: the depth pyramid, and the job that
// tests instances against it.
import { type DepthPyramid, type Geometry, prepareDepthPyramid, type View } from 'clipspace';
import { residentJob } from '../contenders/clipspace.ts';
import type { SharedGpu } from '../gpu.ts';
import { asYardstick, type Contender } from '../race.ts';
import { buildOneCopy, checkResult, HEIGHT, VIEW, WIDTH, xyzGeometry } from '../scene.ts';
import { countPyramidTraffic, countTraffic, DEPTH_BYTES } from '../traffic.ts';
import { buildInstances } from './animation.ts';
import type { CaseInput } from './input.ts';

const OPTIONS = { outputs: ['visibleInstances'] } as const;

/** This range leaves out the instances that are only specks. */
const SIZED_VIEW: View = { ...VIEW, instanceSize: [3, Infinity] };

/** This window depth is about ten units from the eye. */
const WALL_DEPTH = 0.99;

/** A pyramid is checked by what it hides of this many instances. */
const CHECKED_INSTANCES = 50_000;

type DepthImage = NonNullable<View['occluder']> & { data: Float32Array<ArrayBuffer> };

/** Builds the depths of a wall across the left half of `VIEW`, in an image of about this many texels. */
function buildWall(texels: number): DepthImage {
  const pixelRatio = Math.sqrt(texels / (WIDTH * HEIGHT));
  const width = Math.round(pixelRatio * WIDTH);
  const height = Math.round(pixelRatio * HEIGHT);
  const data = new Float32Array(width * height).fill(1);
  for (let row = 0; row < height; row++) data.fill(WALL_DEPTH, row * width, (row + 0.5) * width);
  return { data, width, height, pixelRatio };
}

interface WallOnDevice {
  pyramid: DepthPyramid;
  /** Records the building of the pyramid from the wall's texture. */
  encode(encoder: GPUCommandEncoder): void;
  destroy(): void;
}

async function uploadWall({ device, engine }: SharedGpu, wall: DepthImage): Promise<WallOnDevice> {
  const size = [wall.width, wall.height];
  const usage = GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_DST;
  const texture = device.createTexture({ size, format: 'r32float', usage });
  device.queue.writeTexture({ texture }, wall.data, { bytesPerRow: DEPTH_BYTES * wall.width }, size);
  const pyramid = await prepareDepthPyramid(engine);
  const view = { ...VIEW, occluder: { ...wall, data: texture } };
  return {
    pyramid,
    encode: (encoder) => pyramid.encode(encoder, view),
    destroy() {
      pyramid.destroy();
      texture.destroy();
    },
  };
}

export function pyramidCase({ gpu, model, size: texels }: CaseInput): Contender[] {
  const wall = buildWall(texels);
  const geometry = { ...xyzGeometry(buildOneCopy(model)), instances: buildInstances(CHECKED_INSTANCES) };
  const contender: Contender = {
    name: 'pyramid.encode',
    role: 'yardstick',
    bytes: DEPTH_BYTES,
    async setUp() {
      const { pyramid, encode, destroy } = await uploadWall(gpu, wall);
      return {
        run: gpu.timed(encode),
        async check() {
          const job = await gpu.engine.prepare(geometry, OPTIONS);
          const result = await job.run({ ...VIEW, instanceOccluder: pyramid });
          job.destroy();
          checkResult(geometry, result, { ...VIEW, instanceOccluder: wall });
        },
        traffic: countPyramidTraffic(wall.width, wall.height),
        dispose: destroy,
      };
    },
  };
  return [contender];
}

/** Times a job that has both tests. Its pyramid is built once, and that is not timed. */
function occludedJob(gpu: SharedGpu, name: string, geometry: Geometry): Contender {
  return {
    name,
    role: 'ours',
    bytes: 0,
    async setUp() {
      const wall = buildWall(WIDTH * HEIGHT);
      const { pyramid, encode, destroy } = await uploadWall(gpu, wall);
      const encoder = gpu.device.createCommandEncoder();
      encode(encoder);
      gpu.device.queue.submit([encoder.finish()]);

      const job = await gpu.engine.prepare(geometry, OPTIONS);
      const view = { ...SIZED_VIEW, instanceOccluder: pyramid };
      const viewOnCpu = { ...SIZED_VIEW, instanceOccluder: wall };
      return {
        run: gpu.timed((encoder) => job.encode(encoder, view)),
        check: async () => checkResult(geometry, await job.read(), viewOnCpu),
        traffic: countTraffic(geometry, viewOnCpu, OPTIONS),
        dispose() {
          job.destroy();
          destroy();
        },
      };
    },
  };
}

export function instanceTestsCase({ gpu, model, size: instanceCount }: CaseInput): Contender[] {
  const geometry = { ...xyzGeometry(buildOneCopy(model)), instances: buildInstances(instanceCount) };
  return [
    asYardstick(residentJob(gpu, 'frustum alone', geometry, { ...OPTIONS, bytes: 0 })),
    occludedJob(gpu, 'with instanceSize and instanceOccluder', geometry),
  ];
}
