// The `picked` output: the primitive at the cursor that is nearest the eye, and the place on it.
import hitShader from '../../../shaders/kernels/hit.wgsl';
import pointShader from '../../../shaders/kernels/pick-points.wgsl';
import { blendedPoint } from '../../geometry/homogeneous.ts';
import { vertexCount } from '../../geometry/mesh.ts';
import type { Point } from '../../math/types.ts';
import { NEEDS_CUTS, NEEDS_PICK } from '../plan/needs.ts';
import type { GpuOutput } from '../plan/output.ts';
import type { Planner } from '../plan/planner.ts';
import { withCondition } from '../plan/spatial.ts';
import { AT_CURSOR, type Step, wholeStore } from '../plan/step.ts';
import { COPY_SRC } from '../plan/usage.ts';
import { sideSteps } from '../plan/vertices.ts';
import { searchSteps } from './candidates.ts';
import { mergeBest, PICKED_BYTES, readCursorResult } from './cursor-result.ts';

/** Points are tested straight from their positions. */
function pointSteps(planner: Planner, ranges: Step['ranges']): Step[] {
  return searchSteps(planner, {
    query: AT_CURSOR,
    subject: { kind: 'primitives', stages: [], withPositions: true },
    ranges,
    filter: pointShader,
    rank: [{ shader: pointShader, entry: 'rankPoints' }],
    report: { shader: pointShader, entry: 'reportPoint' },
  });
}

/** Lines and triangles are sifted by which sides of the cursor their vertices are on, and the few that are left are met. */
function hitSteps(planner: Planner, ranges: Step['ranges']): Step[] {
  return searchSteps(planner, {
    query: AT_CURSOR,
    subject: { kind: 'primitives', stages: ['sides'], withPositions: true },
    ranges,
    // A frame that takes the spatial index needs no pass over every vertex.
    before: (isIndexed) =>
      isIndexed ? withCondition(sideSteps(planner), [AT_CURSOR], false) : sideSteps(planner),
    rank: [{ shader: hitShader, entry: 'hitCandidates' }],
    report: { shader: hitShader, entry: 'hitCandidates', isSecondPass: true },
  });
}

/** Reads the four numbers of a `Wide` of wide.wgsl, which starts at word `start`. */
function readWide(words: Int32Array, start: number): number[] {
  const numbers = [];
  for (let at = start; at < start + 4; at++) {
    const high = words[at];
    const low = words[at + 4];
    const exponent = words[at + 8];
    numbers.push((high * 2 ** 26 + low) * 2 ** exponent);
  }
  return numbers;
}

/** Adds up a `HitPoint` of candidates.wgsl, in f64. */
function readHitPoint(floats: Float32Array): Point {
  const { offsets } = hitShader.structs.HitPoint;
  const words = new Int32Array(floats.buffer);
  const first = readWide(words, offsets.first / 4);
  const second = readWide(words, offsets.second / 4);
  return blendedPoint([first, second], floats.subarray(offsets.weights / 4));
}

export const picked: GpuOutput<'picked'> = {
  name: 'picked',
  needs: NEEDS_PICK | NEEDS_CUTS,
  bytes: 12,
  plan(planner) {
    const isPoints = planner.mesh.corners === 1;
    const result = planner.output('picked', PICKED_BYTES);
    const hitPoint = planner.scratch('hit point', hitShader.structs.HitPoint.size, COPY_SRC);
    if (!isPoints) planner.scratch('sides', 4 * vertexCount(planner.mesh));
    return {
      buffers: result,
      steps() {
        const ranges = { picked: wholeStore(result), hitPoint: wholeStore(hitPoint) };
        return isPoints ? pointSteps(planner, ranges) : hitSteps(planner, ranges);
      },
      copied: () => [{ store: result }, { store: hitPoint }],
      async read(reader) {
        const [resultFloats, pointFloats] = await Promise.all([
          reader.array(Float32Array, result.size / 4, result),
          reader.array(Float32Array, hitPoint.size / 4, hitPoint),
        ]);
        return readCursorResult(resultFloats, (hit) => ({ ...hit, point: readHitPoint(pointFloats) }));
      },
    };
  },
  merge: /* @__PURE__ */ mergeBest('primitive'),
};
