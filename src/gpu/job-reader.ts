// Reads a prepared job's outputs back, for `job.read` and `job.run`.
import { createVertexArrays, type Output, type Result, type TransformOptions } from '../geometry/outputs.ts';
import { checkObject } from '../math/check.ts';
import { Pool } from './device/pool.ts';
import type { Program } from './device/program.ts';
import { type Destination, Readback } from './device/readback.ts';
import type { Services } from './device/services.ts';
import type { BorrowedResources } from './device/view-resources.ts';
import type { Lease } from './device/view-slots.ts';

export type ReadOptions = Pick<TransformOptions, 'into'>;

/** A frame that was encoded with a depth texture or a depth pyramid of the caller's. */
export interface OccludedFrame {
  borrowed: BorrowedResources;
  lease: Lease;
}

/** The fewest and the most vertices that a frame may have had. */
interface VertexBounds {
  least: number;
  most: number;
}

/** Which frame a read is of. */
interface FrameToRead {
  vertices: VertexBounds;
  /**
   * Records a new frame, to be submitted with the copies. Without it, the last that was submitted is read.
   */
  record?: (encoder: GPUCommandEncoder) => void;
  occluded?: OccludedFrame;
}

function boundsAround(...counts: number[]): VertexBounds {
  return { least: Math.min(...counts), most: Math.max(...counts) };
}

function createDestination(program: Program, count: number, into: ReadOptions['into']): Destination {
  const names = [...program.plan.outputs.keys()];
  return { arrays: createVertexArrays<Float32Array>(count, names, Float32Array, into), first: 0, count };
}

/**
 * A frame whose texture or pyramid WebGPU refuses never runs. This rejects then, so that an older frame
 * cannot pass for it.
 */
async function checkOccludedFrame(
  { views, resources }: Services,
  { borrowed, lease }: OccludedFrame,
): Promise<void> {
  const checked = resources.checkBorrowed(borrowed);
  // The caller is free to destroy them once the frame has been submitted, so a failure may not matter.
  checked.catch(() => {});
  const hasRun = await views.hasRun(lease);
  if (!hasRun) await checked;
}

export class JobReader {
  readonly #services: Services;
  readonly #snapshotPool: Pool;
  /** The vertices that a frame would have if it were submitted now. */
  #vertices: number;
  /** The CPU does not see whether a submit follows an update, so it has only bounds for the last frame. */
  #lastFrameVertices: VertexBounds;
  #isClosed = false;

  constructor(services: Services, vertices: number) {
    this.#services = services;
    this.#snapshotPool = new Pool(services.context, Infinity);
    this.#vertices = vertices;
    this.#lastFrameVertices = boundsAround(vertices);
  }

  /** Takes note of the count that an update has left. */
  setVertexCount(vertices: number): void {
    const { least, most } = this.#lastFrameVertices;
    this.#vertices = vertices;
    this.#lastFrameVertices = boundsAround(least, most, vertices);
  }

  /**
   * Reads the last frame that was submitted. `occluded` is the last that was encoded, if it borrowed anything.
   */
  readLastFrame(program: Program, options: ReadOptions, occluded?: OccludedFrame): Promise<Result<Output>> {
    return this.#read(program, options, { vertices: this.#lastFrameVertices, occluded });
  }

  /** Submits the frame that `record` records, before this returns, and reads that. */
  readNewFrame(
    program: Program,
    options: ReadOptions,
    record: FrameToRead['record'],
  ): Promise<Result<Output>> {
    return this.#read(program, options, { vertices: boundsAround(this.#vertices), record });
  }

  /** Frees the spare buffers. A read that is still under way frees its own when it ends. */
  close(): void {
    this.#isClosed = true;
    this.#snapshotPool.drain();
  }

  async #read(program: Program, options: ReadOptions, frame: FrameToRead): Promise<Result<Output>> {
    const services = this.#services;
    const { vertices, record, occluded } = frame;
    const { into } = checkObject(options, 'options');

    // If a per-vertex output's length is in doubt, the GPU is asked, and the arrays wait for its answer.
    const counter = vertices.least < vertices.most ? program.plan.totals : undefined;
    let destination = counter ? undefined : createDestination(program, vertices.most, into);

    const readback = new Readback(services, program, services.context, this.#snapshotPool);
    let isCopied = false;
    try {
      const copied = services.context.submit('read', (encoder) => {
        record?.(encoder);
        program.touchGivenBuffers(encoder);
        readback.record(encoder, vertices.most, counter ? [{ store: counter }] : []);
      });
      await Promise.all([copied, occluded && checkOccludedFrame(services, occluded)]);
      isCopied = true;

      if (counter) {
        const [count] = await readback.array(Uint32Array, 1, counter);
        // The answer narrows the bounds, unless something has changed them meanwhile.
        if (vertices === this.#lastFrameVertices) {
          this.#lastFrameVertices = boundsAround(count, this.#vertices);
        }
        destination = createDestination(program, count, into);
      }
      return (await readback.collect(destination!)) as Result<Output>;
    } finally {
      readback.release();
      // A buffer that could not be allocated must not be handed on.
      if (!isCopied || this.#isClosed) this.#snapshotPool.drain();
    }
  }
}
