// Records a program's dispatches. This runs for every job in every frame.
import type { StepCondition } from '../plan/step.ts';
import { type EncoderOrPass, isPass } from './encoder.ts';
import { bindSlot, type ViewSlot } from './view-slots.ts';

/**
 * A step that is ready to record. Most jobs have just one, which a link reaches sooner than an array would.
 */
export interface Dispatch extends StepCondition {
  pipeline: GPUComputePipeline;
  group: GPUBindGroup;
  /** The number of workgroups, or the buffer that will hold it. */
  workgroups: number | GPUBuffer;
  next?: Dispatch;
}

/**
 * Records a list of dispatches for the view in a slot, in the caller's pass or in one of its own.
 * `indexedQueries` has a bit for each query that the spatial index answers in this frame.
 */
export function recordDispatches(
  encoder: EncoderOrPass,
  slot: ViewSlot,
  first: Dispatch | undefined,
  resources?: GPUBindGroup,
  indexedQueries: number = 0,
): void {
  const pass = isPass(encoder) ? encoder : encoder.beginComputePass({ label: 'clipspace' });
  bindSlot(pass, slot);
  if (resources) pass.setBindGroup(2, resources);
  for (let dispatch = first; dispatch; dispatch = dispatch.next) {
    const indexAnswersAll = (indexedQueries & dispatch.queries) === dispatch.queries;
    if (indexAnswersAll !== dispatch.indexed) continue;
    pass.setPipeline(dispatch.pipeline);
    pass.setBindGroup(1, dispatch.group);
    if (typeof dispatch.workgroups === 'number') pass.dispatchWorkgroups(dispatch.workgroups);
    else pass.dispatchWorkgroupsIndirect(dispatch.workgroups, 0);
  }
  if (pass !== encoder) pass.end();
}
