// Where a batch's kernels find its indices, its stored stages and its positions.
import { KINDS } from '../../geometry/formats.ts';
import { ASSEMBLED, type Assembly, GATHERED, STRIP } from './assembly.ts';
import { inputRange, unitOf } from './inputs.ts';
import type { Planner } from './planner.ts';
import { elementRange, wholeStore, type BufferRange, type StepFields } from './step.ts';
import { ALIGNED_ELEMENTS, type Tile } from './tiles.ts';
import { roundUp } from './usage.ts';
import { STAGE_BYTES } from './vertices.ts';

interface Place {
  job: Planner;
  assembly: Assembly;
  tile: Tile;
}

/** The vertices of an instance that it may use: with indices any, and without them a consecutive run. */
function ownVertices({
  job,
  assembly: { corners, traits, indices },
  tile: { first, count },
}: Place): [first: number, end: number] {
  const advance = traits & STRIP ? 1 : corners;
  return indices ? [0, job.mesh.positions.count] : [first * advance, (first + count - 1) * advance + corners];
}

/** Where a column is copied to, corner by corner, when it is too large to bind. */
export function gathered({ job, assembly, tile }: Place, name: string, bytes: number): BufferRange {
  return wholeStore(
    job.scratch(`gathered ${name}`, roundUp(bytes, 4) * assembly.corners * tile.instances * tile.count),
  );
}

export function indexFields({ assembly: { indices, corners, traits }, tile }: Place): StepFields {
  if (!indices) return {};
  // An assembled list is bound whole, since its count is at its start.
  const [range, skipped] =
    traits & ASSEMBLED
      ? [wholeStore(indices.store), 4 + 4 * corners * tile.first]
      : inputRange(indices, corners * tile.first, corners * tile.count);
  return { ranges: { indices: range }, params: { firstIndex: skipped / indices.bytes } };
}

export function stageFields(place: Place): StepFields {
  const [{ job, assembly, tile }, [from, to]] = [place, ownVertices(place)];
  const base = tile.firstInstance * job.live.positions.count;
  const firstVertex = base + from - ((base + from) % ALIGNED_ELEMENTS);
  const end = base + (tile.instances - 1) * job.mesh.positions.count + to;
  const ranges = assembly.stages.map((stage) => [
    stage,
    assembly.traits & GATHERED
      ? gathered(place, stage, STAGE_BYTES[stage])
      : elementRange(job.stores.get(stage)!, STAGE_BYTES[stage], firstVertex, end),
  ]);
  return { ranges: Object.fromEntries(ranges), params: { firstVertex } };
}

/** What fetch.wgsl reads. */
export function positionFields(place: Place): StepFields {
  const { job, assembly, tile } = place;
  if (!assembly.withPositions) return {};
  const matrices = job.mesh.instances && job.input(job.mesh.instances);
  const [instances, before = 0] = matrices ? inputRange(matrices, tile.firstInstance, tile.instances) : [];
  const firstMatrix = before / (matrices?.stride ?? 1);
  if (assembly.kind === 'instances') return { ranges: { instances }, params: { firstMatrix } };

  const positions = job.fetched('positions');
  const [{ kind, bytes, components }, [firstOwn, end]] = [positions, ownVertices(place)];
  const [words, firstInput, stride] =
    assembly.traits & GATHERED
      ? [gathered(place, 'positions', bytes * components), 0, roundUp(bytes * components, 4)]
      : [...inputRange(positions, firstOwn, end - firstOwn), positions.stride];
  return {
    ranges: { words, quads: unitOf(positions) === 16 ? words : undefined, instances },
    params: { kind: KINDS.indexOf(kind), bytes, components, stride, firstOwn, firstInput, firstMatrix },
  };
}
