// Transform feedback for WebGPU: runs any vertex shader, and hands back what it returns.
import { Context } from '../gpu/device/context.ts';
import { checkObject, checkWholeNumber } from '../math/check.ts';
import { type ClipspaceError, fail } from '../math/error.ts';
import { compile } from './compile.ts';
import { checkDevice } from './device.ts';
import { checkVertexBuffers } from './inputs.ts';
import { countOutputVertices, createJob } from './job.ts';
import { cachedVertexFunction } from './module.ts';
import { outputBytes, type VertexFunction } from './reflect.ts';
import type { Captured, CaptureJob, CaptureOptions, RecordedDraw, Recorder } from './types.ts';

export { geometryOfDraw } from './draw-geometry.ts';
export { viewOfDraw } from './draw-view.ts';
export { record } from './record/recorder.ts';
export type { Captured, CaptureJob, CaptureOptions, RecordedDraw, Recorder };

const MAX_U32 = 0xffffffff;

/** Checks that `count` vertex or instance numbers, from `first` on, fit the u32 that a shader sees. */
function checkFitsU32(first: number, count: number): void {
  if (first + count - 1 > MAX_U32) {
    fail('limit-exceeded', 'The draw has a vertex or an instance whose number does not fit 32 bits.');
  }
}

function checkDrawRange(options: CaptureOptions): void {
  const { count, instanceCount = 1, firstVertex = 0, firstInstance = 0 } = checkObject(options, 'options');
  checkWholeNumber(count, 'count');
  checkWholeNumber(instanceCount, 'instanceCount');
  checkWholeNumber(firstVertex, 'firstVertex');
  checkFitsU32(firstVertex, count);
  checkWholeNumber(firstInstance, 'firstInstance');
  checkFitsU32(firstInstance, instanceCount);
}

/** Each output has a buffer of its own, so the widest decides how many vertices can be captured. */
function checkOutputsFit(device: GPUDevice, shader: VertexFunction, options: CaptureOptions): void {
  const total = countOutputVertices(options);
  const widestBytes = Math.max(...shader.outputs.map(outputBytes));
  const maxVertices = Math.min(Math.floor(device.limits.maxBufferSize / widestBytes), MAX_U32);
  if (Math.max(total, options.count) > maxVertices) {
    fail(
      'limit-exceeded',
      `The draw has ${total} vertices, and the device's maxBufferSize holds the outputs of ${maxVertices}.`,
    );
  }
}

/**
 * Records a job and never submits it, so that whatever is wrong with the draw shows here, not in the caller's
 * encoder.
 */
function checkEncodes(device: GPUDevice, job: CaptureJob): void {
  const encoder = device.createCommandEncoder({ label: 'clipspace check' });
  job.encode(encoder);
  encoder.finish();
}

async function prepare(
  device: GPUDevice,
  options: CaptureOptions,
): Promise<{ job: CaptureJob; context: Context }> {
  checkDevice(device);
  checkDrawRange(options);

  const context = new Context(device);
  try {
    const shader = await cachedVertexFunction(context, options.code, options.entryPoint);
    const vertexBuffers = checkVertexBuffers(shader, options);
    checkOutputsFit(device, shader, options);
    const compiled = await compile(context, shader, vertexBuffers, options);
    let job!: CaptureJob;
    await context.guard(() => {
      job = createJob(context, compiled, vertexBuffers, options);
      checkEncodes(device, job);
    });
    return { job, context };
  } catch (error) {
    context.stop(error as ClipspaceError);
    throw error;
  }
}

/**
 * Compiles a vertex shader, to be captured every frame.
 *
 * @param device - The device to run on. Any buffer or texture in `options` must be its own.
 * @param options - The shader, its inputs and the range of vertices; or a `RecordedDraw`.
 * @returns A job whose outputs stay on the device. Destroy it when you are done.
 */
export async function prepareCapture(device: GPUDevice, options: CaptureOptions): Promise<CaptureJob> {
  const { job } = await prepare(device, options);
  return job;
}

/**
 * Runs a `@vertex` function once, in the real vertex stage.
 *
 * @param device - The device to run on. Any buffer or texture in `options` must be its own.
 * @param options - The shader, its inputs and the range of vertices; or a `RecordedDraw`.
 * @returns All that the function returned, bit for bit.
 * @example
 * ```ts
 * declare const code: string; // your WGSL, with a uniform mat4x4f named matrix
 *
 * const layout: GPUVertexBufferLayout = {
 *   arrayStride: 12,
 *   attributes: [{ shaderLocation: 0, offset: 0, format: 'float32x3' }],
 * };
 * const { clip } = await capture(device, {
 *   code,
 *   buffers: [{ layout, data: xyz }],
 *   bindings: { matrix: composite(view) },
 *   count: xyz.length / 3,
 * });
 * ```
 */
export async function capture(device: GPUDevice, options: CaptureOptions): Promise<Captured> {
  const { job, context } = await prepare(device, options);
  try {
    await context.submit('capture', job.encode);
    return await job.read();
  } finally {
    job.destroy();
  }
}
