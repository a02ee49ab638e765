import listShader from '../../../shaders/kernels/candidates.wgsl';
import hitShader from '../../../shaders/kernels/hit.wgsl';
import pointShader from '../../../shaders/kernels/pick-points.wgsl';
import { blendedPoint } from '../../geometry/homogeneous.ts';
import { vertexCount } from '../../geometry/mesh.ts';
import type { Picked } from '../../geometry/outputs.ts';
import type { Point } from '../../math/types.ts';
import type { Batch } from '../plan/batch.ts';
import { batchesOf } from '../plan/batches.ts';
import { assemblySteps } from '../plan/gather.ts';
import { WORD } from '../plan/compaction.ts';
import { NEEDS_CURSOR, NEEDS_CUTS } from '../plan/needs.ts';
import type { Planner } from '../plan/planner.ts';
import type { GpuOutput, Reader } from '../plan/output.ts';
import { sizeStep } from '../plan/size.ts';
import { eitherWay, onWay, probeSteps } from '../plan/spatial.ts';
import { AT_CURSOR, entire, type Step, stepOf, type Store, withLengths } from '../plan/step.ts';
import { COPY_SRC, INDIRECT } from '../plan/usage.ts';
import { sideSteps } from '../plan/vertices.ts';

/** The key that the GPU ranked each result by, for choosing among chunks. */
const nearness = /* @__PURE__ */ new WeakMap<Picked, number>();

/** Fills the list of candidates. */
function listSteps(batch: Batch, indexed: boolean, ranges: Step['ranges']): Step[] {
  const { mesh, tuning } = batch.job;
  const isPoint = mesh.corners === 1;
  const shader = isPoint ? pointShader : listShader;
  if (indexed)
    return probeSteps(batch, AT_CURSOR, shader, isPoint ? 'filterFound' : 'probeCandidates', { ranges });
  const SPAN = tuning.software ? WORD : 1;
  const entry = isPoint ? (tuning.software ? 'filterWords' : 'filterEach') : 'listCandidates';
  const step = batch.step(shader, entry, batch.room / SPAN, { constants: { SPAN }, ranges });
  const sizes = { words: 4, quads: 16, indices: 4, sides: 4 };
  return [...assemblySteps(batch), batch.isFixed ? withLengths(step, sizes) : step];
}

function batchSteps(batch: Batch, result: Store): Step[] {
  const { job, room } = batch;
  const { Candidates, Candidate } = listShader.structs;
  const list = job.filled('candidates', [0, 0, 0, 0], Candidates.offsets.list + Candidate.size * (room + 1));
  const indirect = job.scratch('testers', 12, INDIRECT);
  const ranges = {
    candidates: entire(list),
    picked: entire(result),
    hitPoint: entire(job.stores.get('hit point')!),
  };
  const choose = batch.step(listShader, 'chooseLowest', 0, { ranges, indirect });
  return [
    ...eitherWay(batch, AT_CURSOR, (indexed) => listSteps(batch, indexed, ranges)),
    sizeStep(list, indirect),
    ...(job.mesh.corners === 1
      ? [
          batch.step(pointShader, 'rankPoints', 0, { ranges, indirect }),
          choose,
          batch.step(pointShader, 'reportPoint', 1, { ranges }),
        ]
      : [
          batch.step(hitShader, 'hitCandidates', 0, { ranges, indirect }),
          choose,
          batch.step(hitShader, 'hitCandidates', 1, { ranges, params: { outputCount: 1 } }),
        ]),
  ];
}

function stepsOf(job: Planner, result: Store): Step[] {
  const stages = job.mesh.corners > 1 ? (['sides'] as const) : [];
  const batches = batchesOf(job, {
    things: 'primitives',
    stages: [...stages],
    withPositions: true,
    listed: listShader.structs.Candidate.size,
  });
  if (batches[0].room === 0)
    return [stepOf(listShader, 'pickNothing', 1, { ranges: { picked: entire(result) } })];
  const sides = stages.length > 0 ? sideSteps(job) : [];
  return [
    ...(batches[0].isIndexed ? onWay(sides, AT_CURSOR, false) : sides),
    ...batches.flatMap((batch) => batchSteps(batch, result)),
  ];
}

/** From a `HitPoint` of candidates.wgsl. */
function pointOf(floats: Float32Array): Point {
  const [words, at] = [new Int32Array(floats.buffer), hitShader.structs.HitPoint.offsets];
  const corners = [at.first / 4, at.second / 4].map((start) =>
    [0, 1, 2, 3].map((i) => (words[start + i] * 2 ** 26 + words[start + 4 + i]) * 2 ** words[start + 8 + i]),
  );
  return blendedPoint(corners, floats.subarray(at.weights / 4));
}

async function read(reader: Reader, result: Store, point: Store): Promise<Required<Picked> | null> {
  const { offsets } = hitShader.structs.Picked;
  const [floats, wide] = await Promise.all(
    [result, point].map((store) => reader.array(Float32Array, store.size / 4, store)),
  );
  const words = new Uint32Array(floats.buffer);
  const [[x, y, depth, found], [a, b, c]] = [offsets.window, offsets.weights].map((at) =>
    floats.subarray(at / 4),
  );
  if (!found) return null;
  const value: Required<Picked> = {
    primitive: words[offsets.primitive / 4],
    window: [x, y, depth],
    weights: [a, b, c],
    point: pointOf(wide),
  };
  nearness.set(value, words[offsets.nearness / 4]);
  return value;
}

export const picked: GpuOutput<'picked'> = {
  name: 'picked',
  needs: NEEDS_CURSOR | NEEDS_CUTS,
  bytes: 12,
  plan(job) {
    const result = job.output('picked', hitShader.structs.Picked.size);
    const point = job.scratch('hit point', hitShader.structs.HitPoint.size, COPY_SRC);
    if (job.mesh.corners > 1) job.scratch('sides', 4 * vertexCount(job.mesh));
    return {
      buffers: result,
      steps: () => stepsOf(job, result),
      copied: () => [{ store: result }, { store: point }],
      read: (reader) => read(reader, result, point),
    };
  },
  merge(parts, firsts) {
    const keys = parts.map((part) => (part ? nearness.get(part)! : 0));
    const best = keys.reduce((best, key, i) => (key > keys[best] ? i : best), 0);
    return parts[best] ? { ...parts[best], primitive: firsts[best] + parts[best].primitive } : null;
  },
};
