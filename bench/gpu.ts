// The device that the contenders share, and plain WebGPU helpers for those that are written by hand.
import { createEngine, type Engine } from 'clipspace';
import type { Runner } from './race.ts';

export interface Gpu {
  device: GPUDevice;
  engine: Engine;
  /** A `Runner.run` that records and submits an encoder for each repeat, timed from encode to done. */
  timed(record: (encoder: GPUCommandEncoder) => void): Runner['run'];
}

export async function download(device: GPUDevice, buffer: GPUBuffer): Promise<ArrayBuffer> {
  const copy = device.createBuffer({
    size: buffer.size,
    usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST,
  });
  const encoder = device.createCommandEncoder();
  encoder.copyBufferToBuffer(buffer, 0, copy, 0, buffer.size);
  device.queue.submit([encoder.finish()]);
  await copy.mapAsync(GPUMapMode.READ);
  const bytes = copy.getMappedRange().slice(0);
  copy.destroy();
  return bytes;
}

export function storage(
  device: GPUDevice,
  content: Float32Array<ArrayBuffer> | number,
  usage: number = 0,
): GPUBuffer {
  const size = typeof content === 'number' ? content : content.byteLength;
  const buffer = device.createBuffer({
    size,
    usage: usage | GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC | GPUBufferUsage.COPY_DST,
  });
  if (typeof content !== 'number') device.queue.writeBuffer(buffer, 0, content);
  return buffer;
}

export function pipelineOf(
  device: GPUDevice,
  code: string,
  constants?: Record<string, number>,
): GPUComputePipeline {
  return device.createComputePipeline({
    layout: 'auto',
    compute: { module: device.createShaderModule({ code }), constants },
  });
}

/** Binds the buffers, in order, and returns what records a dispatch of so many workgroups. */
export function dispatcher(
  device: GPUDevice,
  pipeline: GPUComputePipeline,
  buffers: GPUBuffer[],
  workgroups: number,
): (pass: GPUComputePassEncoder) => void {
  const entries = buffers.map((buffer, binding) => ({ binding, resource: { buffer } }));
  const group = device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries });
  const rows = Math.ceil(workgroups / 65535);
  return (pass) => {
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, group);
    pass.dispatchWorkgroups(Math.ceil(workgroups / rows), rows);
  };
}

export function inPass(encoder: GPUCommandEncoder, record: (pass: GPUComputePassEncoder) => void): void {
  const pass = encoder.beginComputePass();
  record(pass);
  pass.end();
}

/** The peers cannot span bindings, so the device gets the largest that the adapter has. */
export async function openGpu(): Promise<Gpu> {
  const adapter = await navigator.gpu?.requestAdapter({ powerPreference: 'high-performance' });
  if (!adapter) throw new Error('There is no WebGPU adapter to measure.');
  const { maxBufferSize, maxStorageBufferBindingSize } = adapter.limits;
  const hasClock = adapter.features.has('timestamp-query');
  const device = await adapter.requestDevice({
    requiredFeatures: hasClock ? ['timestamp-query'] : [],
    requiredLimits: { maxBufferSize, maxStorageBufferBindingSize },
  });
  const querySet = hasClock ? device.createQuerySet({ type: 'timestamp', count: 2 }) : undefined;
  const stamps = device.createBuffer({
    size: 16,
    usage: GPUBufferUsage.QUERY_RESOLVE | GPUBufferUsage.COPY_SRC,
  });

  const timed: Gpu['timed'] = (record) => async (repeats) => {
    const start = performance.now();
    for (let i = 1; i <= repeats; i++) {
      const encoder = device.createCommandEncoder();
      const clock = i === repeats ? querySet : undefined;
      // Empty passes hold the timestamps, so that a contender may record whatever it likes between them.
      if (clock)
        encoder.beginComputePass({ timestampWrites: { querySet: clock, endOfPassWriteIndex: 0 } }).end();
      record(encoder);
      if (clock) {
        encoder
          .beginComputePass({ timestampWrites: { querySet: clock, beginningOfPassWriteIndex: 1 } })
          .end();
        encoder.resolveQuerySet(clock, 0, 2, stamps, 0);
      }
      device.queue.submit([encoder.finish()]);
    }
    await device.queue.onSubmittedWorkDone();
    const time = performance.now() - start;
    const [begin, end] = new BigInt64Array(await download(device, stamps));
    // Timestamps are coarse, and can run backwards.
    return { time, gpuTime: end > begin ? Number(end - begin) / 1e6 : undefined };
  };
  return { device, engine: await createEngine({ device }), timed };
}
