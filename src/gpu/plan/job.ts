// A whole request as plain data. Planning calls no WebGPU.
import type { Mesh } from '../../geometry/mesh.ts';
import type { Output } from '../../geometry/outputs.ts';
import { primitiveBatches } from './compaction.ts';
import type { Input } from './inputs.ts';
import { Planner } from './planner.ts';
import { poseSteps } from './pose.ts';
import type { GpuOutput, PlannedOutput } from './output.ts';
import type { Request } from './request.ts';
import { onWay } from './spatial.ts';
import { IN_VIEW, type IndexPart, type Query, type Step, type Store } from './step.ts';
import type { Tuning } from './tuning.ts';
import { storesAllVertices, vertexSteps } from './vertices.ts';

export interface Plan {
  request: Request<GpuOutput>;
  inputs: Map<string, Input>;
  outputs: Map<Output, PlannedOutput>;
  indexes: IndexPart[];
  /** What they are asked. */
  queries: Query[];
  stores: Store[];
  /** Its first u32 is the number of vertices in the last frame, where an output has an entry for each. */
  totals?: Store;
  steps: Step[];
  /** The same steps, one for one, for a mesh that has fewer of anything. */
  stepsFor(live: Mesh): Step[];
  /** The plan of just some of its outputs, in the same buffers. */
  subset(outputs: GpuOutput[]): Plan;
}

export function planJob(request: Request<GpuOutput>, tuning: Tuning, whole?: Planner): Plan {
  const job = new Planner(request, tuning, whole);
  const outputs = new Map(request.outputs.map((output) => [output.name, output.plan(job)]));
  job.refuseUnclaimed();
  const planned = [...outputs.values()];
  const batched = planned.filter(({ batchSteps }) => batchSteps);
  const queries = batched.map(({ query = IN_VIEW }) => query);
  const stepsFor = (live: Mesh): Step[] => {
    job.live = live;
    const batches = batched.length > 0 ? primitiveBatches(job) : [];
    // Where the vertex passes serve only the batches, a spatial index can stand in for them too.
    const vertices =
      batches[0]?.isIndexed && !storesAllVertices(job)
        ? onWay(vertexSteps(job), queries, false)
        : vertexSteps(job);
    return [
      ...poseSteps(job),
      ...vertices,
      ...batches.flatMap((batch) => batched.flatMap((output) => output.batchSteps!(batch))),
      ...planned.flatMap((output) => output.steps?.() ?? []),
    ];
  };
  // Listing the steps gives the scratch its size, and shows which of it can be borrowed.
  if (whole) stepsFor(job.mesh);
  const steps = stepsFor(job.mesh);
  const indexes = [...job.indexes.values()];
  return {
    request,
    inputs: job.inputs,
    outputs,
    indexes,
    queries: [...new Set(indexes.flatMap(({ queries }) => [...queries]))],
    stores: job.everyStore(),
    totals: job.stores.get('totals'),
    steps,
    stepsFor,
    subset: (outputs) => planJob({ ...request, outputs, given: undefined }, tuning, job),
  };
}
