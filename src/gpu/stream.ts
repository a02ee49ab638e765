// `engine.transform`: a few chunks in flight at once, so that upload, compute and readback overlap.
import { vertexCount } from '../geometry/mesh.ts';
import { type Output, type Outputs, type TransformOptions, vertexArrays } from '../geometry/outputs.ts';
import { ClipspaceError, refuse } from '../math/error.ts';
import type { View } from '../viewing/view.ts';

import { Program, recordDispatches, type Services } from './device/program.ts';
import { Readback } from './device/readback.ts';
import { PackedView } from './device/view-bytes.ts';
import type { BoundResources } from './device/view-resources.ts';
import type { ViewSlot } from './device/view-ring.ts';
import { type Chunk, planChunks } from './plan/chunks.ts';
import { planInputs } from './plan/inputs.ts';
import { planJob } from './plan/job.ts';
import { viewNeeds } from './plan/needs.ts';
import type { GpuOutput } from './plan/output.ts';
import { outputNames, type Request } from './plan/request.ts';

/** What `engine.transform` computes, and how to follow it. */
export interface StreamOptions<O extends Output = Output> extends TransformOptions<O> {
  /** Called after each chunk. `done` rises to `total`. */
  onProgress?: (done: number, total: number) => void;
  /** Stops the work, and rejects with the signal's reason. */
  signal?: AbortSignal;
}

const IN_FLIGHT = 3;

/** What the chunks of one call share. */
interface Call {
  services: Services;
  staged: boolean;
  bytes: PackedView;
  arrays: Partial<Outputs>;
  signal?: AbortSignal;
  resources?: BoundResources;
}

/** Runs a chunk, and runs it again with more room if an output says that it needs that. */
async function run(call: Call, chunk: Chunk, capacity?: number): Promise<Partial<Outputs>> {
  const { services, staged, bytes, arrays, signal } = call;
  const { context, views, pool } = services;
  const request = { mesh: chunk.buildMesh(), outputs: chunk.outputs, staged, capacity, readOnce: true };
  const program = new Program(services, pool, planJob(request, services.tuning));
  const readback = new Readback(services, program, pool);
  const count = vertexCount(program.request.mesh);
  let failed = false;
  try {
    await program.compile();
    signal?.throwIfAborted();
    let slot!: ViewSlot;
    const submitted = context.submit('transform', (encoder) => {
      const dispatches = program.bind(program.request.mesh);
      recordDispatches(encoder, (slot = views.take(bytes)), dispatches, call.resources?.group);
      readback.record(encoder, count);
    });
    views.giveBack(slot);
    await submitted;
    return await readback.collect({ arrays, first: chunk.first, count });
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
  return run(call, chunk, capacity);
}

export async function stream(
  services: Services,
  request: Request<GpuOutput>,
  view: View,
  options: StreamOptions,
): Promise<Partial<Outputs>> {
  const { mesh, outputs, staged } = request;
  const { onProgress, signal } = options;
  if (onProgress !== undefined && typeof onProgress !== 'function')
    refuse('options.onProgress', onProgress, 'a function');
  if (signal !== undefined && typeof signal?.throwIfAborted !== 'function')
    refuse('options.signal', signal, 'an AbortSignal');
  planInputs(mesh, Infinity); // Checks the caller's buffers as a whole, before any chunk runs.
  const bytes = new PackedView().pack(view, viewNeeds(request));
  if (bytes.resources) services.resources.check(bytes.resources);
  const arrays = vertexArrays<Float32Array>(
    vertexCount(mesh),
    outputNames(outputs),
    Float32Array,
    options.into,
  );
  const chunks = planChunks(request, services.tuning);
  const call: Call = { services, staged, bytes, arrays, signal };

  const total = chunks.reduce((sum, { work }) => sum + work, 0);
  const results: Partial<Outputs>[] = [];
  const failures: unknown[] = [];
  let [next, done] = [0, 0];
  const work = async (): Promise<void> => {
    while (next < chunks.length && failures.length === 0) {
      const at = next++;
      results[at] = await run(call, chunks[at]);
      signal?.throwIfAborted();
      if (failures.length === 0) onProgress?.((done += chunks[at].work), total);
    }
  };
  signal?.throwIfAborted();
  const bound =
    bytes.resources &&
    services.context.guard(() => (call.resources = services.resources.bind(bytes.resources!)));
  // All the workers end before the call does, so nothing is written or allocated after a rejection.
  const tasks = [bound, ...Array.from({ length: IN_FLIGHT }, work)];
  await Promise.all(tasks.map((task) => task?.catch((error) => failures.push(error))));
  call.resources?.release?.();
  if (failures.length > 0) throw failures[0];
  const merged = outputs.map(({ name, merge }) => {
    const own = [...chunks.keys()].filter((i) => name in results[i]);
    const [parts, firsts] = [own.map((i) => results[i][name]!), own.map((i) => chunks[i].first)];
    return [name, merge ? merge(parts, firsts) : arrays[name]];
  });
  return Object.fromEntries(merged);
}
