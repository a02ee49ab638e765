// These contenders run clipspace on the GPU.
import type { Geometry, JobUpdate, Outputs, PrepareOptions, View } from 'clipspace';
import { engineOn } from '../../src/gpu/engine.ts';
import { tuningFor } from '../../src/gpu/plan/tuning.ts';
import type { SharedGpu } from '../gpu.ts';
import type { Contender } from '../race.ts';
import { allocateResult, checkResult, JOB_BYTES, VIEW, xyzwGeometry } from '../scene.ts';
import { countTraffic } from '../traffic.ts';

interface GpuJobOptions extends PrepareOptions {
  view?: View;
  /** The job is given this before every run, as part of the timed work. */
  update?: JobUpdate;
}

interface ResidentJobOptions extends GpuJobOptions {
  /** This becomes the contender's `bytes`. The default is that of the standard job. */
  bytes?: number;
}

/** Times a job whose input and outputs stay on the GPU. */
export function residentJob(
  gpu: SharedGpu,
  name: string,
  geometry: Geometry,
  options: ResidentJobOptions = {},
): Contender {
  const { bytes = JOB_BYTES, view = VIEW, update, ...prepareOptions } = options;
  return {
    name,
    role: 'ours',
    bytes,
    async setUp() {
      const job = await gpu.engine.prepare(geometry, prepareOptions);
      return {
        run: gpu.timed((encoder) => {
          if (update) job.update(update);
          job.encode(encoder, view);
        }),
        check: async () => checkResult(geometry, await job.read(), view),
        traffic: countTraffic(geometry, view, prepareOptions),
        dispose: () => job.destroy(),
      };
    },
  };
}

/**
 * Times the standard job in the shape of work that a real GPU is given: short threads on neighbouring memory. On a
 * software adapter, it shows how much of clipspace's lead comes from a shape that only such an adapter gets.
 */
export function hardwareShapedJob(gpu: SharedGpu, name: string, geometry: Geometry): Contender {
  return {
    ...residentJob(gpu, name, geometry),
    async setUp() {
      // With no `adapterInfo`, a device is taken for a real GPU.
      const tuning = tuningFor({ limits: gpu.device.limits } as GPUDevice);
      const engine = await engineOn(gpu.device, tuning);
      const runner = await residentJob({ ...gpu, engine }, name, geometry).setUp();
      // Its plan for a real GPU is that of the usual job, which already reports it.
      return { ...runner, traffic: undefined, dispose: () => engine.destroy() };
    },
  };
}

/** Times a job until its result has been read back. */
export function queriedJob(
  gpu: SharedGpu,
  name: string,
  geometry: Geometry,
  options: GpuJobOptions,
): Contender {
  const { view = VIEW, update, ...prepareOptions } = options;
  return {
    name,
    role: 'ours',
    bytes: 0,
    async setUp() {
      const job = await gpu.engine.prepare(geometry, prepareOptions);
      let result: Partial<Outputs>;
      return {
        async run(repeats) {
          for (let i = 0; i < repeats; i++) {
            if (update) job.update(update);
            result = await job.run(view);
          }
        },
        check: () => checkResult(geometry, result, view),
        traffic: countTraffic(geometry, view, prepareOptions),
        dispose: () => job.destroy(),
      };
    },
  };
}

/** Times `engine.transform`, which goes from an array to arrays through the GPU. */
export function roundTrip(gpu: SharedGpu, name: string, xyzw: Float32Array): Contender {
  const count = xyzw.length / 4;
  return {
    name,
    role: 'ours',
    bytes: JOB_BYTES,
    count,
    setUp() {
      const geometry = xyzwGeometry(xyzw);
      const into = allocateResult(count);
      return {
        async run(repeats) {
          for (let i = 0; i < repeats; i++) await gpu.engine.transform(geometry, VIEW, { into });
        },
        check: () => checkResult(geometry, into),
      };
    },
  };
}
