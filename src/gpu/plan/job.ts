// A whole request as plain data.
import { planPrimitives } from './batches.ts';
import { type Inputs, type OutputStores, planInputs, planOutputs, type Request } from './request.ts';
import { planVertexStores, planVertices, type VertexStores } from './vertices.ts';
import type { Step } from './step.ts';
import type { Tuning } from './tuning.ts';

export interface Plan {
  inputs: Inputs;
  outputs: OutputStores;
  vertexStores: VertexStores;
  /** For views with clip planes, or without. A chunk needs only one of the two. */
  steps(planes: boolean): Step[];
}

export function planJob(request: Request, tuning: Tuning): Plan {
  const inputs = planInputs(request);
  const outputs = planOutputs(request, inputs, tuning);
  const vertexStores = planVertexStores(request, outputs);
  const primitiveSteps = planPrimitives(request.mesh, inputs, vertexStores, outputs, tuning);
  const steps = (planes: boolean): Step[] => [
    ...planVertices(request, inputs, vertexStores, outputs.bounds, tuning, planes),
    ...primitiveSteps(planes),
  ];
  return { inputs, outputs, vertexStores, steps };
}
