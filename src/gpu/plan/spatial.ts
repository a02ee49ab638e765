// Plans the stores of a spatial index, and the steps that ask it which primitives a query can reach.
import shader from '../../../shaders/kernels/index.wgsl';
import regionShader from '../../../shaders/kernels/region-leaves.wgsl';
import { isWide } from '../../geometry/formats.ts';
import { BOX_FLOATS } from '../../spatial/boxes.ts';
import { treeForGpu } from '../../spatial/tree-shape.ts';
import type { Batch } from './batch.ts';
import type { Shader } from './shader.ts';
import { DISPATCH_ARGUMENT_BYTES, sizeStep } from './size.ts';
import {
  type BufferRange,
  IN_REGION,
  type IndexPart,
  type IndexQuery,
  type Step,
  type StepFields,
  wholeStore,
} from './step.ts';
import { COPY_DST, INDIRECT } from './usage.ts';

/**
 * Makes steps conditional. If `indexed`, they run in the frames in which the spatial index answers all of
 * these queries. If not, they run in all other frames.
 */
export function withCondition(steps: Step[], queries: IndexQuery[], indexed: boolean): Step[] {
  let queryBits = 0;
  for (const query of queries) queryBits |= 1 << query;
  const condition = { queries: queryBits, indexed };
  return steps.map((step) => ({ ...step, condition }));
}

/**
 * Plans a batch's plain steps. If it has a spatial index, it also gets steps that use that in their place.
 */
export function plainAndIndexedSteps(
  batch: Batch,
  query: IndexQuery,
  planSteps: (indexed: boolean) => Step[],
): Step[] {
  const plain = planSteps(false);
  if (!batch.hasSpatialIndex) return plain;
  const indexed = planSteps(true);
  return [...withCondition(plain, [query], false), ...withCondition(indexed, [query], true)];
}

/** Finds or creates the part of the index that holds a batch. Batches of other instances share it. */
function claimIndexPart({ planner, tile, assembly }: Batch): IndexPart {
  const isOfPrimitives = assembly.corners > 1 || !!assembly.indices;
  const name = `${isOfPrimitives ? 'primitives' : 'vertices'} ${tile.first} to ${tile.first + tile.count}`;
  const existing = planner.indexes.get(name);
  if (existing) return existing;

  const [nodes, leaves] = treeForGpu(tile.count).levels;
  // The origin takes the place of one box.
  const boxCount = 1 + nodes + leaves;
  const part: IndexPart = {
    isOfPrimitives,
    first: tile.first,
    capacity: tile.count,
    order: planner.scratch(`order of ${name}`, 4 * tile.count, COPY_DST),
    boxes: planner.scratch(`boxes of ${name}`, 4 * BOX_FLOATS * boxCount, COPY_DST),
    queries: new Set(),
  };
  planner.indexes.set(name, part);
  return part;
}

/**
 * Claims a `Found` of leaves.wgsl: two counters, and then a list that can hold every leaf of every instance.
 */
function claimLeafList({ planner, tile }: Batch, name: string, leaves: number): BufferRange {
  const counters = [0, 0];
  const words = counters.length + leaves * tile.instances;
  return wholeStore(planner.filledScratch(`${name} leaves`, counters, 4 * words));
}

/**
 * Finds the leaves that a query reaches, and runs a probe on their primitives. The probe is an entry point
 * of a shader that includes leaves.wgsl, and `probeFields` are its further fields.
 */
export function probeSteps(
  batch: Batch,
  query: IndexQuery,
  probeShader: Shader,
  probeEntry: string,
  probeFields: StepFields,
): Step[] {
  const { planner, tile, liveTile } = batch;
  const { software } = planner.tuning;
  const { perLeaf, levels } = treeForGpu(tile.count);
  const [nodes, leaves] = levels;
  const part = claimIndexPart(batch);
  part.queries.add(query);

  const found = claimLeafList(batch, 'found', leaves);
  const indirect = planner.scratch('probes', DISPATCH_ARGUMENT_BYTES, INDIRECT);
  const treeFields = {
    constants: { WIDE: isWide(planner.mesh.positions), FOCUS: query, BY_NODE: software },
    ranges: { order: wholeStore(part.order), boxes: wholeStore(part.boxes), found },
    params: { indexed: tile.count, liveIndexedCount: liveTile.count, perLeaf, leaves },
  };

  /** Runs a kernel over a list of leaves, in a dispatch that is sized on the GPU. */
  function forEachLeaf(
    list: BufferRange,
    threadsPerLeaf: number,
    kernelShader: Shader,
    entry: string,
    ...fields: StepFields[]
  ): Step[] {
    const listFields = { ranges: { found: list }, indirect };
    return [
      sizeStep(list.store, indirect, threadsPerLeaf),
      batch.step(kernelShader, entry, 0, treeFields, listFields, ...fields),
    ];
  }

  const threadsPerInstance = software ? nodes : leaves;
  const findLeaves = batch.step(shader, 'findLeaves', threadsPerInstance * tile.instances, treeFields);
  if (query !== IN_REGION) {
    return [findLeaves, ...forEachLeaf(found, perLeaf, probeShader, probeEntry, probeFields)];
  }

  // Only the leaves that lie partly in a region need the probe. Those wholly in it are marked with no test.
  const partly = claimLeafList(batch, 'partly held', leaves);
  const wholly = claimLeafList(batch, 'wholly held', leaves);
  const threadsPerLeaf = software ? 1 : perLeaf;
  const markFields = { params: { threadsPerLeaf } };
  return [
    findLeaves,
    ...forEachLeaf(found, 1, regionShader, 'sortLeaves', { ranges: { partly, wholly } }),
    ...forEachLeaf(partly, perLeaf, probeShader, probeEntry, probeFields),
    ...forEachLeaf(wholly, threadsPerLeaf, regionShader, 'markLeaves', probeFields, markFields),
  ];
}
