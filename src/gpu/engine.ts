import fenceShader from '../../shaders/kernels/fence.wgsl';
import type { Geometry } from '../geometry/geometry.ts';
import { buildMesh } from '../geometry/mesh.ts';
import { type Output, checkOutputs, type Result } from '../geometry/outputs.ts';
import { wantsIndex } from '../spatial/build.ts';
import { primitiveCount } from '../geometry/topology.ts';
import { checkObject, checkWholeNumber } from '../math/check.ts';
import { ClipspaceError, fail, refuse } from '../math/error.ts';
import type { View } from '../viewing/view.ts';
import { Context } from './device/context.ts';
import type { Job, PrepareOptions } from './job.ts';
import { PreparedJob } from './prepared-job.ts';
import { SNAPSHOT_KERNEL, Snapshots } from './device/snapshots.ts';
import { Pipelines } from './device/pipelines.ts';
import { buildRequest } from './outputs/table.ts';
import { Pool } from './device/pool.ts';
import { Program, type Services } from './device/program.ts';
import { stream, type StreamOptions } from './stream.ts';
import { planJob } from './plan/job.ts';
import { type Tuning, tuningFor } from './plan/tuning.ts';
import { PackedView } from './device/view-bytes.ts';
import { ViewResources } from './device/view-resources.ts';
import { ViewRing } from './device/view-ring.ts';

/** Where the engine runs. With neither field, it asks `navigator.gpu`. */
export interface EngineOptions {
  /** A device to share. Default limits are enough, in compatibility mode too. The engine never destroys it. */
  device?: GPUDevice;
  /** Where to ask for a device, such as Dawn's in Node. */
  gpu?: GPU;
}

/** The pipeline on one GPU device. */
export interface Engine {
  readonly device: GPUDevice;
  /** Transforms a geometry of any size, in chunks, into typed arrays. Leave its input as it is until this settles. */
  transform<O extends Output = 'window' | 'codes'>(
    geometry: Geometry,
    view: View,
    options?: StreamOptions<O>,
  ): Promise<Result<O>>;
  /** Uploads a geometry and compiles its kernels, for a job whose results stay on the device. */
  prepare<O extends Output = 'window' | 'codes'>(
    geometry: Geometry,
    options?: PrepareOptions<O>,
  ): Promise<Job<O>>;
  /** Frees all that the engine and its jobs created, and the device if the engine asked for it. */
  destroy(): void;
}

/** The kernels that belong to no job. */
export const RESIDENT_KERNELS = [{ shader: fenceShader, entry: 'fence', constants: {} }, SNAPSHOT_KERNEL];

/** Each device keeps its implementation alive: Dawn in Node crashes if that is collected first. */
const origins = /* @__PURE__ */ new WeakMap<GPUDevice, GPU>();

async function requestDevice(gpu: GPU | undefined): Promise<GPUDevice> {
  const remedy =
    'Use a browser with WebGPU on https or localhost, pass { gpu } or { device }, or call transformCpu or prepareCpu.';
  if (!gpu) fail('no-webgpu', `WebGPU is not available: there is no navigator.gpu. ${remedy}`);
  if (typeof gpu.requestAdapter !== 'function') refuse('options.gpu', gpu, 'a GPU, such as navigator.gpu');
  let device: GPUDevice | undefined;
  try {
    const adapter =
      (await gpu.requestAdapter({ powerPreference: 'high-performance' })) ??
      (await gpu.requestAdapter({ featureLevel: 'compatibility' } as GPURequestAdapterOptions));
    device = await adapter?.requestDevice({ label: 'clipspace' });
  } catch (error) {
    fail('no-webgpu', `WebGPU gave no device (${(error as Error).message}). ${remedy}`);
  }
  if (!device) fail('no-webgpu', `WebGPU has no adapter on this machine. ${remedy}`);
  origins.set(device, gpu);
  return device;
}

/** An engine with its tuning given, so that tests can run every shape of work on one adapter. */
export async function engineOn(device: GPUDevice, tuning: Tuning, onDestroy?: () => void): Promise<Engine> {
  const context = new Context(device);
  const pipelines = Pipelines.of(device);
  const pool = new Pool(context, 64 * 2 ** 20);
  const resources = new ViewResources(context, pipelines, tuning);
  const destroy = (): void => {
    pool.drain();
    context.stop(new ClipspaceError('destroyed', 'The engine has been destroyed. Create a new one.'));
    onDestroy?.();
  };
  let services: Services;
  try {
    const [fence, snapshot] = await context.wait(
      Promise.all(RESIDENT_KERNELS.map((kernel) => pipelines.get(kernel))),
    );
    await context.guard(() => {
      const views = new ViewRing(context, pipelines, fence);
      const snapshots = new Snapshots({ context, pipelines, views, tuning }, snapshot);
      services = { context, tuning, pipelines, pool, views, resources, snapshots, bytes: new PackedView() };
    });
  } catch (error) {
    destroy();
    throw error;
  }

  return {
    device,
    destroy,
    async transform<O extends Output>(geometry: Geometry, view: View, options: StreamOptions<O> = {}) {
      context.check();
      const mesh = buildMesh(geometry);
      const request = buildRequest(mesh, checkOutputs(options, mesh), options.passes === 'staged');
      return (await stream(services, request, view, options)) as Result<O>;
    },
    async prepare<O extends Output>(geometry: Geometry, options: PrepareOptions<O> = {}) {
      context.check();
      const mesh = buildMesh(geometry);
      const request = buildRequest(mesh, checkOutputs(options, mesh), options.passes === 'staged');
      // New indices may restart less often, and so make more primitives.
      const { indices } = request.mesh;
      if (indices && mesh.strip && !request.mesh.strip)
        request.largestMesh = {
          ...request.mesh,
          indices: { ...indices, count: primitiveCount(mesh) * mesh.corners },
        };
      request.spatialIndex = wantsIndex(options, mesh);
      if (options.capacity !== undefined)
        request.capacity = checkWholeNumber(options.capacity, 'options.capacity');
      if (options.buffers !== undefined) request.buffers = checkObject(options.buffers, 'options.buffers');
      const program = new Program(services, context, planJob(request, tuning));
      return (await PreparedJob.create(services, program, mesh)) as Job<O>;
    },
  };
}

/** Starts an engine on the caller's device, or on one of its own. Rejects with `'no-webgpu'` where there is none. */
export async function createEngine(options: EngineOptions = {}): Promise<Engine> {
  if ('queue' in checkObject(options, 'options')) refuse('options', options, '{ device }');
  const { device, gpu = globalThis.navigator?.gpu } = options;
  if (device !== undefined) {
    if (typeof device?.createBuffer !== 'function') refuse('options.device', device, 'a GPUDevice');
    return engineOn(device, tuningFor(device));
  }
  const own = await requestDevice(gpu);
  return engineOn(own, tuningFor(own), () => own.destroy());
}
