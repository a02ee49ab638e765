// `engine.transform`: a few chunks in flight at once, so that upload, compute and readback overlap.
import { type Output, type Outputs, type TransformOptions, vertexArrays } from '../geometry/outputs.ts';
import { ClipspaceError, refuse } from '../math/error.ts';
import type { View } from '../viewing/view.ts';
import { type Chunk, chunksOf } from './plan/chunks.ts';
import { merge, type Part } from './outputs/merge.ts';
import { planInputs, type Request } from './plan/request.ts';
import { Program, recordDispatches, type Services, viewNeeds } from './device/program.ts';
import { Readback } from './device/readback.ts';
import { ViewBytes } from './device/view-bytes.ts';
import type { Slot } from './device/view-ring.ts';

/** What `engine.transform` computes, and how to follow it. */
export interface StreamOptions<O extends Output = Output> extends TransformOptions<O> {
  /** Called after each chunk. `done` rises to `total`. */
  onProgress?: (done: number, total: number) => void;
  /** Stops the work, and rejects with the signal's reason. */
  signal?: AbortSignal;
}

const IN_FLIGHT = 3;

export async function stream(
  services: Services,
  request: Request,
  view: View,
  options: StreamOptions,
): Promise<Partial<Outputs>> {
  const { context, views, pool } = services;
  const { mesh, outputs, staged } = request;
  const { onProgress, signal } = options;
  if (onProgress !== undefined && typeof onProgress !== 'function')
    refuse('options.onProgress', onProgress, 'a function');
  if (signal !== undefined && typeof signal?.throwIfAborted !== 'function')
    refuse('options.signal', signal, 'an AbortSignal');
  planInputs(request); // Checks the caller's buffers as a whole, before any chunk runs.
  const bytes = new ViewBytes().pack(view, viewNeeds(request));
  const arrays = vertexArrays<Float32Array>(mesh, outputs, Float32Array, options.into);
  const chunks = chunksOf(mesh, outputs, staged, context.tuning);

  const run = async (chunk: Chunk, capacity?: number): Promise<Part> => {
    const program = new Program(services, pool, {
      mesh: chunk.mesh(),
      outputs: chunk.outputs,
      staged,
      capacity,
      readOnce: true,
    });
    const readback = new Readback(context, pool, program);
    let failed = false;
    try {
      await program.compile(bytes.hasPlanes);
      signal?.throwIfAborted();
      let slot!: Slot;
      const submitted = context.submit('transform', (encoder) => {
        const dispatches = program.bind(bytes.hasPlanes);
        recordDispatches(encoder, (slot = views.take(bytes)), dispatches);
        readback.record(encoder);
      });
      views.giveBack(slot);
      await submitted;
      return {
        ...(await readback.collect({ arrays, first: chunk.firstVertex })),
        firstPrimitive: chunk.firstPrimitive,
      };
    } catch (error) {
      failed = true;
      if (!(error instanceof ClipspaceError && error.needed)) throw error;
      capacity = error.needed;
    } finally {
      program.release();
      readback.release();
      // A buffer that could not be allocated must not be handed on.
      if (failed) pool.drain();
    }
    return run(chunk, capacity);
  };

  const total = chunks.reduce((sum, { work }) => sum + work, 0);
  const parts: Part[] = [];
  const failures: unknown[] = [];
  let [next, done] = [0, 0];
  const work = async (): Promise<void> => {
    while (next < chunks.length && failures.length === 0) {
      const at = next++;
      parts[at] = await run(chunks[at]);
      signal?.throwIfAborted();
      if (failures.length === 0) onProgress?.((done += chunks[at].work), total);
    }
  };
  signal?.throwIfAborted();
  // All the workers end before the call does, so nothing is written or allocated after a rejection.
  await Promise.all(Array.from({ length: IN_FLIGHT }, () => work().catch((error) => failures.push(error))));
  if (failures.length > 0) throw failures[0];
  return { ...arrays, ...merge(outputs, parts) };
}
