// The textures that a frame is drawn into, which follow the size of a canvas.
import type { Target, TargetFormats } from './painter.ts';

/** A software adapter draws no more pixels than this, whatever the size of the window. */
const SOFTWARE_PIXELS = 960 * 540;

export class Screen {
  readonly formats: Required<TargetFormats>;
  readonly isSoftware: boolean;
  readonly #device: GPUDevice;
  readonly #canvas: HTMLCanvasElement;
  readonly #context: GPUCanvasContext;
  #depth?: GPUTexture;
  #multisampled?: GPUTexture;

  constructor(
    device: GPUDevice,
    { isFallbackAdapter, architecture, description }: GPUAdapterInfo,
    canvas: HTMLCanvasElement,
  ) {
    this.isSoftware =
      isFallbackAdapter || /swiftshader|llvmpipe|basic render/i.test(architecture + description);
    this.formats = {
      colorFormat: navigator.gpu.getPreferredCanvasFormat(),
      depthFormat: 'depth24plus',
      sampleCount: this.isSoftware ? 1 : 4,
    };
    this.#device = device;
    this.#canvas = canvas;
    this.#context = canvas.getContext('webgpu')!;
    this.#context.configure({ device, format: this.formats.colorFormat });
  }

  /** Fits the canvas to its place on the page, and gives the textures for the next frame. */
  beginFrame(): Target {
    const [width, height] = this.#measure();
    if (width !== this.#depth?.width || height !== this.#depth.height) this.#resize(width, height);
    const depth = this.#depth!;
    const shown = this.#context.getCurrentTexture();
    return this.#multisampled
      ? { color: this.#multisampled, depth, resolve: shown }
      : { color: shown, depth };
  }

  #measure(): number[] {
    const { clientWidth, clientHeight } = this.#canvas;
    const pixelRatio = Math.min(
      devicePixelRatio,
      this.#device.limits.maxTextureDimension2D / Math.max(clientWidth, clientHeight),
      this.isSoftware ? Math.sqrt(SOFTWARE_PIXELS / (clientWidth * clientHeight)) : Infinity,
    );
    return [clientWidth, clientHeight].map((length) => Math.max(1, Math.round(pixelRatio * length)));
  }

  #resize(width: number, height: number): void {
    const { colorFormat, depthFormat, sampleCount } = this.formats;
    const { RENDER_ATTACHMENT, TEXTURE_BINDING } = GPUTextureUsage;
    const createTexture = (format: GPUTextureFormat, usage: number): GPUTexture =>
      this.#device.createTexture({ size: [width, height], sampleCount, format, usage });

    this.#canvas.width = width;
    this.#canvas.height = height;
    this.#depth?.destroy();
    this.#multisampled?.destroy();
    this.#depth = createTexture(depthFormat, RENDER_ATTACHMENT | TEXTURE_BINDING);
    if (sampleCount > 1) this.#multisampled = createTexture(colorFormat, RENDER_ATTACHMENT);
  }
}
