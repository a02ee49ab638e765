// Records a program's dispatches. This runs for every job in every frame.
import type { StepCondition } from '../plan/step.ts';
import { type EncoderOrPass, isPass } from './encoder.ts';
import type { BoundResources } from './view-resources.ts';
import { bindSlot, type ViewSlot } from './view-slots.ts';

/**
 * A step that is ready to record. Most jobs have just one, which a link reaches sooner than an array would.
 */
export interface Dispatch extends StepCondition {
  pipeline: GPUComputePipeline;
  group: GPUBindGroup;
  /** The number of workgroups, or the buffer that will hold it. */
  workgroups: number | GPUBuffer;
  narrowsInstances: boolean;
  next?: Dispatch;
}

function recordDispatch(pass: GPUComputePassEncoder, { pipeline, group, workgroups }: Dispatch): void {
  pass.setPipeline(pipeline);
  pass.setBindGroup(1, group);
  if (typeof workgroups === 'number') pass.dispatchWorkgroups(workgroups);
  else pass.dispatchWorkgroupsIndirect(workgroups, 0);
}

/**
 * Records a list of dispatches for the view in a slot, in the caller's pass or in one of its own.
 * `indexedQueries` has a bit for each query that the spatial index answers in this frame.
 */
export function recordDispatches(
  encoder: EncoderOrPass,
  slot: ViewSlot,
  first: Dispatch | undefined,
  resources?: BoundResources,
  indexedQueries: number = 0,
): void {
  const pass = isPass(encoder) ? encoder : encoder.beginComputePass({ label: 'clipspace' });
  bindSlot(pass, slot);
  if (resources) pass.setBindGroup(2, resources.group);
  for (let dispatch = first; dispatch; dispatch = dispatch.next) {
    const indexAnswersAll = (indexedQueries & dispatch.queries) === dispatch.queries;
    if (indexAnswersAll !== dispatch.indexed) continue;
    if (!dispatch.narrowsInstances) {
      recordDispatch(pass, dispatch);
    } else if (resources?.pyramidGroup) {
      pass.setBindGroup(2, resources.pyramidGroup);
      recordDispatch(pass, dispatch);
      pass.setBindGroup(2, resources.group);
    }
  }
  if (pass !== encoder) pass.end();
}
