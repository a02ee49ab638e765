import hitShader from '../../../shaders/kernels/hit.wgsl';
import pointShader from '../../../shaders/kernels/pick-points.wgsl';
import { blendedPoint } from '../../geometry/homogeneous.ts';
import { vertexCount } from '../../geometry/mesh.ts';
import type { Point } from '../../math/types.ts';
import { NEEDS_CURSOR, NEEDS_CUTS } from '../plan/needs.ts';
import type { GpuOutput } from '../plan/output.ts';
import type { Planner } from '../plan/planner.ts';
import { onWay } from '../plan/spatial.ts';
import { AT_CURSOR, wholeStore, type Step } from '../plan/step.ts';
import { COPY_SRC } from '../plan/usage.ts';
import { sideSteps } from '../plan/vertices.ts';
import { mergeBest, PICKED_BYTES, resultOf, searchSteps } from './candidates.ts';

function stepsOf(job: Planner, ranges: Step['ranges']): Step[] {
  const isPoint = job.mesh.corners === 1;
  return searchSteps(job, {
    query: AT_CURSOR,
    subject: { kind: 'primitives', stages: isPoint ? [] : ['sides'], withPositions: true },
    ranges,
    ...(isPoint
      ? {
          filter: pointShader,
          rank: [[pointShader, 'rankPoints', 0]],
          report: [pointShader, 'reportPoint', 0],
        }
      : {
          before: (isIndexed) => (isIndexed ? onWay(sideSteps(job), [AT_CURSOR], false) : sideSteps(job)),
          rank: [[hitShader, 'hitCandidates', 0]],
          report: [hitShader, 'hitCandidates', 1],
        }),
  });
}

/** From a `HitPoint` of candidates.wgsl. */
function pointOf(floats: Float32Array): Point {
  const [words, at] = [new Int32Array(floats.buffer), hitShader.structs.HitPoint.offsets];
  const corners = [at.first / 4, at.second / 4].map((start) =>
    [0, 1, 2, 3].map((i) => (words[start + i] * 2 ** 26 + words[start + 4 + i]) * 2 ** words[start + 8 + i]),
  );
  return blendedPoint(corners, floats.subarray(at.weights / 4));
}

export const picked: GpuOutput<'picked'> = {
  name: 'picked',
  needs: NEEDS_CURSOR | NEEDS_CUTS,
  bytes: 12,
  plan(job) {
    const result = job.output('picked', PICKED_BYTES);
    const point = job.scratch('hit point', hitShader.structs.HitPoint.size, COPY_SRC);
    if (job.mesh.corners > 1) job.scratch('sides', 4 * vertexCount(job.mesh));
    return {
      buffers: result,
      steps: () => stepsOf(job, { picked: wholeStore(result), hitPoint: wholeStore(point) }),
      copied: () => [{ store: result }, { store: point }],
      async read(reader) {
        const [floats, wide] = await Promise.all(
          [result, point].map((store) => reader.array(Float32Array, store.size / 4, store)),
        );
        return resultOf(floats, (hit) => ({ ...hit, point: pointOf(wide) }));
      },
    };
  },
  merge: /* @__PURE__ */ mergeBest('primitive'),
};
