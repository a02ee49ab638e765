// The ways in which a case has the GPU compute a scene's outputs.
import {
  type DepthPyramid,
  type Engine,
  type Geometry,
  type Job,
  type Output,
  type OutputOptions,
  type Outputs,
  prepareDepthPyramid,
  type View,
} from 'clipspace';
import { capture } from 'clipspace/capture';
import { packView, wgsl } from 'clipspace/wgsl';
import type { Scene } from './scenes.ts';

export type Method = (engine: Engine, scene: Scene, options: OutputOptions) => Promise<Partial<Outputs>>;

/** Every search of a spatial index for what is in view starts with the kernel that has this label. */
const INDEX_KERNEL = 'clipspace findLeaves';

/** A user's vertex shader, which gives every stage of `clipspace/wgsl` as an output. */
const VERTEX_SHADER = `
struct Stages {
  @builtin(position) clip: vec4f,
  @location(0) @interpolate(flat, either) code: u32,
  @location(1) ndc: vec4f,
  @location(2) window: vec4f,
}

@group(0) @binding(0) var<uniform> view: ClipspaceView;

@vertex fn main(@location(0) position: vec4f) -> Stages {
  let projected = clipspaceProject(view, position);
  return Stages(projected.clip, projected.code, projected.ndc, projected.window);
}
${wgsl}`;

export const inChunks: Method = (engine, { geometry, view }, options) =>
  engine.transform(geometry, view, options);

export const asJob: Method = async (engine, { geometry, view }, options) => {
  const job = await engine.prepare(geometry, options);
  try {
    return await job.run(view);
  } finally {
    job.destroy();
  }
};

/** Runs a job whose 32-bit indices are in a GPUBuffer. Only then does the GPU turn strips into a list. */
export const withIndexBuffer: Method = async (engine, { geometry, view }, options) => {
  const { device } = engine;
  const array = geometry.indices as Uint32Array<ArrayBuffer>;
  const usage = GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_DST;
  const data = device.createBuffer({ label: 'check indices', size: array.byteLength, usage });
  try {
    device.queue.writeBuffer(data, 0, array);
    const indices: Geometry['indices'] = { data, format: 'uint32', count: array.length };
    return await asJob(engine, { geometry: { ...geometry, indices }, view }, options);
  } finally {
    data.destroy();
  }
};

/** Submits one frame of a job, and returns the labels of the kernels that it ran. */
function submitFrame(device: GPUDevice, job: Job<Output>, view: View): string[] {
  const labels: string[] = [];
  const encoder = device.createCommandEncoder();
  const pass = encoder.beginComputePass();
  const setPipeline = pass.setPipeline.bind(pass);
  pass.setPipeline = (pipeline) => {
    labels.push(pipeline.label);
    return setPipeline(pipeline);
  };
  job.encode(pass, view);
  pass.end();
  device.queue.submit([encoder.finish()]);
  return labels;
}

/** Runs a job with a spatial index. A job may pass its index by and give the same answer, so this watches it. */
export const withSpatialIndex: Method = async (engine, { geometry, view }, options) => {
  const job = await engine.prepare(geometry, { ...options, spatialIndex: true });
  try {
    const kernels = submitFrame(engine.device, job, view);
    if (!kernels.includes(INDEX_KERNEL)) throw new Error('The job did not use its spatial index.');
    return await job.read();
  } finally {
    job.destroy();
  }
};

/** Runs a frame as a renderer would, with a pyramid of the scene's `instanceOccluder`, which must be an image. */
export const withPyramid: Method = async (engine, { geometry, view }, options) => {
  const { device } = engine;
  const job = await engine.prepare(geometry, options);
  let pyramid: DepthPyramid | undefined;
  try {
    pyramid = await prepareDepthPyramid(engine);
    const encoder = device.createCommandEncoder();
    pyramid.encode(encoder, { ...view, occluder: view.instanceOccluder as View['occluder'] });
    job.encode(encoder, { ...view, instanceOccluder: pyramid });
    device.queue.submit([encoder.finish()]);
    return await job.read();
  } finally {
    pyramid?.destroy();
    job.destroy();
  }
};

/** Captures a vertex shader on a scene's positions, which must be packed `'float32x3'`. */
export const byCapture: Method = async ({ device }, { geometry, view }) => {
  const data = geometry.positions.data as Float32Array;
  const layout: GPUVertexBufferLayout = {
    arrayStride: 12,
    attributes: [{ shaderLocation: 0, format: 'float32x3', offset: 0 }],
  };
  const { clip, outputs } = await capture(device, {
    code: VERTEX_SHADER,
    buffers: [{ data, layout }],
    bindings: { view: packView(view) },
    count: data.length / 3,
  });
  return {
    clip,
    codes: outputs.code as Uint32Array,
    ndc: outputs.ndc as Float32Array,
    window: outputs.window as Float32Array,
  };
};
