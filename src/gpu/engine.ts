// The engine, which is where a user enters the GPU path.
import fenceShader from '../../shaders/kernels/fence.wgsl';
import type { Geometry } from '../geometry/geometry.ts';
import { buildMesh, type Mesh } from '../geometry/mesh.ts';
import { checkOutputs, type Output, type OutputOptions, type Result } from '../geometry/outputs.ts';
import { primitiveCount } from '../geometry/topology.ts';
import { checkObject, checkWholeNumber } from '../math/check.ts';
import { ClipspaceError, refuse } from '../math/error.ts';
import { checkIndexOption } from '../spatial/option.ts';
import type { View } from '../viewing/view.ts';
import { Context } from './device/context.ts';
import { PackedView } from './device/packed-view.ts';
import { Pipelines } from './device/pipelines.ts';
import { Pool } from './device/pool.ts';
import { Program } from './device/program.ts';
import type { Services } from './device/services.ts';
import { SNAPSHOT_KERNEL, Snapshots } from './device/snapshots.ts';
import { ViewResources } from './device/view-resources.ts';
import { ViewRing } from './device/view-ring.ts';
import type { Job, PrepareOptions } from './job.ts';
import { buildRequest } from './outputs/table.ts';
import { planJob } from './plan/job.ts';
import type { GpuOutput } from './plan/output.ts';
import type { JobRequest } from './plan/request.ts';
import { type Tuning, tuningFor } from './plan/tuning.ts';
import { PreparedJob } from './prepared-job.ts';
import { requestDevice } from './request-device.ts';
import { stream, type StreamOptions } from './stream.ts';

/** Where the engine runs. With neither field, it asks `navigator.gpu`. */
export interface EngineOptions {
  /**
   * A device to share. Default limits are enough, in compatibility mode too. The engine never destroys it.
   */
  device?: GPUDevice;
  /** Where to ask for a device if none is given, such as Dawn's in Node; by default `navigator.gpu`. */
  gpu?: GPU;
}

/** The pipeline on one GPU device. */
export interface Engine {
  /** The device that it runs on: yours, or the one that it asked for. */
  readonly device: GPUDevice;
  /**
   * Transforms a geometry of any size, in chunks, and reads the results back.
   *
   * @param geometry - The vertices and their primitives. Leave their data as it is until the promise settles.
   * @param view - The matrices and the viewport, with any clip planes, cursor or region.
   * @param options - The `outputs` to compute, by default `['window', 'codes']`; arrays to reuse; and ways to follow or
   *   stop the work.
   * @returns The outputs that were asked for. The arrays are yours to keep.
   * @example
   * ```ts
   * const { window, bounds } = await engine.transform(geometry, view, { outputs: ['window', 'bounds'] });
   * ```
   */
  transform<O extends Output = 'window' | 'codes'>(
    geometry: Geometry,
    view: View,
    options?: StreamOptions<O>,
  ): Promise<Result<O>>;
  /**
   * Uploads a geometry and compiles its kernels, for a job whose results stay on the device.
   *
   * @param geometry - The vertices and their primitives. Arrays are copied at the call. A `GPUBuffer` stays yours, and
   *   must outlive the job.
   * @param options - The `outputs` to compute, by default `['window', 'codes']`; any buffers of your own to hold them;
   *   and whether to build an index.
   * @returns The job, which holds its buffers until you destroy it or the engine.
   * @example
   * ```ts
   * const job = await engine.prepare(geometry, { outputs: ['clip', 'visible'] });
   * ```
   */
  prepare<O extends Output = 'window' | 'codes'>(
    geometry: Geometry,
    options?: PrepareOptions<O>,
  ): Promise<Job<O>>;
  /** Frees all that the engine and its jobs created, and the device if the engine asked for it. */
  destroy(): void;
}

/** The kernels that belong to no job, which an engine compiles when it starts. */
export const RESIDENT_KERNELS = [{ shader: fenceShader, entry: 'fence', constants: {} }, SNAPSHOT_KERNEL];

/** The most that `engine.transform` keeps in idle buffers between chunks, which is 64 MiB. */
const POOL_BYTES = 67108864;

const servicesByEngine = /* @__PURE__ */ new WeakMap<Engine, Services>();

export function findServices(engine: Engine): Services {
  return servicesByEngine.get(engine) ?? refuse('engine', engine, 'what createEngine resolved to');
}

/** Checks the options that `transform` and `prepare` have in common. */
function checkRequest(mesh: Mesh, options: OutputOptions): JobRequest<GpuOutput> {
  const outputs = checkOutputs(options, mesh);
  const staged = options.passes === 'staged';
  return buildRequest(mesh, outputs, staged);
}

/** Checks all the options of `prepare`. */
function checkJobRequest(mesh: Mesh, options: PrepareOptions): JobRequest<GpuOutput> {
  const request = checkRequest(mesh, options);
  const { indices, isStrip } = request.mesh;
  const stripsBecameList = indices && mesh.isStrip && !isStrip;
  if (stripsBecameList) {
    // An update's indices may restart less often, and so make a longer list.
    const count = primitiveCount(mesh) * mesh.corners;
    request.largestMesh = { ...request.mesh, indices: { ...indices, count } };
  }
  request.spatialIndex = checkIndexOption(options, mesh);
  if (options.capacity !== undefined) {
    request.capacity = checkWholeNumber(options.capacity, 'options.capacity');
  }
  if (options.buffers !== undefined) request.buffers = checkObject(options.buffers, 'options.buffers');
  return request;
}

async function createServices(context: Context, pool: Pool, tuning: Tuning): Promise<Services> {
  const pipelines = Pipelines.forDevice(context.device);
  const compilations = RESIDENT_KERNELS.map((kernel) => pipelines.get(kernel));
  const [fencePipeline, snapshotPipeline] = await context.waitForPipelines(compilations);
  let views!: ViewRing;
  await context.guard(() => {
    views = new ViewRing(context, pipelines, fencePipeline);
  });
  return {
    context,
    tuning,
    pipelines,
    views,
    resources: new ViewResources(context, pipelines, tuning),
    snapshots: new Snapshots({ context, pipelines, views, tuning }, snapshotPipeline),
    pool,
    packedView: new PackedView(),
  };
}

/** Starts an engine with a given tuning, so that tests can run every shape of work on one adapter. */
export async function engineOn(device: GPUDevice, tuning: Tuning, onDestroy?: () => void): Promise<Engine> {
  const context = new Context(device);
  const pool = new Pool(context, POOL_BYTES);
  const destroy = (): void => {
    pool.drain();
    context.stop(new ClipspaceError('destroyed', 'The engine has been destroyed. Create a new one.'));
    onDestroy?.();
  };
  let services: Services;
  try {
    services = await createServices(context, pool, tuning);
  } catch (error) {
    destroy();
    throw error;
  }

  const engine: Engine = {
    device,
    destroy,
    async transform<O extends Output>(geometry: Geometry, view: View, options: StreamOptions<O> = {}) {
      context.check();
      const request = checkRequest(buildMesh(geometry), options);
      return (await stream(services, request, view, options)) as Result<O>;
    },
    async prepare<O extends Output>(geometry: Geometry, options: PrepareOptions<O> = {}) {
      context.check();
      const mesh = buildMesh(geometry);
      const plan = planJob(checkJobRequest(mesh, options), tuning);
      const program = new Program(services, context, plan);
      return (await PreparedJob.create(services, program, mesh)) as Job<O>;
    },
  };
  servicesByEngine.set(engine, services);
  return engine;
}

/**
 * Starts an engine, which runs the pipeline on one GPU device.
 *
 * @param options - A `device` to share, or a `gpu` to ask for one. By default it asks `navigator.gpu`.
 * @returns The engine. The promise rejects with `'no-webgpu'` if there is no device to be had.
 * @example
 * ```ts
 * const standalone = await createEngine();
 * const besideRenderer = await createEngine({ device });
 * ```
 */
export async function createEngine(options: EngineOptions = {}): Promise<Engine> {
  const isBareDevice = 'queue' in checkObject(options, 'options');
  if (isBareDevice) refuse('options', options, '{ device }');
  const { device, gpu = globalThis.navigator?.gpu } = options;
  if (device !== undefined) {
    if (typeof device?.createBuffer !== 'function') refuse('options.device', device, 'a GPUDevice');
    return engineOn(device, tuningFor(device));
  }
  const requested = await requestDevice(gpu);
  return engineOn(requested, tuningFor(requested), () => requested.destroy());
}
