import shader from '../../../shaders/kernels/size.wgsl';
import { wholeStore, type Step, createStep, type Store } from './step.ts';

/** Takes the count at the head of a list, and sizes a dispatch that has so many threads for each entry. */
export function sizeStep(list: Store, workgroups: Store, threadsEach: number = 1): Step {
  const ranges = { list: wholeStore(list), workgroups: wholeStore(workgroups) };
  return createStep(shader, 'sizeDispatch', 1, { ranges, params: { threadsEach } });
}
