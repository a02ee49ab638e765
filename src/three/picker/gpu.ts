// Asks the GPU about many draws in one submit, and reads all the answers from one buffer.
import type { Geometry } from '../../geometry/geometry.ts';
import type { Picked } from '../../geometry/outputs.ts';
import type { JobUpdate } from '../../geometry/update.ts';
import { Context } from '../../gpu/device/context.ts';
import type { Engine } from '../../gpu/engine.ts';
import type { Job } from '../../gpu/job.ts';
import { COPY_DST, COPY_SRC, MAP_READ, STORAGE } from '../../gpu/plan/usage.ts';
import type { ClipspaceError } from '../../math/error.ts';
import type { View } from '../../viewing/view.ts';
import type { Draw } from './draws.ts';

/** With fewer vertices, the CPU has answered before a round trip could. */
const HEAVY = 32768;

/** All that the picker needs of two outputs. */
export interface Answers {
  picked: Picked | null;
  touched: { length: number };
}

/** For each: its bytes at the start of which buffer, and what they say. */
const READERS: {
  [O in keyof Answers]: {
    size: number;
    source(job: Job<O>): GPUBuffer;
    read(floats: Float32Array, words: Uint32Array): Answers[O];
  };
} = {
  picked: {
    size: 36,
    source: ({ buffers }) => buffers.picked,
    read: ([x, y, depth, w, a, b, c], words) =>
      w ? { primitive: words[8], window: [x, y, depth], weights: [a, b, c] } : null,
  },
  touched: {
    size: 4,
    source: ({ buffers }) => buffers.touched.indirect,
    read: (_, [length]) => ({ length }),
  },
};

function poseOf({ morph, skin }: Geometry): (Float32Array | undefined)[] {
  return [morph && Float32Array.from(morph.weights as number[]), skin?.matrices as Float32Array];
}

/** A job that reads its pose from buffers, so that objects in different poses can share it within one submit. */
interface PosedJob {
  job: Job<keyof Answers>;
  pose: (GPUBuffer | undefined)[];
  update(arrays: JobUpdate): void;
  destroy(): void;
}

export class Gpu {
  readonly #engine: Engine;
  readonly #context: Context;
  #hasFailed = false;

  constructor(engine: Engine) {
    this.#engine = engine;
    this.#context = new Context(engine.device);
  }

  async #prepare(geometry: Geometry, output: keyof Answers): Promise<PosedJob> {
    const [context, { morph, skin }] = [this.#context, geometry];
    const pose = poseOf(geometry).map(
      (array) => array && context.allocate('pose', array.byteLength, STORAGE | COPY_DST),
    );
    const release = (): void => pose.forEach((buffer) => buffer && context.release(buffer));
    const posed = {
      ...geometry,
      morph: morph && { ...morph, weights: pose[0]! },
      skin: skin && { ...skin, matrices: pose[1]! },
    };
    try {
      const job = await this.#engine.prepare(posed, { outputs: [output] });
      return { job, pose, update: (arrays) => job.update(arrays), destroy: () => (job.destroy(), release()) };
    } catch (error) {
      release();
      throw error;
    }
  }

  /** Where the draw is heavy and moves, and its job is ready. */
  jobFor({ submesh, geometry }: Draw, output: keyof Answers): PosedJob | undefined {
    const moves = geometry.morph || geometry.skin || submesh.positions.areMoving;
    if (this.#hasFailed || submesh.count < HEAVY || !moves) return undefined;
    try {
      return submesh.jobs.get(`gpu ${output}`, geometry, () => this.#prepare(geometry, output), true);
    } catch {
      this.#hasFailed = true;
    }
  }

  /** Submits before it returns. After a failure it resolves to undefined, and takes no more work. */
  async run<O extends keyof Answers>(
    asked: { job?: PosedJob; draw: Draw; view: View }[],
    output: O,
  ): Promise<Answers[O][] | undefined> {
    const [context, { size, source, read }, buffers] = [this.#context, READERS[output], [] as GPUBuffer[]];
    const allocate = (bytes: number, usage: number): GPUBuffer =>
      buffers[buffers.push(context.allocate('picker', bytes, usage | COPY_DST)) - 1];
    try {
      await context.submit('picker', (encoder) => {
        const staging = allocate(size * asked.length, MAP_READ);
        asked.forEach(({ job: posed, draw, view }, i) => {
          const { job, pose } = posed!;
          poseOf(draw.geometry).forEach((array, k) => {
            if (!array) return;
            const upload = allocate(array.byteLength, COPY_SRC);
            context.upload(upload, new Uint8Array(array.buffer));
            encoder.copyBufferToBuffer(upload, 0, pose[k]!, 0, array.byteLength);
          });
          job.encode(encoder, view);
          encoder.copyBufferToBuffer(source(job as Job<O>), 0, staging, size * i, size);
        });
      });
      let answers: Answers[O][] | undefined;
      await context.read(buffers[0], size * asked.length, (bytes) => {
        answers = asked.map((_, i) =>
          read(new Float32Array(bytes, size * i, size / 4), new Uint32Array(bytes, size * i, size / 4)),
        );
      });
      return answers;
    } catch {
      this.#hasFailed = true;
    } finally {
      for (const buffer of buffers) context.release(buffer);
    }
  }

  destroy(reason: ClipspaceError): void {
    this.#context.stop(reason);
  }
}
