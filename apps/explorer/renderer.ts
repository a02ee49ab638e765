// An ordinary WebGPU renderer, whose vertex, index and indirect buffers are a job's.
import type { JobBuffers } from 'clipspace';
import { BACKGROUND } from '../models/splat.ts';
import type { PerPicture } from './dom.ts';
import { toUnitColour } from './palette.ts';
import { PictureTarget } from './picture-target.ts';
import type { DrawPipelines } from './pipelines.ts';
import { type ExplorerScene, hasFaces, vertexCount } from './scene.ts';
import type { FullView } from './views.ts';

/** This is what the lasso holds, as an index buffer. */
export interface LassoSelection {
  indices: GPUBuffer;
  /** This counts vertices or faces, not indices. */
  count: number;
  areFaces: boolean;
}

interface LoadedScene {
  scene: ExplorerScene;
  buffers: JobBuffers;
  /** These are the indices of one copy of the model. */
  modelIndices: GPUBuffer;
}

const CLEAR_COLOUR = [...toUnitColour(BACKGROUND), 1];
/** A selected vertex covers at least this many pixels where it has to show against faces. */
const MIN_DOT_PIXELS_ON_FACES = 4;

/** Counts the pixels of a square dot, each of which is drawn as an instance. Dots are larger where they are few. */
function dotPixels(scene: ExplorerScene): number {
  const count = vertexCount(scene);
  if (count < 3000) return 4 * 4;
  if (count < 30_000) return 3 * 3;
  if (count < 300_000) return 2 * 2;
  return 1;
}

/** Begins a pass that clears a picture. It either shows the picture, or keeps its textures for a later pass. */
function beginClearingPass(
  encoder: GPUCommandEncoder,
  target: PictureTarget,
  ending: 'show' | 'keep',
): GPURenderPassEncoder {
  const { colour, depth } = target.textures;
  const resolveTarget = ending === 'show' ? target.createCanvasView() : undefined;
  const storeOp = ending === 'show' ? 'discard' : 'store';
  return encoder.beginRenderPass({
    colorAttachments: [
      { view: colour.createView(), resolveTarget, clearValue: CLEAR_COLOUR, loadOp: 'clear', storeOp },
    ],
    depthStencilAttachment: {
      view: depth.createView(),
      depthClearValue: 1,
      depthLoadOp: 'clear',
      depthStoreOp: storeOp,
    },
  });
}

export class Renderer {
  readonly #device: GPUDevice;
  readonly #pipelines: DrawPipelines;
  readonly #targets: PerPicture<PictureTarget>;
  #loaded: LoadedScene | undefined;

  constructor(device: GPUDevice, pipelines: DrawPipelines, canvases: PerPicture<HTMLCanvasElement>) {
    this.#device = device;
    this.#pipelines = pipelines;
    this.#targets = {
      camera: new PictureTarget(device, canvases.camera),
      outside: new PictureTarget(device, canvases.outside),
    };
  }

  load(scene: ExplorerScene, buffers: JobBuffers): void {
    this.#loaded?.modelIndices.destroy();
    const modelIndices = this.#device.createBuffer({
      size: scene.model.indices.byteLength,
      usage: GPUBufferUsage.INDEX | GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_DST,
    });
    this.#device.queue.writeBuffer(modelIndices, 0, scene.model.indices);
    this.#loaded = { scene, buffers, modelIndices };
  }

  /** Draws both pictures, and returns the depth image of the camera's. That picture shows only after `finish`. */
  draw({ camera, outside }: PerPicture<FullView>, visibleIndices: number): GPUTexture {
    const { scene } = this.#loaded!;
    this.#targets.camera.beginFrame(scene, camera, camera);
    this.#targets.outside.beginFrame(scene, camera, outside);

    const encoder = this.#device.createCommandEncoder();
    this.#drawThroughCamera(encoder, visibleIndices);
    this.#drawFromOutside(encoder);
    this.#device.queue.submit([encoder.finish()]);
    return this.#targets.camera.textures.depth;
  }

  /** Tints any selection, and shows the camera's picture. */
  finish(selection?: LassoSelection): void {
    const target = this.#targets.camera;
    const { colour, depth, selectionDepth } = target.textures;
    // Selected vertices show through the model, and hide only one another.
    const depthStencilAttachment: GPURenderPassDepthStencilAttachment = selection?.areFaces
      ? { view: depth.createView(), depthReadOnly: true }
      : {
          view: selectionDepth.createView(),
          depthClearValue: 1,
          depthLoadOp: 'clear',
          depthStoreOp: 'discard',
        };

    const encoder = this.#device.createCommandEncoder();
    const pass = encoder.beginRenderPass({
      colorAttachments: [
        {
          view: colour.createView(),
          resolveTarget: target.createCanvasView(),
          loadOp: 'load',
          storeOp: 'discard',
        },
      ],
      depthStencilAttachment,
    });
    if (selection && selection.count > 0) this.#drawSelection(pass, selection);
    pass.end();
    this.#device.queue.submit([encoder.finish()]);
  }

  /** Draws what the job kept: the pieces of `clipped` if it has them, or else the primitives of `visible`. */
  #drawThroughCamera(encoder: GPUCommandEncoder, visibleIndices: number): void {
    const { scene, buffers, modelIndices } = this.#loaded!;
    const { visible, clipped, normals, codes } = buffers;
    const { pieces, triangles, points } = this.#pipelines;
    const target = this.#targets.camera;

    const pass = beginClearingPass(encoder, target, 'keep');
    if (clipped) {
      pass.setPipeline(pieces);
      this.#bind(pass, pieces, 0, [target.uniforms]);
      this.#bind(pass, pieces, 1, [clipped.source, modelIndices, normals, codes]);
      pass.setVertexBuffer(0, clipped.clip);
      pass.setVertexBuffer(1, clipped.weights);
      pass.drawIndirect(clipped.indirect, 0);
    } else if (hasFaces(scene)) {
      this.#setWholePipeline(pass, triangles, target);
      pass.setIndexBuffer(visible.indices, 'uint32');
      pass.drawIndexedIndirect(visible.indirect, 0);
    } else {
      // The job's indirect arguments have one instance, and a dot needs one for each pixel.
      this.#setWholePipeline(pass, points, target);
      pass.setIndexBuffer(visible.indices, 'uint32');
      pass.drawIndexed(visibleIndices, dotPixels(scene));
    }
    pass.end();
  }

  /** Draws every primitive, whether the camera sees it or not. */
  #drawFromOutside(encoder: GPUCommandEncoder): void {
    const { scene, modelIndices } = this.#loaded!;
    const { model, copies } = scene;
    const target = this.#targets.outside;

    const pass = beginClearingPass(encoder, target, 'show');
    if (hasFaces(scene)) {
      this.#setWholePipeline(pass, this.#pipelines.triangles, target);
      pass.setIndexBuffer(modelIndices, 'uint32');
      for (let copy = 0; copy < copies; copy++) {
        const baseVertex = (copy * model.positions.length) / 3;
        pass.drawIndexed(model.indices.length, 1, 0, baseVertex);
      }
    } else {
      this.#setWholePipeline(pass, this.#pipelines.points, target);
      pass.draw(vertexCount(scene), dotPixels(scene));
    }
    pass.end();
  }

  #drawSelection(pass: GPURenderPassEncoder, { indices, count, areFaces }: LassoSelection): void {
    const { scene } = this.#loaded!;
    pass.setIndexBuffer(indices, 'uint32');
    if (areFaces) {
      this.#setWholePipeline(pass, this.#pipelines.tintedTriangles, this.#targets.camera);
      pass.drawIndexed(3 * count);
    } else {
      const minPixels = hasFaces(scene) ? MIN_DOT_PIXELS_ON_FACES : 1;
      this.#setWholePipeline(pass, this.#pipelines.tintedPoints, this.#targets.camera);
      pass.drawIndexed(count, Math.max(minPixels, dotPixels(scene)));
    }
  }

  /** Sets a pipeline that draws whole primitives, with its uniforms and the job's vertices. */
  #setWholePipeline(pass: GPURenderPassEncoder, pipeline: GPURenderPipeline, target: PictureTarget): void {
    const { clip, normals, codes } = this.#loaded!.buffers;
    pass.setPipeline(pipeline);
    this.#bind(pass, pipeline, 0, [target.uniforms]);
    pass.setVertexBuffer(0, clip);
    pass.setVertexBuffer(1, normals);
    pass.setVertexBuffer(2, codes);
  }

  #bind(pass: GPURenderPassEncoder, pipeline: GPURenderPipeline, group: number, buffers: GPUBuffer[]): void {
    const layout = pipeline.getBindGroupLayout(group);
    const entries = buffers.map((buffer, binding) => ({ binding, resource: { buffer } }));
    pass.setBindGroup(group, this.#device.createBindGroup({ layout, entries }));
  }
}
