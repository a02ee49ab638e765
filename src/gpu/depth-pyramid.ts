// Where a user gets a depth pyramid.
import type { DepthPyramid } from '../viewing/view.ts';
import { Pyramid } from './device/pyramid.ts';
import { type Engine, findServices } from './engine.ts';
import { PYRAMID_KERNELS } from './plan/pyramid.ts';

/**
 * Compiles the kernels of a depth pyramid, which serves any number of jobs as their view's `instanceOccluder`.
 *
 * @param engine - The engine on whose device the jobs run.
 * @returns A pyramid that has yet to be encoded.
 * @example
 * ```ts
 * declare const depths: GPUTexture; // your depth pass's attachment
 *
 * const job = await engine.prepare(geometry, { outputs: ['visibleInstances'] });
 * const pyramid = await prepareDepthPyramid(engine);
 * // Every frame, after the depth pass:
 * pyramid.encode(encoder, { ...view, occluder: { data: depths, width: depths.width, height: depths.height } });
 * job.encode(encoder, { ...view, instanceOccluder: pyramid });
 * ```
 */
export async function prepareDepthPyramid(engine: Engine): Promise<DepthPyramid> {
  const services = findServices(engine);
  const { context, pipelines } = services;
  context.check();
  await context.waitForPipelines(PYRAMID_KERNELS.map((kernel) => pipelines.get(kernel)));
  let pyramid!: Pyramid;
  await context.guard(() => {
    pyramid = new Pyramid(services);
  });
  return pyramid;
}
