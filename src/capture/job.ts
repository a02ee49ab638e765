// A compiled capture as a job: its buffers, the passes that fill them, and reading them back. Output vertices are
// numbered through the instances, from 0.
import { isGpuBuffer } from '../geometry/column.ts';
import { allocate, type ArrayType } from '../geometry/memory.ts';
import type { Context } from '../gpu/device/context.ts';
import {
  COPY_DST,
  COPY_SRC,
  MAP_READ,
  RENDER_ATTACHMENT,
  STORAGE,
  UNIFORM,
  VERTEX,
} from '../gpu/plan/usage.ts';
import { ClipspaceError, refuse } from '../math/error.ts';
import type { CompiledCapture } from './compile.ts';
import { type ImmediatesEncoder, LABEL, upload } from './device.ts';
import type { VertexBuffer } from './inputs.ts';
import type { ScalarName } from './layout.ts';
import { type CapturePipeline, TARGET_FORMAT } from './pipelines.ts';
import { outputBytes, type ShaderField } from './reflect.ts';
import type { Captured, CaptureJob, CaptureOptions } from './types.ts';
import { packRange, RANGE_BINDING, TARGET_SIZE, VERTICES_PER_PASS } from './wrap.ts';

const ARRAY_TYPES: Record<ScalarName, ArrayType<Captured['outputs'][string]>> = {
  f32: Float32Array,
  f16: Float32Array,
  i32: Int32Array,
  u32: Uint32Array,
};

/** An output, and the buffer that it is captured in. */
interface OutputBuffer {
  field: ShaderField;
  buffer: GPUBuffer;
}

/** The arguments of `setVertexBuffer`. */
interface VertexBufferSlot {
  slot: number;
  buffer: GPUBuffer;
  offset: number;
}

/** The arguments of `draw`. */
interface PointDraw {
  vertexCount: number;
  instanceCount: number;
  firstVertex: number;
  firstInstance: number;
}

/** One render pass, which captures some of the outputs of some of the vertices. */
interface CapturePass {
  pipeline: GPURenderPipeline;
  outputGroup: GPUBindGroup;
  draws: PointDraw[];
}

export function countOutputVertices({ count, instanceCount = 1 }: CaptureOptions): number {
  return count * instanceCount;
}

/**
 * Lists the draws that give the output vertices from `start` up to `end`. There are at most three: the rest of one
 * instance, whole instances, and the start of another.
 */
function listDraws(start: number, end: number, options: CaptureOptions): PointDraw[] {
  const { count, firstVertex = 0, firstInstance = 0 } = options;
  const draws: PointDraw[] = [];
  let next = start;
  while (next < end) {
    const remaining = end - next;
    const vertex = next % count;
    const instance = Math.floor(next / count);
    const vertexCount = Math.min(count - vertex, remaining);
    const instanceCount = vertexCount === count ? Math.floor(remaining / count) : 1;
    draws.push({
      vertexCount,
      instanceCount,
      firstVertex: firstVertex + vertex,
      firstInstance: firstInstance + instance,
    });
    next += vertexCount * instanceCount;
  }
  return draws;
}

/** Arranges a value for each output as the user gets them: the position's as `clip`, and the rest by name. */
function arrangeByName<T>(outputs: OutputBuffer[], values: T[]): { clip: T; outputs: Record<string, T> } {
  let clip!: T;
  const named: Record<string, T> = {};
  outputs.forEach(({ field }, i) => {
    if (field.builtin === 'position') clip = values[i];
    else named[field.name] = values[i];
  });
  return { clip, outputs: named };
}

function allocateOutputs(context: Context, pipelines: CapturePipeline[], total: number): OutputBuffer[] {
  const fields = pipelines.flatMap(({ outputs }) => outputs);
  return fields.map((field) => {
    const size = outputBytes(field) * total;
    const buffer = context.allocate(`captured ${field.name}`, size, STORAGE | VERTEX | COPY_SRC);
    return { field, buffer };
  });
}

function uploadVertexBuffers(context: Context, buffers: VertexBuffer[]): VertexBufferSlot[] {
  return buffers.map(({ name, data, offset }, slot) => {
    const buffer = isGpuBuffer(data) ? data : upload(context, `${name}.data`, data, VERTEX);
    return { slot, buffer, offset };
  });
}

/** Builds one pipeline's passes. Each binds only its own stretch of the outputs' buffers. */
function buildPasses(
  device: GPUDevice,
  { pipeline, outputs: fields, outputLayout }: CapturePipeline,
  allOutputs: OutputBuffer[],
  range: GPUBuffer,
  options: CaptureOptions,
): CapturePass[] {
  const outputs = allOutputs.filter(({ field }) => fields.includes(field));
  const total = countOutputVertices(options);
  const passes: CapturePass[] = [];
  for (let start = 0; start < total; start += VERTICES_PER_PASS) {
    const end = Math.min(start + VERTICES_PER_PASS, total);
    const entries: GPUBindGroupEntry[] = outputs.map(({ field, buffer }, binding) => {
      const stride = outputBytes(field);
      return { binding, resource: { buffer, offset: stride * start, size: stride * (end - start) } };
    });
    entries.push({ binding: RANGE_BINDING, resource: { buffer: range } });
    const outputGroup = device.createBindGroup({ label: LABEL, layout: outputLayout, entries });
    passes.push({ pipeline, outputGroup, draws: listDraws(start, end, options) });
  }
  return passes;
}

function recordBarrier(encoder: GPUCommandEncoder, barrier: GPUComputePipeline): void {
  const pass = encoder.beginComputePass({ label: LABEL });
  pass.setPipeline(barrier);
  pass.dispatchWorkgroups(1);
  pass.end();
}

/** Reads `total` vertices of each output. The copies are submitted before this returns. */
async function readOutputs(context: Context, outputs: OutputBuffer[], total: number): Promise<Captured> {
  const arrays = outputs.map(({ field }) =>
    allocate(ARRAY_TYPES[field.scalar], field.components * total, 'a capture'),
  );
  const stagingBuffers: GPUBuffer[] = [];
  try {
    await context.submit('read', (encoder) => {
      if (total === 0) return;
      for (const { buffer } of outputs) {
        const staging = context.allocate('readback', buffer.size, MAP_READ | COPY_DST);
        stagingBuffers.push(staging);
        encoder.copyBufferToBuffer(buffer, 0, staging, 0, buffer.size);
      }
    });
    const reads = stagingBuffers.map((staging, i) => {
      const destination = new Uint8Array(arrays[i].buffer);
      return context.read(staging, staging.size, (bytes) => destination.set(new Uint8Array(bytes)));
    });
    await Promise.all(reads);
    return arrangeByName(outputs, arrays) as Captured;
  } finally {
    for (const staging of stagingBuffers) context.release(staging);
  }
}

/** Creates a job's buffers and bind groups. It must run under the context's guard. */
export function createJob(
  context: Context,
  compiled: CompiledCapture,
  buffers: VertexBuffer[],
  options: CaptureOptions,
): CaptureJob {
  const { device } = context;
  const { pipelines, barrier, inputGroup, immediates } = compiled;
  const total = countOutputVertices(options);
  const outputs = allocateOutputs(context, pipelines, total);
  const outputBuffers = outputs.map(({ buffer }) => buffer);
  const vertexBuffers = uploadVertexBuffers(context, buffers);
  const range = upload(context, 'range', packRange(options), UNIFORM);
  const passes = pipelines.flatMap((pipeline) => buildPasses(device, pipeline, outputs, range, options));

  const target = device.createTexture({
    label: LABEL,
    size: [TARGET_SIZE, TARGET_SIZE],
    format: TARGET_FORMAT,
    usage: RENDER_ATTACHMENT,
  });
  const view = target.createView({ label: LABEL });
  const colorAttachments: GPURenderPassColorAttachment[] = [{ view, loadOp: 'clear', storeOp: 'discard' }];

  function recordPass(encoder: GPUCommandEncoder, { pipeline, outputGroup, draws }: CapturePass): void {
    const pass = encoder.beginRenderPass({ label: LABEL, colorAttachments });
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, inputGroup);
    pass.setBindGroup(1, outputGroup);
    if (immediates) (pass as unknown as ImmediatesEncoder).setImmediates(0, immediates);
    for (const { slot, buffer, offset } of vertexBuffers) pass.setVertexBuffer(slot, buffer, offset);
    for (const draw of draws) {
      pass.draw(draw.vertexCount, draw.instanceCount, draw.firstVertex, draw.firstInstance);
    }
    pass.end();
  }

  return {
    buffers: arrangeByName(outputs, outputBuffers),
    encode(encoder) {
      context.check();
      if (typeof encoder?.beginRenderPass !== 'function') {
        refuse('encoder', encoder, 'a GPUCommandEncoder, with no pass open');
      }
      for (const pass of passes) recordPass(encoder, pass);
      recordBarrier(encoder, barrier);
    },
    read: () => readOutputs(context, outputs, total),
    destroy() {
      context.stop(new ClipspaceError('destroyed', 'The capture has been destroyed. Prepare a new one.'));
      target.destroy();
    },
  };
}
