// A small renderer of instances, written by hand, for the tests of culling against pixels.
import { composite, identity, multiply } from 'clipspace';
import { download, submit } from './harness.ts';

const COLOUR_FORMAT = 'rgba8unorm';

const CLIP_POSITION = {
  composite: 'camera.composite * (model * position)',
  separate: 'camera.projection * camera.orientation * model * position',
};

// Compatibility mode has no storage buffers in a vertex stage. So the instances are in a texture, with a row for each:
// the four columns of its matrix, and then its colour. A list of instances is a vertex buffer of their numbers.
const INSTANCE_TEXELS = 5;
const shaderCode = (matrices) => `
  struct Camera { composite: mat4x4f, projection: mat4x4f, orientation: mat4x4f }
  @group(0) @binding(0) var<uniform> camera: Camera;
  @group(0) @binding(1) var instances: texture_2d<f32>;

  struct Varyings {
    @builtin(position) @invariant position: vec4f,
    @location(0) @interpolate(flat, either) colour: vec4f,
  }

  fn load(number: u32, texel: u32) -> vec4f {
    return textureLoad(instances, vec2u(texel, number), 0);
  }

  @vertex fn place(@location(0) position: vec4f, @location(1) number: u32) -> Varyings {
    let model = mat4x4f(load(number, 0), load(number, 1), load(number, 2), load(number, 3));
    return Varyings(${CLIP_POSITION[matrices]}, load(number, 4));
  }

  @fragment fn paint(@location(0) @interpolate(flat, either) colour: vec4f) -> @location(0) vec4f {
    return colour;
  }`;

/** Draws the instances of a scene, whose `colours` are packed as the pixels of a picture are. */
export class InstanceRenderer {
  constructor(device, colours, settings) {
    const { convention, depthFormat = 'depth32float', sampleCount = 1, matrices = 'composite' } = settings;
    const isReversed = convention === 'webgpu-reversed';
    const compare = isReversed ? 'greater' : 'less';
    this.device = device;
    this.colours = colours;
    this.depthFormat = depthFormat;
    this.sampleCount = sampleCount;
    this.isRelativeToEye = settings.isRelativeToEye;
    this.farDepth = isReversed ? 0 : 1;
    this.depthCompare = settings.keepsDepths ? `${compare}-equal` : compare;
    this.module = device.createShaderModule({ code: shaderCode(matrices) });
    this.pipelines = new Map();
    this.camera = device.createBuffer({
      size: 3 * 64,
      usage: GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST,
    });
    this.layout = device.createBindGroupLayout({
      entries: [
        { binding: 0, visibility: GPUShaderStage.VERTEX, buffer: {} },
        { binding: 1, visibility: GPUShaderStage.VERTEX, texture: { sampleType: 'unfilterable-float' } },
      ],
    });
    this.groups = colours.map(({ length }) => this.#createGroup(length));
  }

  #createGroup(instanceCount) {
    const texture = this.device.createTexture({
      size: [INSTANCE_TEXELS, instanceCount],
      format: 'rgba32float',
      usage: GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_DST,
    });
    const entries = [
      { binding: 0, resource: { buffer: this.camera } },
      { binding: 1, resource: texture.createView() },
    ];
    return { texture, bindGroup: this.device.createBindGroup({ layout: this.layout, entries }) };
  }

  #findPipeline(topology, hasColour) {
    const key = `${topology} ${hasColour}`;
    if (this.pipelines.has(key)) return this.pipelines.get(key);
    const { device, module } = this;
    const buffers = [
      { arrayStride: 12, attributes: [{ format: 'float32x3', offset: 0, shaderLocation: 0 }] },
      {
        arrayStride: 4,
        stepMode: 'instance',
        attributes: [{ format: 'uint32', offset: 0, shaderLocation: 1 }],
      },
    ];
    const pipeline = device.createRenderPipeline({
      layout: device.createPipelineLayout({ bindGroupLayouts: [this.layout] }),
      vertex: { module, buffers },
      fragment: hasColour ? { module, targets: [{ format: COLOUR_FORMAT }] } : undefined,
      primitive: { topology },
      multisample: { count: this.sampleCount },
      depthStencil: { format: this.depthFormat, depthWriteEnabled: true, depthCompare: this.depthCompare },
    });
    this.pipelines.set(key, pipeline);
    return pipeline;
  }

  /** Uploads a frame's camera, and for each group a list of its instances' matrices. */
  update(view, matrices) {
    const { queue } = this.device;
    // To draw relative to the eye is to multiply the orientation into each instance's matrix, in f64.
    const { projection } = view;
    const orientation = this.isRelativeToEye ? identity() : view.orientation;
    const camera = Float32Array.of(...composite({ projection, orientation }), ...projection, ...orientation);
    queue.writeBuffer(this.camera, 0, camera);

    const rowFloats = 4 * INSTANCE_TEXELS;
    for (const [group, { texture }] of this.groups.entries()) {
      const rows = new Float32Array(rowFloats * texture.height);
      for (const [i, matrix] of matrices[group].entries()) {
        const channels = [0, 8, 16, 24].map((shift) => ((this.colours[group][i] >>> shift) & 255) / 255);
        rows.set(this.isRelativeToEye ? multiply(view.orientation, matrix) : matrix, rowFloats * i);
        rows.set(channels, rowFloats * i + 16);
      }
      queue.writeTexture({ texture }, rows, { bytesPerRow: 4 * rowFloats }, [texture.width, texture.height]);
    }
  }

  /** Creates the attachments of a window, of which `viewport` is drawn to. Both are in texels. */
  createTarget(size, viewport) {
    const { RENDER_ATTACHMENT, TEXTURE_BINDING, COPY_SRC } = GPUTextureUsage;
    const create = (format, sampleCount, usage) =>
      this.device.createTexture({ size, format, sampleCount, usage: RENDER_ATTACHMENT | usage });
    return {
      viewport,
      picture: create(COLOUR_FORMAT, 1, COPY_SRC),
      samples: this.sampleCount > 1 ? create(COLOUR_FORMAT, this.sampleCount, 0) : undefined,
      depth: create(this.depthFormat, this.sampleCount, TEXTURE_BINDING),
    };
  }

  /**
   * Records a pass. Each draw has a `group`, a `topology`, a buffer of `vertices`, a buffer of instance `numbers`, and a
   * buffer of `indirect` arguments.
   */
  draw(
    encoder,
    { viewport, picture, samples, depth },
    draws,
    { hasColour = true, depthLoadOp = 'clear' } = {},
  ) {
    const colour = {
      view: (samples ?? picture).createView(),
      resolveTarget: samples && picture.createView(),
      loadOp: 'clear',
      storeOp: 'store',
    };
    const pass = encoder.beginRenderPass({
      colorAttachments: hasColour ? [colour] : [],
      depthStencilAttachment: {
        view: depth.createView(),
        depthClearValue: this.farDepth,
        depthLoadOp,
        depthStoreOp: 'store',
      },
    });
    pass.setViewport(viewport.x, viewport.y, viewport.width, viewport.height, 0, 1);
    for (const { group, topology, vertices, numbers, indirect } of draws) {
      pass.setPipeline(this.#findPipeline(topology, hasColour));
      pass.setBindGroup(0, this.groups[group].bindGroup);
      pass.setVertexBuffer(0, vertices);
      pass.setVertexBuffer(1, numbers);
      pass.drawIndirect(indirect, 0);
    }
    pass.end();
  }

  /** Reads what has been submitted to a target, as a word for each pixel. Each row is padded with zeros. */
  async read({ picture }) {
    const { device } = this;
    const bytesPerRow = 256 * Math.ceil(picture.width / 64);
    const usage = GPUBufferUsage.COPY_DST | GPUBufferUsage.COPY_SRC;
    const buffer = device.createBuffer({ size: bytesPerRow * picture.height, usage });
    submit(device, (encoder) =>
      encoder.copyTextureToBuffer({ texture: picture }, { buffer, bytesPerRow }, [
        picture.width,
        picture.height,
      ]),
    );
    const pixels = await download(device, buffer);
    buffer.destroy();
    return { pixels, stride: bytesPerRow / 4 };
  }
}
