// Plain WebGPU: the kernels that a user would write instead, and the limits that no kernel can beat.
import { dispatcher, download, type Gpu, inPass, pipelineOf, storage } from '../gpu.ts';
import atomicCullCode from '../kernels/atomic-cull.wgsl?raw';
import copyCode from '../kernels/copy.wgsl?raw';
import plainCode from '../kernels/plain.wgsl?raw';
import type { Contender, Runner } from '../race.ts';
import { demandVerified, geometryOf, HEIGHT, JOB_BYTES, MATRIX, WIDTH } from '../scene.ts';

type Floats = Float32Array<ArrayBuffer>;

export const PLAIN_PARAMS = Float32Array.of(...MATRIX, WIDTH, HEIGHT, 0, 0);

function destroyer(buffers: GPUBuffer[]): () => void {
  return () => buffers.forEach((buffer) => buffer.destroy());
}

function demandEqual(got: Uint32Array, xyzw: Floats, step: number): void {
  const wanted = new Uint32Array(xyzw.buffer);
  if (got.length * step !== wanted.length || !got.every((word, i) => word === wanted[i * step]))
    throw new Error('Its copy is wrong.');
}

/** The kernel of plain.wgsl on its own buffers: what records it, and what checks and frees it. */
export function plainJob(
  { device }: Gpu,
  pipeline: GPUComputePipeline,
  xyzw: Floats,
): Omit<Runner, 'run'> & { buffers: GPUBuffer[]; record(pass: GPUComputePassEncoder, params: Floats): void } {
  const buffers = [
    storage(device, PLAIN_PARAMS.byteLength, GPUBufferUsage.UNIFORM),
    storage(device, xyzw),
    storage(device, xyzw.byteLength),
    storage(device, xyzw.length),
  ];
  const dispatch = dispatcher(device, pipeline, buffers, Math.ceil(xyzw.length / 4 / 64));
  return {
    buffers,
    record(pass, params) {
      device.queue.writeBuffer(buffers[0], 0, params);
      dispatch(pass);
    },
    async check() {
      const [window, codes] = [await download(device, buffers[2]), await download(device, buffers[3])];
      demandVerified(geometryOf(xyzw), { window: new Float32Array(window), codes: new Uint32Array(codes) });
    },
    dispose: destroyer(buffers),
  };
}

export function oneVertexAThread(gpu: Gpu, xyzw: Floats): Contender {
  return {
    name: 'one vertex a thread',
    role: 'peer',
    bytes: JOB_BYTES,
    setUp() {
      const job = plainJob(gpu, pipelineOf(gpu.device, plainCode), xyzw);
      return {
        ...job,
        run: gpu.timed((encoder) => inPass(encoder, (pass) => job.record(pass, PLAIN_PARAMS))),
      };
    },
  };
}

/** Tries a kernel with loops of several lengths and strides, and keeps the fastest on this adapter. */
async function bestShape(
  gpu: Gpu,
  code: string,
  buffers: GPUBuffer[],
  count: number,
  before?: () => void,
): Promise<Runner['run']> {
  const shapes = [
    [1, 128],
    [4, 128],
    [16, 128],
    [128, 128],
    [16, 8],
    [128, 8],
    [128, 4],
    [1024, 4],
  ]
    .filter(([length]) => length === 1 || 128 * length <= count)
    .map(([PER_THREAD, LANES]) => {
      const dispatch = dispatcher(
        gpu.device,
        pipelineOf(gpu.device, code.replace('COUNT = 1u', `COUNT = ${count}u`), { PER_THREAD, LANES }),
        buffers,
        Math.ceil(count / 128 / PER_THREAD),
      );
      return { run: gpu.timed((encoder) => (before?.(), inPass(encoder, dispatch))), best: Infinity };
    });
  for (let round = 0; round < 3; round++) {
    const lead = Math.min(...shapes.map(({ best }) => best));
    for (const shape of shapes) {
      if (round < 2 || shape.best < 1.5 * lead)
        shape.best = Math.min(shape.best, (await shape.run(count < 1e5 ? 20 : 1))!.time!);
    }
  }
  return shapes.reduce((a, b) => (b.best < a.best ? b : a)).run;
}

export function copyKernel(gpu: Gpu, xyzw: Floats): Contender {
  const { device } = gpu;
  return {
    name: 'copy kernel',
    role: 'yardstick',
    bytes: JOB_BYTES,
    async setUp() {
      const buffers = [storage(device, xyzw), storage(device, xyzw.byteLength), storage(device, xyzw.length)];
      return {
        run: await bestShape(gpu, copyCode, buffers, xyzw.length / 4),
        async check() {
          demandEqual(new Uint32Array(await download(device, buffers[1])), xyzw, 1);
          demandEqual(new Uint32Array(await download(device, buffers[2])), xyzw, 4);
        },
        dispose: destroyer(buffers),
      };
    },
  };
}

export function atomicCull(gpu: Gpu, xyzw: Floats): Contender {
  const { device } = gpu;
  return {
    name: 'unordered atomicAdd cull',
    role: 'yardstick',
    bytes: 16 + 4,
    async setUp() {
      const buffers = [
        storage(device, MATRIX, GPUBufferUsage.UNIFORM),
        storage(device, xyzw),
        storage(device, 4),
        storage(device, xyzw.length),
      ];
      return {
        run: await bestShape(gpu, atomicCullCode, buffers, xyzw.length / 4, () =>
          device.queue.writeBuffer(buffers[2], 0, new Uint32Array(1)),
        ),
        async check() {
          const [count] = new Uint32Array(await download(device, buffers[2]));
          demandVerified(geometryOf(xyzw), {
            visible: new Uint32Array(await download(device, buffers[3]), 0, count).sort(),
          });
        },
        dispose: destroyer(buffers),
      };
    },
  };
}

/** A round trip through buffers that are made beforehand. `outputs` records the work, and returns what to read back. */
function roundTripOf(
  device: GPUDevice,
  xyzw: Floats,
  input: GPUBuffer,
  outputs: (encoder: GPUCommandEncoder) => GPUBuffer[],
): Required<Pick<Runner, 'run' | 'dispose'>> & { arrays: Uint32Array[] } {
  const arrays = [new Uint32Array(xyzw.length), new Uint32Array(xyzw.length / 4)];
  const staging = arrays.map(({ byteLength: size }) =>
    device.createBuffer({ size, usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST }),
  );
  return {
    arrays,
    async run(repeats) {
      for (let i = 0; i < repeats; i++) {
        device.queue.writeBuffer(input, 0, xyzw);
        const encoder = device.createCommandEncoder();
        outputs(encoder).forEach((output, k) =>
          encoder.copyBufferToBuffer(output, 0, staging[k], 0, staging[k].size),
        );
        device.queue.submit([encoder.finish()]);
        await Promise.all(
          staging.map(async (buffer, k) => {
            await buffer.mapAsync(GPUMapMode.READ);
            arrays[k].set(new Uint32Array(buffer.getMappedRange()));
            buffer.unmap();
          }),
        );
      }
    },
    dispose: destroyer([input, ...staging]),
  };
}

/** The limit of a round trip: the job's bytes go up and come back, and no kernel runs. */
export function uploadAndReadBack({ device }: Gpu, xyzw: Floats): Contender {
  return {
    name: 'upload and read back only',
    role: 'yardstick',
    bytes: JOB_BYTES,
    setUp() {
      const input = storage(device, xyzw.byteLength);
      const trip = roundTripOf(device, xyzw, input, () => [input, input]);
      return { ...trip, check: () => demandEqual(trip.arrays[0], xyzw, 1) };
    },
  };
}

export function roundTripByHand(gpu: Gpu, xyzw: Floats): Contender {
  return {
    name: 'the same with one vertex a thread',
    role: 'peer',
    bytes: JOB_BYTES,
    setUp() {
      const job = plainJob(gpu, pipelineOf(gpu.device, plainCode), xyzw);
      const [, input, ...outputs] = job.buffers;
      const trip = roundTripOf(
        gpu.device,
        xyzw,
        input,
        (encoder) => (inPass(encoder, (pass) => job.record(pass, PLAIN_PARAMS)), outputs),
      );
      const [window, codes] = trip.arrays;
      return {
        run: trip.run,
        check: () => demandVerified(geometryOf(xyzw), { window: new Float32Array(window.buffer), codes }),
        dispose: () => [job, trip].forEach((part) => part.dispose?.()),
      };
    },
  };
}

/** The least that any answer from the GPU can cost. */
export function emptyRead({ device }: Gpu): Contender {
  return {
    name: 'an empty submit and read',
    role: 'yardstick',
    bytes: 0,
    setUp() {
      const source = storage(device, Float32Array.of(7));
      const target = device.createBuffer({
        size: 4,
        usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST,
      });
      let value = 0;
      return {
        async run(repeats) {
          for (let i = 0; i < repeats; i++) {
            const encoder = device.createCommandEncoder();
            encoder.copyBufferToBuffer(source, 0, target, 0, 4);
            device.queue.submit([encoder.finish()]);
            await target.mapAsync(GPUMapMode.READ);
            [value] = new Float32Array(target.getMappedRange());
            target.unmap();
          }
        },
        check() {
          if (value !== 7) throw new Error('It read something else.');
        },
      };
    },
  };
}
