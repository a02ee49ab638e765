// Turns a request into a plan: the buffers that it needs and the dispatches that it makes, as plain data.
// Planning calls no WebGPU, so a plan can be tested, counted and translated with no device.
import type { Mesh } from '../../geometry/mesh.ts';
import type { Output } from '../../geometry/outputs.ts';
import type { BatchContents } from './assembly.ts';
import { planBatches } from './batches.ts';
import { primitiveContents } from './compaction.ts';
import type { Input } from './inputs.ts';
import type { GpuOutput, PlannedOutput } from './output.ts';
import { Planner } from './planner.ts';
import { poseSteps } from './pose.ts';
import type { JobRequest } from './request.ts';
import { withCondition } from './spatial.ts';
import { IN_VIEW, type IndexPart, type IndexQuery, type Step, type Store } from './step.ts';
import type { Tuning } from './tuning.ts';
import { claimStagedStores, storesAllVertices, vertexSteps } from './vertices.ts';

export interface Plan {
  request: JobRequest<GpuOutput>;
  /** The mesh's columns, by their names. */
  inputs: Map<string, Input>;
  outputs: Map<Output, PlannedOutput>;
  /** The parts of the spatial index, if there is one. */
  indexes: IndexPart[];
  /** The queries that those parts answer. */
  queries: IndexQuery[];
  stores: Store[];
  /**
   * Where an output has an entry for each vertex, the first u32 of this store counts those of the last frame.
   */
  totals?: Store;
  /** The steps for the mesh at its largest. */
  steps: Step[];
  /** Lists the same steps, one for one, for a mesh that has fewer of anything. */
  stepsFor(live: Mesh): Step[];
  /** Plans just some of the outputs, in the same stores. */
  subset(outputs: GpuOutput[]): Plan;
}

/** Lists a frame's steps in order: the pose, the vertex passes, the batches of primitives, and all else. */
function listSteps(planner: Planner, outputs: PlannedOutput[], primitives: BatchContents): Step[] {
  const batchedOutputs = outputs.filter(({ batchSteps }) => batchSteps);
  const batches = batchedOutputs.length > 0 ? planBatches(planner, primitives) : [];

  let vertexPasses = vertexSteps(planner);
  // Where the vertex passes serve only the batches, a spatial index can stand in for them too.
  if (batches[0]?.hasSpatialIndex && !storesAllVertices(planner)) {
    const queries = batchedOutputs.map(({ query = IN_VIEW }) => query);
    vertexPasses = withCondition(vertexPasses, queries, false);
  }

  return [
    ...poseSteps(planner),
    ...vertexPasses,
    ...batches.flatMap((batch) => batchedOutputs.flatMap((output) => output.batchSteps!(batch))),
    ...outputs.flatMap((output) => output.steps?.() ?? []),
  ];
}

/** Plans a request. With a `parent`, the request is for some of that planner's outputs, in its stores. */
export function planJob(request: JobRequest<GpuOutput>, tuning: Tuning, parent?: Planner): Plan {
  const planner = new Planner(request, tuning, parent);
  const outputs = new Map(request.outputs.map((output) => [output.name, output.plan(planner)]));
  planner.refuseUnclaimed();

  // Every stage is claimed before any step is listed, so that each listing finds the same ones. The batches read
  // only those that the outputs have claimed.
  const primitives = primitiveContents(planner);
  if (request.staged) claimStagedStores(planner);

  function stepsFor(live: Mesh): Step[] {
    planner.live = live;
    return listSteps(planner, [...outputs.values()], primitives);
  }

  // Listing the steps is what gives the scratch its size. So a subset lists them twice: the first time only
  // shows which of the parent's scratch is large enough to borrow.
  if (parent) stepsFor(planner.mesh);
  const steps = stepsFor(planner.mesh);

  const indexes = [...planner.indexes.values()];
  const queries = new Set(indexes.flatMap((part) => [...part.queries]));
  return {
    request,
    inputs: planner.inputs,
    outputs,
    indexes,
    queries: [...queries],
    stores: planner.everyStore(),
    totals: planner.stores.get('totals'),
    steps,
    stepsFor,
    subset: (outputs) => planJob({ ...request, outputs, buffers: undefined }, tuning, planner),
  };
}
