// Runs `engine.transform`. A few chunks are in flight at once, so that upload, compute and readback overlap.
import { vertexCount } from '../geometry/mesh.ts';
import { createVertexArrays, type Output, type Outputs, type TransformOptions } from '../geometry/outputs.ts';
import { ClipspaceError, refuse } from '../math/error.ts';
import type { View } from '../viewing/view.ts';
import { recordDispatches } from './device/dispatch.ts';
import { PackedView } from './device/packed-view.ts';
import { Program } from './device/program.ts';
import { Readback } from './device/readback.ts';
import { RunPacker } from './device/run-packer.ts';
import type { Services } from './device/services.ts';
import type { BoundResources } from './device/view-resources.ts';
import type { ViewSlot } from './device/view-slots.ts';
import { type Chunk, planChunks } from './plan/chunks.ts';
import { planInputs } from './plan/inputs.ts';
import { planJob } from './plan/job.ts';
import { viewNeeds } from './plan/needs.ts';
import type { GpuOutput } from './plan/output.ts';
import { type JobRequest, outputNames } from './plan/request.ts';

/** What `engine.transform` computes, and how to follow it. */
export interface StreamOptions<O extends Output = Output> extends TransformOptions<O> {
  /**
   * It is called after each chunk. `done` rises to `total`, so their ratio is the share of the work that is finished.
   */
  onProgress?: (done: number, total: number) => void;
  /** Stops the work, and rejects with the signal's reason. */
  signal?: AbortSignal;
}

const CHUNKS_IN_FLIGHT = 3;

/** What the chunks of one call share. */
interface StreamState extends Pick<StreamOptions, 'onProgress' | 'signal'> {
  services: Services;
  staged: boolean;
  packedView: PackedView;
  /** The result's per-vertex arrays, of which each chunk fills its own part. */
  arrays: Partial<Outputs>;
  resources?: BoundResources;
  /** If the call builds a pyramid of its own, this rejects for a bad image. */
  pyramidBuilt?: Promise<void>;
}

/** Runs a chunk. If an output overflows, it runs the chunk again with the capacity that is needed. */
async function runChunk(state: StreamState, chunk: Chunk, capacity?: number): Promise<Partial<Outputs>> {
  const { services, staged, packedView, arrays, signal } = state;
  const { context, views, pool, tuning } = services;
  const mesh = chunk.buildMesh();
  const plan = planJob({ mesh, outputs: chunk.outputs, staged, capacity, readOnce: true }, tuning);
  // The view is known, so the kernel that narrows instances is compiled only if it will run.
  const narrowsInstances = packedView.resources?.pyramid !== undefined;
  const steps = plan.steps.filter((step) => narrowsInstances || !step.narrowsInstances);
  const program = new Program(services, pool, { ...plan, steps });
  const readback = new Readback(services, program, pool);
  const count = vertexCount(mesh);
  let hasFailed = false;
  let neededCapacity: number;
  try {
    await state.pyramidBuilt;
    await program.compile();
    signal?.throwIfAborted();
    let slot!: ViewSlot;
    const submitted = context.submit('transform', (encoder) => {
      const dispatches = program.bind(mesh);
      slot = views.slots.take(packedView);
      recordDispatches(encoder, slot, dispatches, state.resources);
      readback.record(encoder, count);
    });
    views.slots.giveBack(slot);
    await submitted;
    return await readback.collect({ arrays, first: chunk.first, count });
  } catch (error) {
    hasFailed = true;
    if (!(error instanceof ClipspaceError && error.needed)) throw error;
    neededCapacity = error.needed;
  } finally {
    program.release();
    readback.release();
    // A buffer that could not be allocated must not be handed on.
    if (hasFailed) pool.drain();
  }
  return runChunk(state, chunk, neededCapacity);
}

/** Binds the view's resources and runs every chunk. After a failure, no further chunk is started. */
async function runChunks(state: StreamState, chunks: Chunk[]): Promise<Partial<Outputs>[]> {
  const { services, packedView, onProgress, signal } = state;
  const total = chunks.reduce((sum, { work }) => sum + work, 0);
  const results: Partial<Outputs>[] = [];
  const failures: unknown[] = [];
  let nextIndex = 0;
  let done = 0;

  async function runWorker(): Promise<void> {
    while (nextIndex < chunks.length && failures.length === 0) {
      const index = nextIndex++;
      results[index] = await runChunk(state, chunks[index]);
      signal?.throwIfAborted();
      done += chunks[index].work;
      if (failures.length === 0) onProgress?.(done, total);
    }
  }

  signal?.throwIfAborted();
  const tasks: Promise<void>[] = [];
  const { resources } = packedView;
  if (resources) {
    const bound = services.context.guard(() => {
      state.resources = services.resources.bind(resources);
    });
    tasks.push(bound);
  }
  for (let i = 0; i < CHUNKS_IN_FLIGHT; i++) tasks.push(runWorker());

  // All the workers end before the call does, so nothing is written or allocated after a rejection.
  await Promise.all(tasks.map((task) => task.catch((error) => failures.push(error))));
  state.resources?.release?.();
  if (failures.length > 0) throw failures[0];
  return results;
}

/** Joins the results of those chunks that computed an output. */
function mergeChunks({ name, merge }: GpuOutput, chunks: Chunk[], results: Partial<Outputs>[]): unknown {
  const parts: Outputs[Output][] = [];
  const firsts: number[] = [];
  results.forEach((result, index) => {
    if (!(name in result)) return;
    parts.push(result[name]!);
    firsts.push(chunks[index].first);
  });
  return merge!(parts, firsts);
}

async function runAndMerge(
  services: Services,
  request: JobRequest<GpuOutput>,
  packedView: PackedView,
  options: StreamOptions,
  pyramidBuilt?: Promise<void>,
): Promise<Partial<Outputs>> {
  const { mesh, outputs, staged } = request;
  const { onProgress, signal } = options;
  if (packedView.resources) services.resources.check(packedView.resources);

  const arrays = createVertexArrays<Float32Array>(
    vertexCount(mesh),
    outputNames(outputs),
    Float32Array,
    options.into,
  );
  const chunks = planChunks(request, services.tuning);
  const state = { services, staged, packedView, arrays, pyramidBuilt, onProgress, signal };
  const results = await runChunks(state, chunks);
  // There may have been no chunk to wait for it.
  await pyramidBuilt;

  const merged: Record<string, unknown> = {};
  for (const output of outputs) {
    merged[output.name] = output.merge ? mergeChunks(output, chunks, results) : arrays[output.name];
  }
  return merged;
}

export async function stream(
  services: Services,
  request: JobRequest<GpuOutput>,
  view: View,
  options: StreamOptions,
): Promise<Partial<Outputs>> {
  const { onProgress, signal } = options;
  if (onProgress !== undefined && typeof onProgress !== 'function') {
    refuse('options.onProgress', onProgress, 'a function');
  }
  if (signal !== undefined && typeof signal?.throwIfAborted !== 'function') {
    refuse('options.signal', signal, 'an AbortSignal');
  }
  // Placing the inputs checks the caller's buffers as a whole, before any chunk runs.
  planInputs(request.mesh, Infinity);

  const packedView = new PackedView();
  const packer = new RunPacker(services);
  let pyramidBuilt: Promise<void> | undefined;
  try {
    packer.pack(packedView, view, viewNeeds(request), (record) => {
      signal?.throwIfAborted();
      pyramidBuilt = services.context.submit('pyramid', record);
      // The view must be read before anything is waited for, since the caller may then change it.
      pyramidBuilt.catch(() => {});
    });
    return await runAndMerge(services, request, packedView, options, pyramidBuilt);
  } finally {
    packer.destroy();
  }
}
