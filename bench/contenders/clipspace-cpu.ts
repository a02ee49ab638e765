// These contenders run clipspace on the CPU.
import {
  type Geometry,
  type Outputs,
  prepareCpu,
  type PrepareOptions,
  transformCpu,
  verify,
  type View,
} from 'clipspace';
import type { Contender, Runner } from '../race.ts';
import { allocateResult, checkResult, JOB_BYTES, VIEW, xyzwGeometry } from '../scene.ts';

/** A clip code has this bit when its vertex is behind the eye. */
const BEHIND_EYE_BIT = 64;

/** Times a function that does the standard job, by filling `window` and `codes`. The CPU libraries use this too. */
export function cpuLoop(
  xyzw: Float32Array,
  fill: (xyzw: Float32Array, window: Float32Array, codes: Uint32Array) => void,
): Runner {
  const into = allocateResult(xyzw.length / 4);
  return {
    run(repeats) {
      for (let i = 0; i < repeats; i++) fill(xyzw, into.window, into.codes);
    },
    check: () => checkResult(xyzwGeometry(xyzw), into),
  };
}

/** Times `transformCpu` on the standard job, in the same loop as the CPU libraries. */
export function transformCpuLoop(xyzw: Float32Array): Contender {
  return {
    name: 'transformCpu',
    role: 'ours',
    bytes: JOB_BYTES,
    setUp: () =>
      cpuLoop(xyzw, (data, window, codes) => {
        transformCpu(xyzwGeometry(data), VIEW, { into: { window, codes } });
      }),
  };
}

/** Times `transformCpu` on any geometry and outputs. Each run reuses the arrays of an earlier result. */
export function cpuTransform(
  name: string,
  geometry: Geometry,
  options: Parameters<typeof transformCpu>[2] = {},
  view: View = VIEW,
): Contender {
  return {
    name,
    role: 'ours',
    bytes: 0,
    setUp() {
      const into = transformCpu(geometry, view, options);
      let result = into;
      return {
        run(repeats) {
          for (let i = 0; i < repeats; i++) result = transformCpu(geometry, view, { ...options, into });
        },
        check: () => checkResult(geometry, result, view),
      };
    },
  };
}

/** Times a job from `prepareCpu`, which takes the views in turn. */
export function cpuJob(name: string, geometry: Geometry, views: View[], options: PrepareOptions): Contender {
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
          // Counting up to -1 ends every run on the last view, which is the one that is checked.
          for (let i = -repeats; i < 0; i++) {
            const view = views.at(i % views.length)!;
            result = job.run(view, { into });
          }
        },
        check: () => checkResult(geometry, result, views.at(-1)),
        dispose: () => job.destroy(),
      };
    },
  };
}

/** Times `verify` on a right result, and checks that it catches a wrong one. */
export function verifier(xyzw: Float32Array): Contender {
  return {
    name: 'verify',
    role: 'ours',
    bytes: JOB_BYTES,
    setUp() {
      const geometry = xyzwGeometry(xyzw);
      const result = transformCpu(geometry, VIEW);
      return {
        run(repeats) {
          for (let i = 0; i < repeats; i++) checkResult(geometry, result);
        },
        check() {
          const codes = result.codes.slice();
          codes[codes.length - 1] ^= BEHIND_EYE_BIT;
          const verdict = verify(geometry, VIEW, { ...result, codes });
          if (verdict.ok) throw new Error('It missed a wrong code in the last vertex.');
        },
      };
    },
  };
}
