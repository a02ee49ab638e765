// Runs plain.wgsl, which is the standard job as most people would write it. Several contenders are built on it.
import {
  createDispatcher,
  createPipeline,
  createStorageBuffer,
  destroyAll,
  download,
  upload,
} from '../gpu.ts';
import plainCode from '../kernels/plain.wgsl?raw';
import {
  checkResult,
  CODE_BYTES,
  HEIGHT,
  MODEL_TO_CLIP,
  WIDTH,
  WINDOW_BYTES,
  xyzwGeometry,
} from '../scene.ts';

export const PLAIN_WORKGROUP_SIZE = 64;

/** This is the kernel's `Params` for `VIEW`. The last two floats are padding. */
export const PLAIN_PARAMS = Float32Array.of(...MODEL_TO_CLIP, WIDTH, HEIGHT, 0, 0);

export interface PlainJob {
  positions: GPUBuffer;
  window: GPUBuffer;
  codes: GPUBuffer;
  /** Uploads `params`, and records the dispatch. */
  record(pass: GPUComputePassEncoder, params: Float32Array<ArrayBuffer>): void;
  /** Reads the outputs back, and throws if they are wrong. */
  check(): Promise<void>;
  dispose(): void;
}

export function createPlainPipeline(device: GPUDevice): GPUComputePipeline {
  return createPipeline(device, plainCode);
}

export function createPlainJob(
  device: GPUDevice,
  pipeline: GPUComputePipeline,
  xyzw: Float32Array<ArrayBuffer>,
): PlainJob {
  const vertexCount = xyzw.length / 4;
  const uniforms = createStorageBuffer(device, PLAIN_PARAMS.byteLength, GPUBufferUsage.UNIFORM);
  const positions = upload(device, xyzw);
  const window = createStorageBuffer(device, WINDOW_BYTES * vertexCount);
  const codes = createStorageBuffer(device, CODE_BYTES * vertexCount);
  const buffers = [uniforms, positions, window, codes];
  const dispatch = createDispatcher(device, pipeline, buffers, Math.ceil(vertexCount / PLAIN_WORKGROUP_SIZE));
  return {
    positions,
    window,
    codes,
    record(pass, params) {
      device.queue.writeBuffer(uniforms, 0, params);
      dispatch(pass);
    },
    async check() {
      checkResult(xyzwGeometry(xyzw), {
        window: new Float32Array(await download(device, window)),
        codes: new Uint32Array(await download(device, codes)),
      });
    },
    dispose: () => destroyAll(buffers),
  };
}
