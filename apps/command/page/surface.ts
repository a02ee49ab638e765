// Draws the faces of a scene, straight from a job's buffers: shaded for a PNG, or as depths for a hidden-line drawing.
import { type Attribute, type Engine, translation } from 'clipspace';
import { type Model, positionAttribute } from '../../models/model.ts';
import { splitAtCreases } from '../../models/normals.ts';
import { OPAQUE, type Rgba } from '../colour.ts';
import { choosePalette } from './palette.ts';
import type { CommandScene } from './scene.ts';
import shader from './surface.wgsl';

/** Reversed depth keeps its precision however close the near plane is. */
export const CONVENTION = 'webgpu-reversed';

/** Small copies are drawn together, until a pass has about this many vertices or triangles. */
const BATCH_SIZE = 2 ** 19;
/** A picture of more pixels than this is not worth four samples for each. */
const MAX_MULTISAMPLED_PIXELS = 2 ** 24;
/** WebGPU copies the rows of a texture to multiples of this many bytes. */
const ROW_ALIGNMENT = 256;
const PIXEL_BYTES = 4;

/** The triangles of one copy of the model. */
interface Faces extends Pick<Model, 'positions' | 'indices'> {
  normals?: Attribute;
}

/** The textures to draw into. Without `colour`, only depths are drawn. */
interface Attachments {
  depth: GPUTexture;
  colour?: { texture: GPUTexture; background: Rgba };
}

function createAttachment(
  device: GPUDevice,
  size: number[],
  format: GPUTextureFormat,
  sampleCount: number,
): GPUTexture {
  const usage = GPUTextureUsage.RENDER_ATTACHMENT | GPUTextureUsage.TEXTURE_BINDING;
  return device.createTexture({ size, format, sampleCount, usage });
}

function vec4Layout(shaderLocation: number): GPUVertexBufferLayout {
  return { arrayStride: 16, attributes: [{ format: 'float32x4', shaderLocation, offset: 0 }] };
}

function createPipeline(device: GPUDevice, { depth, colour }: Attachments): Promise<GPURenderPipeline> {
  const module = device.createShaderModule({ code: shader.parts.join('\n') });
  return device.createRenderPipelineAsync({
    layout: 'auto',
    vertex: { module, buffers: [vec4Layout(0), vec4Layout(1)] },
    fragment: colour && {
      module,
      targets: [{ format: colour.texture.format }],
      constants: { exposure: choosePalette(colour.background).exposure },
    },
    depthStencil: {
      format: depth.format,
      depthWriteEnabled: true,
      depthCompare: 'greater',
      // A depth image is pushed back a little, so that edges stand clear of their own faces.
      depthBiasSlopeScale: colour ? 0 : -1,
    },
    multisample: { count: depth.sampleCount },
  });
}

/** Samples are averaged with their colours multiplied by alpha, so that a clear background leaves no fringe. */
function premultiply([red, green, blue, alpha]: Rgba): GPUColor {
  const opacity = alpha / 255;
  return [...[red, green, blue].map((value) => (opacity * value) / 255), opacity];
}

/** Undoes that for each pixel, as `ImageData` requires. */
function unpremultiply({ data }: ImageData): void {
  for (let at = 0; at < data.length; at += PIXEL_BYTES) {
    const alpha = data[at + 3];
    if (alpha === 0) continue;
    for (let channel = 0; channel < 3; channel++) data[at + channel] *= 255 / alpha;
  }
}

function beginPass(
  encoder: GPUCommandEncoder,
  { depth, colour }: Attachments,
  loadOp: GPULoadOp,
): GPURenderPassEncoder {
  const colourAttachment: GPURenderPassColorAttachment | undefined = colour && {
    view: colour.texture.createView(),
    clearValue: premultiply(colour.background),
    loadOp,
    storeOp: 'store',
  };
  return encoder.beginRenderPass({
    colorAttachments: colourAttachment ? [colourAttachment] : [],
    depthStencilAttachment: {
      view: depth.createView(),
      depthClearValue: 0,
      depthLoadOp: loadOp,
      depthStoreOp: 'store',
    },
  });
}

/** Draws every copy of the model, as instances, a batch to each pass. */
async function drawFaces(
  engine: Engine,
  scene: CommandScene,
  faces: Faces,
  attachments: Attachments,
): Promise<void> {
  const { device } = engine;
  const pipeline = await createPipeline(device, attachments);

  // The faces and their instances take the precision of the scene's own positions.
  const SceneArray = scene.positions instanceof Float64Array ? Float64Array : Float32Array;
  const copySize = Math.max(faces.positions.length, faces.indices.length);
  const copiesPerPass = Math.min(scene.copies, Math.ceil((3 * BATCH_SIZE) / copySize));
  const buildInstances = (firstCopy: number): Model['positions'] => {
    const count = Math.min(copiesPerPass, scene.copies - firstCopy);
    const matrices = new SceneArray(16 * count);
    for (let i = 0; i < count; i++) matrices.set(translation(scene.offsetOfCopy(firstCopy + i)), 16 * i);
    return matrices;
  };

  const positions = positionAttribute(new SceneArray(faces.positions));
  const job = await engine.prepare(
    { ...faces, positions, topology: 'triangle-list', instances: buildInstances(0) },
    { outputs: attachments.colour ? ['clip', 'visible', 'normals'] : ['clip', 'visible'] },
  );
  // A depth image needs no normals, but the vertex shader must be given some buffer for them.
  const { clip, normals = clip, visible } = job.buffers;

  for (let firstCopy = 0; firstCopy < scene.copies; firstCopy += copiesPerPass) {
    const encoder = device.createCommandEncoder();
    job.update({ instances: buildInstances(firstCopy) });
    job.encode(encoder, scene.viewIn(CONVENTION));

    const pass = beginPass(encoder, attachments, firstCopy === 0 ? 'clear' : 'load');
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

/** Rejects if WebGPU refuses any of the work, so that a failed drawing is not saved as a blank one. */
async function withErrorScopes<T>(device: GPUDevice, work: () => Promise<T>): Promise<T> {
  device.pushErrorScope('validation');
  device.pushErrorScope('out-of-memory');
  const result = await work();
  const errors = await Promise.all([device.popErrorScope(), device.popErrorScope()]);
  const error = errors.find(Boolean);
  if (error) throw new Error(`The GPU could not draw the model. Try a smaller --size. (${error.message})`);
  return result;
}

/** `size` is the image's width and height in texels. */
export function drawDepthImage(engine: Engine, scene: CommandScene, size: number[]): Promise<GPUTexture> {
  const { positions, indices } = scene.model;
  return withErrorScopes(engine.device, async () => {
    const depth = createAttachment(engine.device, size, 'depth32float', 1);
    await drawFaces(engine, scene, { positions, indices }, { depth });
    return depth;
  });
}

/** Gives a model normals, with a vertex of its own for each side of a crease. */
function buildShadedFaces(model: Model): Faces {
  const { indices, sources, normals } = splitAtCreases(model);
  const positions = new Float64Array(normals.length);
  for (let vertex = 0; 3 * vertex < positions.length; vertex++) {
    for (let axis = 0; axis < 3; axis++) {
      positions[3 * vertex + axis] = model.positions[3 * sources[vertex] + axis];
    }
  }
  return { positions, indices, normals: positionAttribute(normals) };
}

/** Averages the samples of each pixel, in a pass that draws nothing. */
function resolveSamples(device: GPUDevice, multisampled: GPUTexture, target: GPUTexture): void {
  const encoder = device.createCommandEncoder();
  const pass = encoder.beginRenderPass({
    colorAttachments: [
      {
        view: multisampled.createView(),
        resolveTarget: target.createView(),
        loadOp: 'load',
        storeOp: 'discard',
      },
    ],
  });
  pass.end();
  device.queue.submit([encoder.finish()]);
}

/** The image may be wider than the texture, by the padding of its rows. That falls off the canvas that it is put on. */
async function readPixels(device: GPUDevice, texture: GPUTexture): Promise<ImageData> {
  const { width, height } = texture;
  const bytesPerRow = ROW_ALIGNMENT * Math.ceil((PIXEL_BYTES * width) / ROW_ALIGNMENT);
  const usage = GPUBufferUsage.COPY_DST | GPUBufferUsage.MAP_READ;
  const buffer = device.createBuffer({ size: bytesPerRow * height, usage });

  const encoder = device.createCommandEncoder();
  encoder.copyTextureToBuffer({ texture }, { buffer, bytesPerRow }, [width, height]);
  device.queue.submit([encoder.finish()]);
  await buffer.mapAsync(GPUMapMode.READ);
  const pixels = new Uint8ClampedArray(buffer.getMappedRange().slice(0));
  return new ImageData(pixels, bytesPerRow / PIXEL_BYTES);
}

export function drawShadedImage(engine: Engine, scene: CommandScene, background: Rgba): Promise<ImageData> {
  const { device } = engine;
  const { width, height } = scene.viewIn(CONVENTION).viewport;
  const size = [width, height];
  const sampleCount = width * height <= MAX_MULTISAMPLED_PIXELS ? 4 : 1;
  const faces = buildShadedFaces(scene.model);

  return withErrorScopes(device, async () => {
    const usage = GPUTextureUsage.RENDER_ATTACHMENT | GPUTextureUsage.COPY_SRC;
    const image = device.createTexture({ size, format: 'rgba8unorm', usage });
    const texture = sampleCount > 1 ? createAttachment(device, size, image.format, sampleCount) : image;
    const depth = createAttachment(device, size, 'depth32float', sampleCount);
    await drawFaces(engine, scene, faces, { depth, colour: { texture, background } });
    if (sampleCount > 1) resolveSamples(device, texture, image);
    const pixels = await readPixels(device, image);
    if (background[3] !== OPAQUE) unpremultiply(pixels);
    return pixels;
  });
}
