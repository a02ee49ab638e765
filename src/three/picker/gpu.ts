// The picker's use of an engine: which draws are worth sending to the GPU, and running their jobs.
import type { Picked } from '../../geometry/outputs.ts';
import type { Engine } from '../../gpu/engine.ts';
import type { Job } from '../../gpu/job.ts';
import type { View } from '../../viewing/view.ts';
import type { Draw } from './draws.ts';

/** With fewer vertices, the CPU has answered before a round trip could. */
const MIN_GPU_VERTICES = 32768;

/** The two outputs that the picker uses. */
export interface DrawResults {
  picked: Picked | null;
  touched: Uint32Array;
}

interface GpuRun {
  job: Job<keyof DrawResults>;
  draw: Draw;
  view: View;
}

/**
 * Objects in different poses can share a job. An update lands before the next submit, and a run is submitted before
 * it returns, so each run sees its own pose.
 */
async function runInPose<O extends keyof DrawResults>(
  { job, draw, view }: GpuRun,
  output: O,
): Promise<DrawResults[O]> {
  const { morph, skin } = draw.geometry;
  if (morph || skin) job.update({ morph: morph?.weights as number[], skin: skin?.matrices as Float32Array });
  const result: DrawResults = await job.run(view);
  // The picker works out the point of a GPU hit from its weights.
  delete result.picked?.point;
  return result[output];
}

export class GpuTester {
  readonly #engine: Engine;
  #hasFailed = false;

  constructor(engine: Engine) {
    this.#engine = engine;
  }

  /** Returns a draw's job, if the draw is heavy and moves, and the job is ready. */
  jobFor({ submesh, geometry }: Draw, output: keyof DrawResults): Job<keyof DrawResults> | undefined {
    const moves = geometry.morph || geometry.skin || submesh.positions.areMoving;
    if (this.#hasFailed || submesh.count < MIN_GPU_VERTICES || !moves) return undefined;
    const prepare = (): Promise<Job<keyof DrawResults>> =>
      this.#engine.prepare(geometry, { outputs: [output] });
    try {
      return submesh.jobs.get(`gpu ${output}`, geometry, prepare, true);
    } catch {
      this.#hasFailed = true;
    }
  }

  /** Submits every run before it returns. After a failure it resolves to undefined, and takes no more work. */
  async run<O extends keyof DrawResults>(runs: GpuRun[], output: O): Promise<DrawResults[O][] | undefined> {
    try {
      return await Promise.all(runs.map((run) => runInPose(run, output)));
    } catch {
      this.#hasFailed = true;
    }
  }
}
