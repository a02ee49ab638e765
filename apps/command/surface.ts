// Draws the faces of a scene, straight from a job's buffers.
import { type Attribute, type Engine, translation } from 'clipspace';
import { positionAttribute, type Model } from '../models/model.ts';
import { splitAtCreases } from '../models/normals.ts';
import { BACKGROUND } from '../models/splat.ts';
import type { Scene } from './scene.ts';
import shader from './surface.wgsl';

/** It keeps its precision however close the near plane is. */
export const CONVENTION = 'webgpu-reversed';
/** The vertices of one pass, where the copies are small; and the most pixels that are worth four samples each. */
const [BATCH, MULTISAMPLED] = [2 ** 19, 2 ** 24];

interface Mesh extends Pick<Model, 'positions' | 'indices'> {
  normals?: Attribute;
}

function textureOf(
  device: GPUDevice,
  size: number[],
  format: GPUTextureFormat,
  sampleCount: number,
): GPUTexture {
  const usage = GPUTextureUsage.RENDER_ATTACHMENT | GPUTextureUsage.TEXTURE_BINDING;
  return device.createTexture({ size, format, sampleCount, usage });
}

/** With `colour`, it is shaded. Without, only depths are drawn, pushed back a little so that edges stand clear of their own faces. */
async function draw(
  engine: Engine,
  scene: Scene,
  mesh: Mesh,
  depth: GPUTexture,
  colour?: GPUTexture,
): Promise<void> {
  const { device } = engine;
  const [module, { format, sampleCount }] = [
    device.createShaderModule({ code: shader.parts.join('\n') }),
    depth,
  ];
  const pipeline = await device.createRenderPipelineAsync({
    layout: 'auto',
    vertex: {
      module,
      buffers: [0, 1].map((shaderLocation) => ({
        arrayStride: 16,
        attributes: [{ format: 'float32x4' as const, shaderLocation, offset: 0 }],
      })),
    },
    fragment: colour && { module, targets: [{ format: colour.format }] },
    depthStencil: {
      format,
      depthWriteEnabled: true,
      depthCompare: 'greater',
      depthBiasSlopeScale: colour ? 0 : -1,
    },
    multisample: { count: sampleCount },
  });
  const Numbers = scene.positions instanceof Float64Array ? Float64Array : Float32Array;
  const batch = Math.min(
    scene.copies,
    Math.ceil((3 * BATCH) / Math.max(mesh.positions.length, mesh.indices.length)),
  );
  const instancesFrom = (first: number): Model['positions'] => {
    const matrices = new Numbers(16 * Math.min(batch, scene.copies - first));
    for (let i = 0; 16 * i < matrices.length; i++)
      matrices.set(translation(scene.offsetOf(first + i)), 16 * i);
    return matrices;
  };
  const job = await engine.prepare(
    {
      ...mesh,
      positions: positionAttribute(new Numbers(mesh.positions)),
      topology: 'triangle-list',
      instances: instancesFrom(0),
    },
    { outputs: ['clip', 'visible', ...(colour ? (['normals'] as const) : [])] },
  );
  const { clip, normals = clip, visible } = job.buffers;
  for (let first = 0; first < scene.copies; first += batch) {
    const [encoder, loadOp] = [device.createCommandEncoder(), first === 0 ? 'clear' : 'load'] as const;
    job.update({ instances: instancesFrom(first) });
    job.encode(encoder, scene.viewIn(CONVENTION));
    const clearValue = [...BACKGROUND.map((value) => value / 255), 1];
    const pass = encoder.beginRenderPass({
      colorAttachments: colour ? [{ view: colour.createView(), clearValue, loadOp, storeOp: 'store' }] : [],
      depthStencilAttachment: {
        view: depth.createView(),
        depthClearValue: 0,
        depthLoadOp: loadOp,
        depthStoreOp: 'store',
      },
    });
    pass.setPipeline(pipeline);
    pass.setVertexBuffer(0, clip);
    pass.setVertexBuffer(1, normals);
    pass.setIndexBuffer(visible.indices, 'uint32');
    pass.drawIndexedIndirect(visible.indirect, 0);
    pass.end();
    device.queue.submit([encoder.finish()]);
    await device.queue.onSubmittedWorkDone();
  }
  job.destroy();
}

/** A drawing that WebGPU refuses must not be saved as a blank one. */
async function checked<T>(device: GPUDevice, work: () => Promise<T>): Promise<T> {
  device.pushErrorScope('validation');
  device.pushErrorScope('out-of-memory');
  const result = await work();
  const errors = await Promise.all([device.popErrorScope(), device.popErrorScope()]);
  const error = errors.find(Boolean);
  if (error) throw new Error(`The GPU could not draw the model. Try a smaller --size. (${error.message})`);
  return result;
}

export function depthImage(engine: Engine, scene: Scene, size: number[]): Promise<GPUTexture> {
  const { positions, indices } = scene.model;
  return checked(engine.device, async () => {
    const depth = textureOf(engine.device, size, 'depth32float', 1);
    await draw(engine, scene, { positions, indices }, depth);
    return depth;
  });
}

export function shadedImage(engine: Engine, scene: Scene): Promise<ImageData> {
  const [{ device }, { width, height }] = [engine, scene.viewIn(CONVENTION).viewport];
  const { indices, sources, normals } = splitAtCreases(scene.model);
  const positions = new Float64Array(normals.length).map(
    (_, i) => scene.model.positions[3 * sources[Math.floor(i / 3)] + (i % 3)],
  );
  return checked(device, async () => {
    const [size, samples] = [[width, height], width * height <= MULTISAMPLED ? 4 : 1];
    const usage = GPUTextureUsage.RENDER_ATTACHMENT | GPUTextureUsage.COPY_SRC;
    const image = device.createTexture({ size, format: 'rgba8unorm', usage });
    const colour = samples > 1 ? textureOf(device, size, image.format, samples) : image;
    await draw(
      engine,
      scene,
      { positions, indices, normals: positionAttribute(normals) },
      textureOf(device, size, 'depth32float', samples),
      colour,
    );

    const [encoder, bytesPerRow] = [device.createCommandEncoder(), 256 * Math.ceil(width / 64)];
    const buffer = device.createBuffer({
      size: bytesPerRow * height,
      usage: GPUBufferUsage.COPY_DST | GPUBufferUsage.MAP_READ,
    });
    const resolve = {
      view: colour.createView(),
      resolveTarget: image.createView(),
      loadOp: 'load',
      storeOp: 'discard',
    } as const;
    if (samples > 1) encoder.beginRenderPass({ colorAttachments: [resolve] }).end();
    encoder.copyTextureToBuffer({ texture: image }, { buffer, bytesPerRow }, size);
    device.queue.submit([encoder.finish()]);
    await buffer.mapAsync(GPUMapMode.READ);
    // The rows' padding falls off the canvas that it is put on.
    return new ImageData(new Uint8ClampedArray(buffer.getMappedRange().slice(0)), bytesPerRow / 4);
  });
}
