// The buffers of a spatial index, and the steps that find a batch's leaves in view.
import shader from '../../../shaders/kernels/index.wgsl';
import regionShader from '../../../shaders/kernels/region-leaves.wgsl';
import { isWide } from '../../geometry/formats.ts';
import { BOX_FLOATS, treeForGpu } from '../../spatial/build.ts';
import type { Batch } from './batch.ts';
import type { Shader } from './shader.ts';
import { sizeStep } from './size.ts';
import {
  wholeStore,
  IN_REGION,
  type IndexPart,
  type Query,
  type BufferRange,
  type Step,
  type StepFields,
} from './step.ts';
import { COPY_DST, INDIRECT } from './usage.ts';

export function onWay(steps: Step[], queries: Query[], indexed: boolean): Step[] {
  const way = { queries: queries.reduce((bits: number, query) => bits | (1 << query), 0), indexed };
  return steps.map((step) => ({ ...step, way }));
}

/** A batch's steps: the plain ones alone, or where it has an index, both ways. */
export function plainAndIndexedSteps(
  batch: Batch,
  query: Query,
  steps: (indexed: boolean) => Step[],
): Step[] {
  return batch.isIndexed
    ? [false, true].flatMap((indexed) => onWay(steps(indexed), [query], indexed))
    : steps(false);
}

function partOf({ job, tile, assembly }: Batch): IndexPart {
  const assembled = assembly.corners > 1 || !!assembly.indices;
  const name = `${assembled ? 'primitives' : 'vertices'} ${tile.first} to ${tile.first + tile.count}`;
  const [nodes, leaves] = treeForGpu(tile.count).levels;
  const part = job.indexes.get(name) ?? {
    assembled,
    first: tile.first,
    room: tile.count,
    order: job.scratch(`order of ${name}`, 4 * tile.count, COPY_DST),
    boxes: job.scratch(`boxes of ${name}`, 4 * BOX_FLOATS * (1 + nodes + leaves), COPY_DST),
    queries: new Set(),
  };
  job.indexes.set(name, part);
  return part;
}

/** Finds the leaves that a query reaches, and runs a kernel that includes leaves.wgsl on their primitives. */
export function probeSteps(
  batch: Batch,
  query: Query,
  probe: Shader,
  entry: string,
  own: StepFields,
): Step[] {
  const { job, tile } = batch;
  const part = partOf(batch);
  part.queries.add(query);
  const { perLeaf, levels } = treeForGpu(tile.count);
  const [nodes, leaves] = levels;
  const listOf = (name: string): BufferRange =>
    wholeStore(job.filled(`${name} leaves`, [0, 0], 8 + 4 * leaves * tile.instances));
  const [found, indirect, BY_NODE] = [
    listOf('found'),
    job.scratch('probes', 12, INDIRECT),
    job.tuning.software,
  ];
  const shared = {
    constants: { WIDE: isWide(job.mesh.positions), FOCUS: query, BY_NODE },
    ranges: { order: wholeStore(part.order), boxes: wholeStore(part.boxes), found },
    params: { indexed: tile.count, indexedNow: batch.now.count, perLeaf, leaves },
  };
  const forEach = (
    list: BufferRange,
    threads: number,
    kernel: Shader,
    name: string,
    ...fields: StepFields[]
  ): Step[] => [
    sizeStep(list.store, indirect, threads),
    batch.step(kernel, name, 0, shared, { ranges: { found: list }, indirect }, ...fields),
  ];
  const find = batch.step(shader, 'findLeaves', (BY_NODE ? nodes : leaves) * tile.instances, shared);
  if (query !== IN_REGION) return [find, ...forEach(found, perLeaf, probe, entry, own)];

  const [partly, wholly, span] = [listOf('partly held'), listOf('wholly held'), BY_NODE ? 1 : perLeaf];
  return [
    find,
    ...forEach(found, 1, regionShader, 'sortLeaves', { ranges: { partly, wholly } }),
    ...forEach(partly, perLeaf, probe, entry, own),
    ...forEach(wholly, span, regionShader, 'markLeaves', own, { params: { span } }),
  ];
}
