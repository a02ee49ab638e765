// Where a user gets a depth pyramid.
import type { DepthPyramid } from '../viewing/view.ts';
import { Pyramid } from './device/pyramid.ts';
import { type Engine, findServices } from './engine.ts';
import { PYRAMID_KERNELS } from './plan/pyramid.ts';

/**
 * Compiles the kernels of a depth pyramid, and resolves to one that has yet to be encoded. It serves any number of
 * jobs on the engine's device, as their view's `instanceOccluder`.
 */
export async function prepareDepthPyramid(engine: Engine): Promise<DepthPyramid> {
  const services = findServices(engine);
  const { context, pipelines } = services;
  context.check();
  await context.wait(Promise.all(PYRAMID_KERNELS.map((kernel) => pipelines.get(kernel))));
  let pyramid!: Pyramid;
  await context.guard(() => {
    pyramid = new Pyramid(services);
  });
  return pyramid;
}
