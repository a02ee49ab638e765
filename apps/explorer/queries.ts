// The questions that the cursor and the lasso put to a job, and the pose that it answers in.
import type { Geometry, Job, Outputs, View } from 'clipspace';
import { type Answer, timed } from './backend.ts';

export const QUESTIONS = ['picked', 'nearest', 'selected', 'touched'] as const;
export type Question = (typeof QUESTIONS)[number];

export function keepPose(job: Pick<Job, 'update'>, { skin, morph }: Geometry): void {
  if (skin)
    job.update({ skin: skin.matrices as Float32Array, morph: morph?.weights as number[] | undefined });
}

export async function ask<O extends Question>(
  device: GPUDevice,
  job: Job<Question>,
  view: View,
  output: O,
): Promise<Answer<Outputs[O]>> {
  // Earlier drawing is no part of the time.
  await device.queue.onSubmittedWorkDone();
  return timed(async () => (await job.run(view, { outputs: [output] }))[output]);
}
