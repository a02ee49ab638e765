// Transform feedback for WebGPU: what any vertex shader returns.
import { Context } from '../gpu/device/context.ts';
import { checkObject, checkWholeNumber } from '../math/check.ts';
import { type ClipspaceError, fail, refuse } from '../math/error.ts';
import { compile, inspect } from './compile.ts';
import { createJob } from './job.ts';
import type { Captured, CaptureJob, CaptureOptions, RecordedDraw, Recorder } from './types.ts';

export { record } from './record/recorder.ts';
export type { Captured, CaptureJob, CaptureOptions, RecordedDraw, Recorder };

async function prepare(device: GPUDevice, options: CaptureOptions): Promise<[CaptureJob, Context]> {
  if (typeof device?.createRenderPipelineAsync !== 'function') refuse('device', device, 'a GPUDevice');
  const { count, instanceCount = 1, firstVertex = 0, firstInstance = 0 } = checkObject(options, 'options');
  const total = checkWholeNumber(count, 'count') * checkWholeNumber(instanceCount, 'instanceCount');
  if (
    checkWholeNumber(firstVertex, 'firstVertex') + count > 2 ** 32 ||
    checkWholeNumber(firstInstance, 'firstInstance') + instanceCount > 2 ** 32
  )
    fail('limit-exceeded', 'The draw has a vertex or an instance whose number does not fit 32 bits.');
  const shader = await inspect(device, options);
  const most = Math.min(
    Math.floor(device.limits.maxBufferSize / 4 / Math.max(...shader.outputs.map(({ width }) => width))),
    2 ** 32 - 1,
  );
  if (Math.max(total, count) > most)
    fail(
      'limit-exceeded',
      `The draw has ${total} vertices, and the device's maxBufferSize holds the outputs of ${most}.`,
    );

  const context = new Context(device);
  try {
    const compiled = await compile(context, shader, options);
    let job!: CaptureJob;
    await context.guard(() => {
      job = createJob(context, compiled, options);
      // Never submitted: whatever is wrong with the draw shows here, and not in the caller's encoder.
      const encoder = device.createCommandEncoder({ label: 'clipspace check' });
      job.encode(encoder);
      encoder.finish();
    });
    return [job, context];
  } catch (error) {
    context.stop(error as ClipspaceError);
    throw error;
  }
}

/** Compiles a vertex shader for capture, and resolves to a job whose outputs stay on the device. */
export async function prepareCapture(device: GPUDevice, options: CaptureOptions): Promise<CaptureJob> {
  return (await prepare(device, options))[0];
}

/** Runs a `@vertex` function in the real vertex stage, and resolves to all that it returned, bit for bit. */
export async function capture(device: GPUDevice, options: CaptureOptions): Promise<Captured> {
  const [job, context] = await prepare(device, options);
  try {
    await context.submit('capture', job.encode);
    return await job.read();
  } finally {
    job.destroy();
  }
}
