// The two jobs that answer the cursor.
import type { Engine, Geometry, Job, Output, Result, View } from 'clipspace';
import { type Answer, timed } from './backend.ts';

export type Queries = { [O in 'picked' | 'selected']: Job<O> };

export async function prepareQueries(
  engine: Engine,
  geometry: Geometry,
  spatialIndex: boolean,
): Promise<Queries> {
  const picked = await engine.prepare(geometry, { outputs: ['picked'], spatialIndex });
  try {
    return { picked, selected: await engine.prepare(geometry, { outputs: ['selected'], spatialIndex }) };
  } catch (error) {
    picked.destroy();
    throw error;
  }
}

/** Submits a job for a view, in the pose that its geometry now has. */
export function run(
  { device }: Engine,
  job: Pick<Job, 'update' | 'encode'>,
  { skin, morph }: Geometry,
  view: View,
): void {
  if (skin)
    job.update({ skin: skin.matrices as Float32Array, morph: morph?.weights as number[] | undefined });
  const encoder = device.createCommandEncoder();
  job.encode(encoder, view);
  device.queue.submit([encoder.finish()]);
}

export async function ask<O extends Output>(
  engine: Engine,
  job: Job<O>,
  geometry: Geometry,
  view: View,
): Promise<Answer<Result<O>>> {
  // Earlier drawing is no part of the time.
  await engine.device.queue.onSubmittedWorkDone();
  return timed(() => (run(engine, job, geometry, view), job.read()));
}
