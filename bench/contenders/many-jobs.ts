// These contenders show what it costs the CPU to record many small jobs in one pass.
import type { SharedGpu } from '../gpu.ts';
import type { Contender, Runner } from '../race.ts';
import { checkResult, VIEW, xyzwGeometry } from '../scene.ts';
import { createPlainJob, createPlainPipeline, PLAIN_PARAMS } from './plain-job.ts';

/** Makes a run that times only `record`, and leaves out submitting and waiting. */
function timeRecording(device: GPUDevice, record: (pass: GPUComputePassEncoder) => void): Runner['run'] {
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

export function encodeJobs({ device, engine }: SharedGpu, xyzw: Float32Array, jobCount: number): Contender {
  return {
    name: 'job.encode',
    role: 'ours',
    bytes: 0,
    async setUp() {
      const preparations = Array.from({ length: jobCount }, () => engine.prepare(xyzwGeometry(xyzw)));
      const jobs = await Promise.all(preparations);
      return {
        run: timeRecording(device, (pass) => {
          jobs.forEach((job) => job.encode(pass, VIEW));
        }),
        async check() {
          const results = await Promise.all(jobs.map((job) => job.read()));
          for (const result of results) checkResult(xyzwGeometry(xyzw), result);
        },
        dispose: () => jobs.forEach((job) => job.destroy()),
      };
    },
  };
}

/** Multiplies column-major 4×4 matrices with no allocation. `product` may be `b`, but not `a`. */
function multiplyInto(a: Float64Array, b: Float64Array, product: Float64Array): void {
  for (let column = 0; column < 16; column += 4) {
    const x = b[column];
    const y = b[column + 1];
    const z = b[column + 2];
    const w = b[column + 3];
    for (let row = 0; row < 4; row++) {
      product[column + row] = a[row] * x + a[4 + row] * y + a[8 + row] * z + a[12 + row] * w;
    }
  }
}

/** This contender multiplies the view's three matrices for each job, as `encode` must, but validates nothing. */
export function encodeByHand(
  { device }: SharedGpu,
  xyzw: Float32Array<ArrayBuffer>,
  jobCount: number,
): Contender {
  return {
    name: 'uniform write and dispatch',
    role: 'yardstick',
    bytes: 0,
    setUp() {
      const pipeline = createPlainPipeline(device);
      const jobs = Array.from({ length: jobCount }, () => createPlainJob(device, pipeline, xyzw));
      const params = PLAIN_PARAMS.slice();
      const product = new Float64Array(16);
      const projection = VIEW.projection as Float64Array;
      const orientation = VIEW.orientation as Float64Array;
      const model = VIEW.model as Float64Array;
      return {
        run: timeRecording(device, (pass) => {
          jobs.forEach((job) => {
            multiplyInto(orientation, model, product);
            multiplyInto(projection, product, product);
            params.set(product);
            job.record(pass, params);
          });
        }),
        async check() {
          await Promise.all(jobs.map((job) => job.check()));
        },
        dispose: () => jobs.forEach((job) => job.dispose()),
      };
    },
  };
}
