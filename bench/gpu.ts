// Opens the device that the contenders share, and has plain WebGPU helpers for those that are written by hand.
import { createEngine, type Engine } from 'clipspace';
import { openDevice } from './adapter.ts';
import { GpuClock } from './clocks.ts';
import type { Timing } from './race.ts';

/** This is WebGPU's default limit on each dimension of a dispatch. */
const MAX_WORKGROUPS_PER_DIMENSION = 65535;

/** This is the most that WebGPU allows in a query set. Each pass takes two. */
const MAX_TIMESTAMPS = 4096;

export type TimedRun = (repeats: number) => Promise<Timing & { time: number }>;

export interface SharedGpu {
  device: GPUDevice;
  engine: Engine;
  /** Makes a `Runner.run` that records and submits an encoder for each repeat, and times it until the GPU is done. */
  timed(record: (encoder: GPUCommandEncoder) => void): TimedRun;
}

export function createReadbackBuffer(device: GPUDevice, size: number): GPUBuffer {
  return device.createBuffer({ size, usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST });
}

/** Creates a storage buffer of `size` bytes, which can also be copied to and from. */
export function createStorageBuffer(device: GPUDevice, size: number, extraUsage: number = 0): GPUBuffer {
  const usage = GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC | GPUBufferUsage.COPY_DST;
  return device.createBuffer({ size, usage: usage | extraUsage });
}

/** Creates a storage buffer that holds `data`. */
export function upload(
  device: GPUDevice,
  data: Float32Array<ArrayBuffer>,
  extraUsage: number = 0,
): GPUBuffer {
  const buffer = createStorageBuffer(device, data.byteLength, extraUsage);
  device.queue.writeBuffer(buffer, 0, data);
  return buffer;
}

export async function download(device: GPUDevice, buffer: GPUBuffer): Promise<ArrayBuffer> {
  const readback = createReadbackBuffer(device, buffer.size);
  const encoder = device.createCommandEncoder();
  encoder.copyBufferToBuffer(buffer, 0, readback, 0, buffer.size);
  device.queue.submit([encoder.finish()]);
  await readback.mapAsync(GPUMapMode.READ);
  const bytes = readback.getMappedRange().slice(0);
  readback.destroy();
  return bytes;
}

export function destroyAll(buffers: GPUBuffer[]): void {
  for (const buffer of buffers) buffer.destroy();
}

export function createPipeline(
  device: GPUDevice,
  code: string,
  constants?: Record<string, number>,
): GPUComputePipeline {
  const module = device.createShaderModule({ code });
  return device.createComputePipeline({ layout: 'auto', compute: { module, constants } });
}

/** Lays out at least this many workgroups in two dimensions, since there may be too many for one. */
export function workgroupGrid(workgroups: number): { columns: number; rows: number } {
  const rows = Math.ceil(workgroups / MAX_WORKGROUPS_PER_DIMENSION);
  return { columns: Math.ceil(workgroups / rows), rows };
}

/** Binds the buffers in order, and returns a function that records a dispatch of at least `workgroups`. */
export function createDispatcher(
  device: GPUDevice,
  pipeline: GPUComputePipeline,
  buffers: GPUBuffer[],
  workgroups: number,
): (pass: GPUComputePassEncoder) => void {
  const entries = buffers.map((buffer, binding) => ({ binding, resource: { buffer } }));
  const bindGroup = device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries });
  const { columns, rows } = workgroupGrid(workgroups);
  return (pass) => {
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, bindGroup);
    pass.dispatchWorkgroups(columns, rows);
  };
}

/** Calls `record` inside a new compute pass. */
export function inPass(encoder: GPUCommandEncoder, record: (pass: GPUComputePassEncoder) => void): void {
  const pass = encoder.beginComputePass();
  record(pass);
  pass.end();
}

/** A stopwatch writes a timestamp at each end of some passes. */
interface Stopwatch {
  /** Times every compute pass and render pass that the encoder begins, including those that a job begins for itself. */
  watch(encoder: GPUCommandEncoder): void;
  /** Gives the milliseconds spent in the passes since the last call, if the timestamps can be trusted. */
  read(wallTime: number): Promise<number | undefined>;
}

function createStopwatch(device: GPUDevice): Stopwatch {
  const querySet = device.createQuerySet({ type: 'timestamp', count: MAX_TIMESTAMPS });
  const clock = new GpuClock();
  let count = 0;

  function takeTimestamps(): GPUComputePassTimestampWrites & GPURenderPassTimestampWrites {
    if (count === MAX_TIMESTAMPS) throw new Error('It has too many passes to time.');
    const first = count;
    count += 2;
    return { querySet, beginningOfPassWriteIndex: first, endOfPassWriteIndex: first + 1 };
  }

  return {
    watch(encoder) {
      // Timestamps on empty passes would not do: a GPU need not keep those in order with the work between them.
      const beginComputePass = encoder.beginComputePass.bind(encoder);
      const beginRenderPass = encoder.beginRenderPass.bind(encoder);
      encoder.beginComputePass = (pass) => beginComputePass({ ...pass, timestampWrites: takeTimestamps() });
      encoder.beginRenderPass = (pass) => beginRenderPass({ ...pass, timestampWrites: takeTimestamps() });
    },
    async read(wallTime) {
      const resolved = device.createBuffer({
        size: count * BigUint64Array.BYTES_PER_ELEMENT,
        usage: GPUBufferUsage.QUERY_RESOLVE | GPUBufferUsage.COPY_SRC,
      });
      const encoder = device.createCommandEncoder();
      encoder.resolveQuerySet(querySet, 0, count, resolved, 0);
      device.queue.submit([encoder.finish()]);
      count = 0;
      const timestamps = new BigUint64Array(await download(device, resolved));
      resolved.destroy();
      return clock.measurePasses(timestamps, wallTime);
    },
  };
}

/** Makes the `timed` of a device. */
function createTimer(device: GPUDevice): SharedGpu['timed'] {
  const stopwatch = device.features.has('timestamp-query') ? createStopwatch(device) : undefined;
  return (record) => async (repeats) => {
    const start = performance.now();
    for (let i = 0; i < repeats; i++) {
      const encoder = device.createCommandEncoder();
      stopwatch?.watch(encoder);
      record(encoder);
      device.queue.submit([encoder.finish()]);
    }
    await device.queue.onSubmittedWorkDone();
    const time = performance.now() - start;
    return { time, gpuTime: await stopwatch?.read(time) };
  };
}

/** The peers cannot split their data over several bindings, so the device gets the adapter's largest. */
function describeDevice({ features, limits }: GPUAdapter): GPUDeviceDescriptor {
  const { maxBufferSize, maxStorageBufferBindingSize } = limits;
  return {
    requiredFeatures: features.has('timestamp-query') ? ['timestamp-query'] : [],
    requiredLimits: { maxBufferSize, maxStorageBufferBindingSize },
  };
}

export async function openGpu(): Promise<SharedGpu> {
  const device = await openDevice(describeDevice);
  const timed = createTimer(device);
  const engine = await createEngine({ device });
  return { device, engine, timed };
}
