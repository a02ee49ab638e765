import shader from '../../../shaders/kernels/size.wgsl';
import { entire, type Step, stepOf, type Store } from './step.ts';

/** Takes the count at the head of a list, and sizes a dispatch that has so many threads for each entry. */
export function sizeStep(list: Store, workgroups: Store, threadsEach: number = 1): Step {
  const ranges = { list: entire(list), workgroups: entire(workgroups) };
  return stepOf(shader, 'sizeDispatch', 1, { ranges, params: { threadsEach } });
}
