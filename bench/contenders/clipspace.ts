import {
  type Geometry,
  type JobUpdate,
  type Outputs,
  prepareCpu,
  type PrepareOptions,
  transformCpu,
  verify,
  type View,
} from 'clipspace';
import type { Gpu } from '../gpu.ts';
import type { Contender } from '../race.ts';
import { demandVerified, geometryOf, JOB_BYTES, VIEW } from '../scene.ts';
import { countTraffic } from '../traffic.ts';

export interface JobSetup extends PrepareOptions {
  bytes?: number;
  view?: View;
  /** Given to the job before every encode. */
  update?: JobUpdate;
}

/** A job whose input and outputs stay on the GPU. */
export function resident(
  gpu: Gpu,
  name: string,
  build: () => Geometry,
  { bytes = JOB_BYTES, view = VIEW, update, ...options }: JobSetup = {},
): Contender {
  return {
    name,
    role: 'ours',
    bytes,
    async setUp() {
      const geometry = build();
      const job = await gpu.engine.prepare(geometry, options);
      return {
        run: gpu.timed((encoder) => {
          if (update) job.update(update);
          job.encode(encoder, view);
        }),
        check: async () => demandVerified(geometry, await job.read(), view),
        traffic: countTraffic(geometry, view, options),
        dispose: () => job.destroy(),
      };
    },
  };
}

/** A job that is asked a question, timed until the answer has been read. */
export function answered(
  gpu: Gpu,
  name: string,
  geometry: Geometry,
  view: View,
  { update, ...options }: JobSetup,
): Contender {
  return {
    name,
    role: 'ours',
    bytes: 0,
    async setUp() {
      const job = await gpu.engine.prepare(geometry, options);
      let result: Partial<Outputs>;
      return {
        async run(repeats) {
          for (let i = 0; i < repeats; i++) {
            if (update) job.update(update);
            result = await job.run(view);
          }
        },
        check: () => demandVerified(geometry, result, view),
        traffic: countTraffic(geometry, view, options),
        dispose: () => job.destroy(),
      };
    },
  };
}

/** The same of a job on the CPU, which takes the views in turn and ends with the last. */
export function answeredOnCpu(
  name: string,
  geometry: Geometry,
  views: View[],
  options: PrepareOptions,
): Contender {
  return {
    name,
    role: 'ours',
    bytes: 0,
    async setUp() {
      const job = await prepareCpu(geometry, options);
      const into = job.run(views[0]);
      let result: Partial<Outputs>;
      return {
        run(repeats) {
          for (let i = -repeats; i < 0; i++) result = job.run(views.at(i % views.length)!, { into });
        },
        check: () => demandVerified(geometry, result, views.at(-1)),
        dispose: () => job.destroy(),
      };
    },
  };
}

function emptyResult(count: number): { window: Float32Array; codes: Uint32Array } {
  return { window: new Float32Array(4 * count), codes: new Uint32Array(count) };
}

/** From an array to arrays, through the GPU. */
export function roundTrip(gpu: Gpu, name: string, build: () => Float32Array, count: number): Contender {
  return {
    name,
    role: 'ours',
    bytes: JOB_BYTES,
    count,
    setUp() {
      const [geometry, into] = [geometryOf(build()), emptyResult(count)];
      return {
        async run(repeats) {
          for (let i = 0; i < repeats; i++) await gpu.engine.transform(geometry, VIEW, { into });
        },
        check: () => demandVerified(geometry, into),
      };
    },
  };
}

/** A synchronous function that fills `window` and `codes`. */
export function onCpu(
  name: string,
  role: Contender['role'],
  xyzw: Float32Array,
  fill: (xyzw: Float32Array, window: Float32Array, codes: Uint32Array) => void,
): Contender {
  return {
    name,
    role,
    bytes: JOB_BYTES,
    setUp() {
      const into = emptyResult(xyzw.length / 4);
      return {
        run(repeats) {
          for (let i = 0; i < repeats; i++) fill(xyzw, into.window, into.codes);
        },
        check: () => demandVerified(geometryOf(xyzw), into),
      };
    },
  };
}

export function simd(xyzw: Float32Array): Contender {
  return onCpu(
    'transformCpu',
    'ours',
    xyzw,
    (data, window, codes) => void transformCpu(geometryOf(data), VIEW, { into: { window, codes } }),
  );
}

export function verifier(xyzw: Float32Array): Contender {
  return {
    name: 'verify',
    role: 'ours',
    bytes: JOB_BYTES,
    setUp() {
      const geometry = geometryOf(xyzw);
      const result = transformCpu(geometry, VIEW);
      return {
        run(repeats) {
          for (let i = 0; i < repeats; i++) demandVerified(geometry, result);
        },
        check() {
          const codes = result.codes.with(-1, result.codes.at(-1)! ^ 64);
          if (verify(geometry, VIEW, { ...result, codes }).ok)
            throw new Error('It missed a wrong code in the last vertex.');
        },
      };
    },
  };
}
