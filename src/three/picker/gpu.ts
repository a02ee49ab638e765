// The picker's use of an engine: which draws are worth sending to the GPU, running their jobs, and which failures
// leave the work to the CPU.
import type { Outputs } from '../../geometry/outputs.ts';
import type { Engine } from '../../gpu/engine.ts';
import type { Job } from '../../gpu/job.ts';
import type { View } from '../../viewing/view.ts';
import type { Draw } from './draws.ts';
import { hasCode, isLimit, isRefusedByCpu } from './faults.ts';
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

/** Tests draws on the GPU until the device is lost or the engine is destroyed. From then on it has no job for any. */
export class GpuTester {
  readonly #engine: Engine;
  #isEngineGone = false;

  constructor(engine: Engine) {
    this.#engine = engine;
  }

  /** Returns a draw's job, if the draw is heavy and moves, and the job is ready. */
  findJob(draw: Draw, output: PickerOutput): Job<PickerOutput> | undefined {
    const { submesh, geometry } = draw;
    const isHeavy = submesh.vertexCount >= MIN_GPU_VERTICES;
    if (this.#isEngineGone || !isHeavy) return undefined;
    const moves = geometry.morph || geometry.skin || submesh.positions.areMoving;
    if (!moves) return undefined;

    try {
      return submesh.jobs.get(geometry, {
        purpose: `gpu ${output}`,
        prepare: () => this.#engine.prepare(geometry, { outputs: [output] }),
        isSlow: true,
      });
    } catch (error) {
      return this.#leaveToCpu(error, draw);
    }
  }

  /** Submits every run before it returns. It resolves to their results in order, with undefined for the CPU to fill. */
  run<O extends PickerOutput>(runs: GpuRun[], output: O): Promise<(Outputs[O] | undefined)[]> {
    return Promise.all(runs.map((run) => this.#runInPose(run, output)));
  }

  /** An update lands before the next submit, and a run is submitted before it returns. So each sees its own pose. */
  async #runInPose<O extends PickerOutput>(
    { draw, view, job }: GpuRun,
    output: O,
  ): Promise<Outputs[O] | undefined> {
    try {
      updatePose(job, draw.geometry);
      const result = await job.run(view);
      return (result as Outputs)[output];
    } catch (error) {
      return this.#leaveToCpu(error, draw, view);
    }
  }

  /** Returns if the CPU should take a draw that met this error. Otherwise it throws the error, for the caller to see. */
  #leaveToCpu(error: unknown, { submesh, geometry }: Draw, view?: View): undefined {
    // The picker itself destroys a job whose geometry has changed or has left the scene, even while a call waits.
    if (hasCode(error, 'destroyed') && submesh.jobs.isDestroyed) return;
    if (hasCode(error, 'destroyed') || hasCode(error, 'device-lost')) {
      this.#isEngineGone = true;
      return;
    }
    // A fault of the object's own is met again on the CPU, which lists the object as skipped.
    if (isLimit(error) || isRefusedByCpu(geometry, view)) return;
    throw error;
  }
}
