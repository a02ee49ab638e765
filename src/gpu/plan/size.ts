// Sizes a dispatch on the GPU, for a list whose length only the GPU knows.
import shader from '../../../shaders/kernels/size.wgsl';
import { createStep, type Step, type Store, wholeStore } from './step.ts';

/** The arguments of `dispatchWorkgroupsIndirect` are three u32s. */
export const DISPATCH_ARGUMENT_BYTES = 12;

/**
 * Plans the step that takes the count at the head of `list`, and writes to `workgroups` the size of a
 * dispatch that has `threadsEach` threads for each entry.
 */
export function sizeStep(list: Store, workgroups: Store, threadsEach: number = 1): Step {
  const ranges = { list: wholeStore(list), workgroups: wholeStore(workgroups) };
  return createStep(shader, 'sizeDispatch', 1, { ranges, params: { threadsEach } });
}
