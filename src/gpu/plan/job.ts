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
  stores: Store[];
  steps: Step[];
}

export function planJob(request: Request, tuning: Tuning): Plan {
  const job = new Planner(request, tuning);
  const outputs = new Map(request.outputs.map((output) => [output.name, output.plan(job)]));
  job.refuseUnclaimed();
  const planned = [...outputs.values()];
  const batched = planned.filter(({ batchSteps }) => batchSteps);
  const steps = [
    ...vertexSteps(job),
    ...(batched.length > 0 ? batchesOf(job) : []).flatMap((batch) =>
      batched.flatMap((output) => output.batchSteps!(batch)),
    ),
    ...planned.flatMap((output) => output.steps?.() ?? []),
  ];
  return { inputs: job.inputs, outputs, stores: job.everyStore(), steps };
}
