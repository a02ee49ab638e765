// A whole request as plain data. Planning calls no WebGPU.
import type { Column } from '../../geometry/column.ts';
import type { Output } from '../../geometry/outputs.ts';
import { batchesOf } from './batches.ts';
import type { Input } from './inputs.ts';
import { Planner } from './planner.ts';
import type { PlannedOutput, Request } from './request.ts';
import type { Step, Store } from './step.ts';
import type { Tuning } from './tuning.ts';
import { vertexSteps } from './vertices.ts';

export interface Plan {
  inputs: Map<Column, Input>;
  outputs: Map<Output, PlannedOutput>;
  /** The stores of the inputs and of the outputs, and the scratch that the outputs asked for. */
  stores: Store[];
  /** For views with clip planes, or without. A chunk needs only one of the two. */
  steps(planes: boolean): Step[];
}

export function planJob(request: Request, tuning: Tuning): Plan {
  const job = new Planner(request, tuning);
  const outputs = new Map(request.outputs.map((output) => [output.name, output.plan(job)]));
  job.refuseUnclaimed();
  const planned = [...outputs.values()];
  const batched = planned.filter(({ batchSteps }) => batchSteps);
  const steps = (planes: boolean): Step[] => [
    ...vertexSteps(job, planes),
    ...(batched.length > 0 ? batchesOf(job, planes) : []).flatMap((batch) =>
      batched.flatMap((output) => output.batchSteps!(batch)),
    ),
    ...planned.flatMap((output) => output.steps?.(planes) ?? []),
  ];
  // Listing the steps gives the scratch its size.
  steps(false);
  return { inputs: job.inputs, outputs, stores: job.everyStore(), steps };
}
