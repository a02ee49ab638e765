// The CPU's cost of recording many small jobs in one pass. Submitting and waiting are not timed.
import { mat4 } from 'wgpu-matrix';
import { type Gpu, pipelineOf } from '../gpu.ts';
import plainCode from '../kernels/plain.wgsl?raw';
import type { Contender, Runner } from '../race.ts';
import { demandVerified, geometryOf, VIEW } from '../scene.ts';
import { PLAIN_PARAMS, plainJob } from './by-hand.ts';

function frames({ device }: Gpu, record: (pass: GPUComputePassEncoder) => void): Runner['run'] {
  return async (repeats) => {
    let time = 0;
    for (let i = 0; i < repeats; i++) {
      const encoder = device.createCommandEncoder();
      const pass = encoder.beginComputePass();
      const start = performance.now();
      record(pass);
      time += performance.now() - start;
      pass.end();
      device.queue.submit([encoder.finish()]);
      await device.queue.onSubmittedWorkDone();
    }
    return { time };
  };
}

export function encodeJobs(gpu: Gpu, xyzw: Float32Array, count: number): Contender {
  return {
    name: 'job.encode',
    role: 'ours',
    bytes: 0,
    async setUp() {
      const jobs = await Promise.all(
        Array.from({ length: count }, () => gpu.engine.prepare(geometryOf(xyzw))),
      );
      return {
        run: frames(gpu, (pass) => jobs.forEach((job) => job.encode(pass, VIEW))),
        check: async () =>
          (await Promise.all(jobs.map((job) => job.read()))).forEach((result) =>
            demandVerified(geometryOf(xyzw), result),
          ),
        dispose: () => jobs.forEach((job) => job.destroy()),
      };
    },
  };
}

/** It multiplies the view's three matrices for each job, as `encode` must, but checks nothing. */
export function encodeByHand(gpu: Gpu, xyzw: Float32Array<ArrayBuffer>, count: number): Contender {
  return {
    name: 'uniform write and dispatch',
    role: 'yardstick',
    bytes: 0,
    setUp() {
      const pipeline = pipelineOf(gpu.device, plainCode);
      const jobs = Array.from({ length: count }, () => plainJob(gpu, pipeline, xyzw));
      const [params, product] = [PLAIN_PARAMS.slice(), new Float64Array(16)];
      const [projection, orientation, model] = [
        VIEW.projection,
        VIEW.orientation,
        VIEW.model,
      ] as Float64Array[];
      return {
        run: frames(gpu, (pass) =>
          jobs.forEach((job) => {
            params.set(mat4.multiply(mat4.multiply(projection, orientation, product), model, product));
            job.record(pass, params);
          }),
        ),
        check: async () => void (await Promise.all(jobs.map((job) => job.check()))),
        dispose: () => jobs.forEach((job) => job.dispose?.()),
      };
    },
  };
}
