// The plain WebGPU that any renderer has: buffers, pipelines and two render passes. renderer.ts says what to draw.
import { composite, invert, multiply, translation, type View } from 'clipspace';
import type { Camera } from './cameras.ts';
import { SHADERS } from './shaders.ts';
import type { Mesh } from './tower.ts';

/** The textures of a frame must have these. */
export interface TargetFormats {
  colorFormat: GPUTextureFormat;
  depthFormat: GPUTextureFormat;
  /** It is 1 by default. */
  sampleCount?: number;
}

export interface Target {
  color: GPUTexture;
  /** It is as large as `color`, and has `TEXTURE_BINDING` usage, so that a pyramid can be built of it. */
  depth: GPUTexture;
  /** A multisampled `color` is resolved into this. */
  resolve?: GPUTexture;
}

/** Towers to draw, at one level of detail. Their number is known here, or else is on the GPU, in `indirect`. */
export type Batch = { level: number; matrices: GPUBuffer } & ({ count: number } | { indirect: GPUBuffer });

export function createFilledBuffer(
  device: GPUDevice,
  data: ArrayBufferView<ArrayBuffer>,
  usage: GPUBufferUsageFlags,
): GPUBuffer {
  const buffer = device.createBuffer({ size: data.byteLength, usage: usage | GPUBufferUsage.COPY_DST });
  device.queue.writeBuffer(buffer, 0, data);
  return buffer;
}

type Pipelines = Record<'depth' | 'towers' | 'backdrop', GPURenderPipeline>;

const MATRICES: GPUVertexBufferLayout = {
  arrayStride: 64,
  stepMode: 'instance',
  attributes: [0, 1, 2, 3].map((column) => ({
    shaderLocation: 3 + column,
    offset: 16 * column,
    format: 'float32x4',
  })),
};

function describeAttribute(shaderLocation: number, floats: 3 | 4): GPUVertexBufferLayout {
  return {
    arrayStride: 4 * floats,
    attributes: [{ shaderLocation, offset: 0, format: `float32x${floats}` }],
  };
}

export async function createPipelines(device: GPUDevice, formats: TargetFormats): Promise<Pipelines> {
  const cameraLayout = device.createBindGroupLayout({
    entries: [{ binding: 0, visibility: GPUShaderStage.VERTEX | GPUShaderStage.FRAGMENT, buffer: {} }],
  });
  const module = device.createShaderModule({ code: SHADERS });
  const targets = [{ format: formats.colorFormat }];
  const positions = describeAttribute(0, 3);
  const normals = describeAttribute(1, 3);
  const windows = describeAttribute(2, 4);
  const common = {
    layout: device.createPipelineLayout({ bindGroupLayouts: [cameraLayout] }),
    primitive: { cullMode: 'back' },
    depthStencil: { format: formats.depthFormat, depthCompare: 'less-equal', depthWriteEnabled: true },
    multisample: { count: formats.sampleCount },
  } as const;

  const [depth, towers, backdrop] = await Promise.all([
    device.createRenderPipelineAsync({
      ...common,
      vertex: { module, entryPoint: 'depthVertex', buffers: [MATRICES, positions] },
    }),
    device.createRenderPipelineAsync({
      ...common,
      vertex: { module, entryPoint: 'towerVertex', buffers: [MATRICES, positions, normals, windows] },
      fragment: { module, entryPoint: 'towerFragment', targets },
    }),
    device.createRenderPipelineAsync({
      ...common,
      vertex: { module, entryPoint: 'backdropVertex' },
      fragment: { module, entryPoint: 'backdropFragment', targets },
    }),
  ]);
  return { depth, towers, backdrop };
}

interface MeshBuffers {
  attributes: GPUBuffer[];
  indices: GPUBuffer;
  indexCount: number;
}

function uploadMesh(device: GPUDevice, { positions, normals, windows, indices }: Mesh): MeshBuffers {
  return {
    attributes: [positions, normals, windows].map((data) =>
      createFilledBuffer(device, data, GPUBufferUsage.VERTEX),
    ),
    indices: createFilledBuffer(device, indices, GPUBufferUsage.INDEX),
    indexCount: indices.length,
  };
}

export class Painter {
  readonly #device: GPUDevice;
  readonly #pipelines: Pipelines;
  readonly #meshes: MeshBuffers[];
  readonly #cameraBuffer: GPUBuffer;
  readonly #cameraGroup: GPUBindGroup;

  /** There is a mesh for each level of detail. */
  constructor(device: GPUDevice, pipelines: Pipelines, meshes: Mesh[]) {
    this.#device = device;
    this.#pipelines = pipelines;
    this.#meshes = meshes.map((mesh) => uploadMesh(device, mesh));
    this.#cameraBuffer = createFilledBuffer(device, new Float32Array(36), GPUBufferUsage.UNIFORM);
    this.#cameraGroup = device.createBindGroup({
      layout: pipelines.towers.getBindGroupLayout(0),
      entries: [{ binding: 0, resource: { buffer: this.#cameraBuffer } }],
    });
  }

  /** Sets the camera of the passes in the next submit. */
  setCamera({ eye, near }: Camera, view: View): void {
    const worldToClip = composite(view);
    const clipToSight = multiply(translation([-eye[0], -eye[1], -eye[2]]), invert(worldToClip));
    const uniforms = new Float32Array([...worldToClip, ...clipToSight, ...eye, near]);
    this.#device.queue.writeBuffer(this.#cameraBuffer, 0, uniforms);
  }

  /** Clears the target's depth, and draws towers into that alone. */
  drawDepth(encoder: GPUCommandEncoder, { depth }: Target, batches: Batch[]): void {
    const pass = this.#beginPass(encoder, depth, []);
    pass.setPipeline(this.#pipelines.depth);
    this.#drawTowers(pass, batches);
    pass.end();
  }

  /** Clears the target, and draws the towers, and then the ground and the sky. */
  drawPicture(encoder: GPUCommandEncoder, { color, depth, resolve }: Target, batches: Batch[]): void {
    const pass = this.#beginPass(encoder, depth, [
      { view: color.createView(), resolveTarget: resolve?.createView(), loadOp: 'clear', storeOp: 'store' },
    ]);
    pass.setPipeline(this.#pipelines.towers);
    this.#drawTowers(pass, batches);
    pass.setPipeline(this.#pipelines.backdrop);
    pass.draw(3);
    pass.end();
  }

  destroy(): void {
    this.#cameraBuffer.destroy();
    for (const { attributes, indices } of this.#meshes) {
      for (const buffer of [...attributes, indices]) buffer.destroy();
    }
  }

  #beginPass(
    encoder: GPUCommandEncoder,
    depth: GPUTexture,
    colorAttachments: GPURenderPassColorAttachment[],
  ): GPURenderPassEncoder {
    const pass = encoder.beginRenderPass({
      colorAttachments,
      depthStencilAttachment: {
        view: depth.createView(),
        depthClearValue: 1,
        depthLoadOp: 'clear',
        depthStoreOp: 'store',
      },
    });
    pass.setBindGroup(0, this.#cameraGroup);
    return pass;
  }

  #drawTowers(pass: GPURenderPassEncoder, batches: Batch[]): void {
    for (const batch of batches) {
      const { attributes, indices, indexCount } = this.#meshes[batch.level];
      [batch.matrices, ...attributes].forEach((buffer, slot) => pass.setVertexBuffer(slot, buffer));
      pass.setIndexBuffer(indices, 'uint16');
      if ('indirect' in batch) pass.drawIndexedIndirect(batch.indirect, 0);
      else pass.drawIndexed(indexCount, batch.count);
    }
  }
}
