// What the GPU needs to draw one of the two pictures: its canvas, its multisampled textures and its uniforms.
import { invert, multiply, transformPlane } from 'clipspace';
import { toWebgpu } from './conventions.ts';
import shader from './draw.wgsl';
import { PALETTE, SELECTED_COLOUR, toUnitColour } from './palette.ts';
import { DEPTH_FORMAT, SAMPLE_COUNT } from './pipelines.ts';
import { type ExplorerScene, hasFaces } from './scene.ts';
import type { FullView } from './views.ts';

interface PictureTextures {
  colour: GPUTexture;
  depth: GPUTexture;
  /** Selected vertices are tested against this second depth image, so that the model does not hide them. */
  selectionDepth: GPUTexture;
}

/** Every point is on the inner side of this plane. */
const NO_CLIP_PLANE = [0, 0, 0, 1];

/** Fills the shader's `Picture` struct, for drawing the camera's clip coordinates as `view` sees them. */
function packUniforms(scene: ExplorerScene, camera: FullView, view: FullView): ArrayBuffer {
  const { size, offsets } = shader.structs.Picture;
  const bytes = new ArrayBuffer(size);
  const floats = new Float32Array(bytes);
  const words = new Uint32Array(bytes);

  const worldToClip = multiply(camera.projection, camera.orientation);
  const clipToWorld = invert(worldToClip);
  const clipToPicture =
    view === camera ? toWebgpu(camera.convention) : multiply(view.projection, view.orientation, clipToWorld);
  floats.set(clipToPicture, offsets.clipToPicture / 4);
  floats.set(multiply(view.orientation, clipToWorld), offsets.clipToEye / 4);
  floats.set(multiply(view.orientation, invert(camera.orientation)), offsets.cameraToEye / 4);
  floats.set(transformPlane(worldToClip, camera.clipPlanes[0] ?? NO_CLIP_PLANE), offsets.clipPlane / 4);
  floats.set([2 / view.viewport.width, 2 / view.viewport.height], offsets.pixelSize / 4);

  const entry = shader.structs.PaletteEntry;
  for (const [i, { colour, codeBits }] of PALETTE.entries()) {
    const entryOffset = offsets.palette + i * entry.size;
    floats.set(toUnitColour(colour), (entryOffset + entry.offsets.colour) / 4);
    words[(entryOffset + entry.offsets.codeBits) / 4] = codeBits;
  }
  floats.set(toUnitColour(SELECTED_COLOUR), offsets.tint / 4);

  // The scene's middle is the origin of WC, so its z in VRC is the z of the orientation's translation.
  floats[offsets.sceneMiddleZ / 4] = view.orientation[14];
  floats[offsets.sceneSize / 4] = Math.sqrt(scene.copies);
  words[offsets.isCloud / 4] = hasFaces(scene) ? 0 : 1;
  words[offsets.trianglesPerInstance / 4] = scene.model.indices.length / 3;
  words[offsets.verticesPerInstance / 4] = scene.model.positions.length / 3;
  return bytes;
}

export class PictureTarget {
  readonly uniforms: GPUBuffer;
  readonly #device: GPUDevice;
  readonly #context: GPUCanvasContext;
  readonly #format = navigator.gpu.getPreferredCanvasFormat();
  #textures: PictureTextures | undefined;

  constructor(device: GPUDevice, canvas: HTMLCanvasElement) {
    this.#device = device;
    this.#context = canvas.getContext('webgpu')!;
    this.#context.configure({ device, format: this.#format });
    this.uniforms = device.createBuffer({
      size: shader.structs.Picture.size,
      usage: GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST,
    });
  }

  /** The textures exist once `beginFrame` has been called. */
  get textures(): PictureTextures {
    return this.#textures!;
  }

  /** Writes the uniforms, and makes the textures again if the canvas has changed size. */
  beginFrame(scene: ExplorerScene, camera: FullView, view: FullView): void {
    this.#device.queue.writeBuffer(this.uniforms, 0, packUniforms(scene, camera, view));

    const { width, height } = this.#context.canvas;
    const old = this.#textures;
    if (old?.colour.width === width && old.colour.height === height) return;
    old?.colour.destroy();
    old?.depth.destroy();
    old?.selectionDepth.destroy();
    this.#textures = {
      colour: this.#createTexture(this.#format),
      depth: this.#createTexture(DEPTH_FORMAT),
      selectionDepth: this.#createTexture(DEPTH_FORMAT),
    };
  }

  /** A pass that resolves into this view puts its picture on the screen. */
  createCanvasView(): GPUTextureView {
    return this.#context.getCurrentTexture().createView();
  }

  #createTexture(format: GPUTextureFormat): GPUTexture {
    const { width, height } = this.#context.canvas;
    return this.#device.createTexture({
      size: [width, height],
      format,
      sampleCount: SAMPLE_COUNT,
      usage: GPUTextureUsage.RENDER_ATTACHMENT | GPUTextureUsage.TEXTURE_BINDING,
    });
  }
}
