// These contenders are kernels in plain WebGPU: those that a user would write instead, and a copy that no kernel can
// beat.
import {
  createDispatcher,
  createPipeline,
  createStorageBuffer,
  destroyAll,
  download,
  inPass,
  type SharedGpu,
  type TimedRun,
  upload,
} from '../gpu.ts';
import atomicCullCode from '../kernels/atomic-cull.wgsl?raw';
import copyCode from '../kernels/copy.wgsl?raw';
import type { Contender } from '../race.ts';
import {
  checkResult,
  CODE_BYTES,
  INDEX_BYTES,
  JOB_BYTES,
  MODEL_TO_CLIP,
  WINDOW_BYTES,
  XYZW_BYTES,
  xyzwGeometry,
} from '../scene.ts';
import { createPlainJob, createPlainPipeline, PLAIN_PARAMS } from './plain-job.ts';

/** This is the workgroup size of copy.wgsl and of atomic-cull.wgsl. */
const WORKGROUP_SIZE = 128;

/** These are the values to try for the overrides of those two kernels, which explain them. */
const LOOP_SHAPES = [
  { PER_THREAD: 1, LANES: 128 },
  { PER_THREAD: 4, LANES: 128 },
  { PER_THREAD: 16, LANES: 128 },
  { PER_THREAD: 128, LANES: 128 },
  { PER_THREAD: 16, LANES: 8 },
  { PER_THREAD: 128, LANES: 8 },
  { PER_THREAD: 128, LANES: 4 },
  { PER_THREAD: 1024, LANES: 4 },
];

const TUNING_ROUNDS = 3;

/** The last round of tuning leaves out any shape that has taken this many times as long as the best. */
const TUNING_CUTOFF = 1.5;

interface TunableKernel {
  code: string;
  buffers: GPUBuffer[];
  vertexCount: number;
  /** This is called before each dispatch, as part of the timed work. */
  reset?(): void;
}

/** Makes a run of the kernel for each loop shape that the vertices are enough to fill a workgroup of. */
function createVariants(gpu: SharedGpu, { code, buffers, vertexCount, reset }: TunableKernel): TimedRun[] {
  const sizedCode = code.replace('COUNT = 1u', `COUNT = ${vertexCount}u`);
  const shapes = LOOP_SHAPES.filter(
    ({ PER_THREAD }) => PER_THREAD === 1 || WORKGROUP_SIZE * PER_THREAD <= vertexCount,
  );
  return shapes.map((shape) => {
    const pipeline = createPipeline(gpu.device, sizedCode, shape);
    const workgroups = Math.ceil(vertexCount / WORKGROUP_SIZE / shape.PER_THREAD);
    const dispatch = createDispatcher(gpu.device, pipeline, buffers, workgroups);
    return gpu.timed((encoder) => {
      reset?.();
      inPass(encoder, dispatch);
    });
  });
}

/** Tries a kernel with loops of several lengths and strides, and returns the fastest on this adapter. */
async function tuneKernel(gpu: SharedGpu, kernel: TunableKernel): Promise<TimedRun> {
  const variants = createVariants(gpu, kernel);
  const bestTimes = variants.map(() => Infinity);
  // A small job is repeated, so that it lasts long enough to time.
  const repeats = kernel.vertexCount < 1e5 ? 20 : 1;
  for (let round = 1; round <= TUNING_ROUNDS; round++) {
    const cutoff = TUNING_CUTOFF * Math.min(...bestTimes);
    for (const [i, run] of variants.entries()) {
      if (round === TUNING_ROUNDS && bestTimes[i] >= cutoff) continue;
      const { time } = await run(repeats);
      bestTimes[i] = Math.min(bestTimes[i], time);
    }
  }
  const fastest = bestTimes.indexOf(Math.min(...bestTimes));
  return variants[fastest];
}

/** Throws unless `copy` holds the bits of every `stride`th float of `source`. */
export function checkCopy(copy: Uint32Array, source: Float32Array, stride: number): void {
  const sourceWords = new Uint32Array(source.buffer);
  const isComplete = copy.length * stride === sourceWords.length;
  const isEqual = copy.every((word, i) => word === sourceWords[i * stride]);
  if (!isComplete || !isEqual) throw new Error('Its copy is wrong.');
}

export function plainKernel(gpu: SharedGpu, xyzw: Float32Array<ArrayBuffer>): Contender {
  const { device } = gpu;
  return {
    name: 'one vertex a thread',
    role: 'peer',
    bytes: JOB_BYTES,
    setUp() {
      const job = createPlainJob(device, createPlainPipeline(device), xyzw);
      return {
        run: gpu.timed((encoder) => inPass(encoder, (pass) => job.record(pass, PLAIN_PARAMS))),
        check: job.check,
        dispose: job.dispose,
      };
    },
  };
}

export function copyKernel(gpu: SharedGpu, xyzw: Float32Array<ArrayBuffer>): Contender {
  const { device } = gpu;
  const vertexCount = xyzw.length / 4;
  return {
    name: 'copy kernel',
    role: 'yardstick',
    bytes: JOB_BYTES,
    async setUp() {
      const positions = upload(device, xyzw);
      const window = createStorageBuffer(device, WINDOW_BYTES * vertexCount);
      const codes = createStorageBuffer(device, CODE_BYTES * vertexCount);
      const buffers = [positions, window, codes];
      return {
        run: await tuneKernel(gpu, { code: copyCode, buffers, vertexCount }),
        async check() {
          // The kernel copies each whole vertex to `window`, and its x to `codes`.
          checkCopy(new Uint32Array(await download(device, window)), xyzw, 1);
          checkCopy(new Uint32Array(await download(device, codes)), xyzw, 4);
        },
        dispose: () => destroyAll(buffers),
      };
    },
  };
}

export function atomicCull(gpu: SharedGpu, xyzw: Float32Array<ArrayBuffer>): Contender {
  const { device } = gpu;
  const vertexCount = xyzw.length / 4;
  return {
    name: 'unordered atomicAdd cull',
    role: 'yardstick',
    bytes: XYZW_BYTES + INDEX_BYTES,
    async setUp() {
      const matrix = upload(device, MODEL_TO_CLIP, GPUBufferUsage.UNIFORM);
      const positions = upload(device, xyzw);
      const counter = createStorageBuffer(device, Uint32Array.BYTES_PER_ELEMENT);
      const visible = createStorageBuffer(device, INDEX_BYTES * vertexCount);
      const buffers = [matrix, positions, counter, visible];
      const reset = (): void => device.queue.writeBuffer(counter, 0, new Uint32Array(1));
      return {
        run: await tuneKernel(gpu, { code: atomicCullCode, buffers, vertexCount, reset }),
        async check() {
          const [survivorCount] = new Uint32Array(await download(device, counter));
          const survivors = new Uint32Array(await download(device, visible), 0, survivorCount);
          checkResult(xyzwGeometry(xyzw), { visible: survivors.sort() });
        },
        dispose: () => destroyAll(buffers),
      };
    },
  };
}
