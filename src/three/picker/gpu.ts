// The picker's use of an engine: which draws are worth sending to the GPU, and running their jobs.
import type { Outputs } from '../../geometry/outputs.ts';
import type { Engine } from '../../gpu/engine.ts';
import type { Job } from '../../gpu/job.ts';
import type { View } from '../../viewing/view.ts';
import type { Draw } from './draws.ts';
import { updatePose } from './jobs.ts';

/** With fewer vertices, the CPU has answered before a round trip could. */
const MIN_GPU_VERTICES = 32768;

/** The two outputs that the picker uses. */
export type PickerOutput = 'picked' | 'touched';

/** A draw and a view, with the job that will test the one in the other. */
export interface GpuRun {
  draw: Draw;
  view: View;
  job: Job<PickerOutput>;
}

/** An update lands before the next submit, and a run is submitted before it returns. So each run sees its own pose. */
async function runInPose<O extends PickerOutput>(
  { draw, view, job }: GpuRun,
  output: O,
): Promise<Outputs[O]> {
  updatePose(job, draw.geometry);
  const result = await job.run(view);
  return (result as Outputs)[output];
}

/** Tests draws on the GPU until anything fails there. From then on it has no job for any draw. */
export class GpuTester {
  readonly #engine: Engine;
  #hasFailed = false;

  constructor(engine: Engine) {
    this.#engine = engine;
  }

  /** Returns a draw's job, if the draw is heavy and moves, and the job is ready. */
  findJob({ submesh, geometry }: Draw, output: PickerOutput): Job<PickerOutput> | undefined {
    const isHeavy = submesh.vertexCount >= MIN_GPU_VERTICES;
    if (this.#hasFailed || !isHeavy) return undefined;
    const moves = geometry.morph || geometry.skin || submesh.positions.areMoving;
    if (!moves) return undefined;

    try {
      return submesh.jobs.get(geometry, {
        purpose: `gpu ${output}`,
        prepare: () => this.#engine.prepare(geometry, { outputs: [output] }),
        isSlow: true,
      });
    } catch {
      this.#hasFailed = true;
      return undefined;
    }
  }

  /** Submits every run before it returns. It resolves to their results in order, or to undefined if any fails. */
  async run<O extends PickerOutput>(runs: GpuRun[], output: O): Promise<Outputs[O][] | undefined> {
    try {
      return await Promise.all(runs.map((run) => runInPose(run, output)));
    } catch {
      this.#hasFailed = true;
      return undefined;
    }
  }
}
