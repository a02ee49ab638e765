// An ordinary WebGPU renderer, whose vertex, index and indirect buffers are a job's.
import { composite, invert, type JobBuffers, type Mat4, multiply } from 'clipspace';
import shader from './draw.wgsl';
import { PALETTE } from './palette.ts';
import { type Scene, vertexCount } from './scene.ts';
import { type FullView, toWebgpu } from './settings.ts';

export interface Renderer {
  load(scene: Scene, buffers: JobBuffers): void;
  /** Returns the depth image of the camera's picture, which shows once it is finished. */
  draw(camera: FullView, outside: FullView): GPUTexture;
  /** Marks so many of these vertices in it. */
  finish(selected: GPUBuffer | undefined, count: number): void;
}

const BACKGROUND = [14 / 255, 17 / 255, 23 / 255, 1];
const SAMPLES = 4;

export async function createRenderer(device: GPUDevice, canvases: HTMLCanvasElement[]): Promise<Renderer> {
  const format = navigator.gpu.getPreferredCanvasFormat();
  const module = device.createShaderModule({ code: shader.parts.join('\n') });
  const pipelineOf = (
    name: string,
    topology: GPUPrimitiveTopology,
    formats: GPUVertexFormat[],
  ): Promise<GPURenderPipeline> =>
    device.createRenderPipelineAsync({
      layout: 'auto',
      vertex: {
        module,
        entryPoint: `${name}Vertex`,
        buffers: formats.map((format, shaderLocation) => ({
          arrayStride: format === 'uint32' ? 4 : 16,
          attributes: [{ format, shaderLocation, offset: 0 }],
        })),
      },
      fragment: { module, entryPoint: `${name}Fragment`, targets: [{ format }] },
      primitive: { topology },
      depthStencil:
        name === 'mark'
          ? undefined
          : { format: 'depth24plus', depthWriteEnabled: true, depthCompare: 'less-equal' },
      multisample: { count: SAMPLES },
    });
  const [marks, pieces, triangles, points] = await Promise.all([
    pipelineOf('mark', 'point-list', ['float32x4']),
    pipelineOf('piece', 'triangle-list', ['float32x4', 'float32x4']),
    pipelineOf('whole', 'triangle-list', ['float32x4', 'float32x4', 'uint32']),
    pipelineOf('whole', 'point-list', ['float32x4', 'float32x4', 'uint32']),
  ]);
  const { size, offsets } = shader.structs.Picture;
  const targets = canvases.map((canvas) => {
    const context = canvas.getContext('webgpu')!;
    context.configure({ device, format });
    return {
      context,
      uniforms: device.createBuffer({ size, usage: GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST }),
      textures: [] as GPUTexture[],
    };
  });
  let [scene, buffers, indices]: [Scene?, JobBuffers?, GPUBuffer?] = [];

  function groupOf(pipeline: GPURenderPipeline, group: number, list: GPUBuffer[]): GPUBindGroup {
    return device.createBindGroup({
      layout: pipeline.getBindGroupLayout(group),
      entries: list.map((buffer, binding) => ({ binding, resource: { buffer } })),
    });
  }

  function begin(
    encoder: GPUCommandEncoder,
    target: (typeof targets)[number],
    pipeline: GPURenderPipeline,
    fromClip: Mat4,
    fromCamera: Mat4,
  ): GPURenderPassEncoder {
    const floats = new Float32Array(size / 4);
    floats.set(fromClip, offsets.fromClip / 4);
    floats.set(fromCamera, offsets.fromCamera / 4);
    floats.set(
      PALETTE.flatMap(({ colour, bits }) => [...colour.map((value) => value / 255), bits]),
      offsets.palette / 4,
    );
    floats[offsets.primitivesPerInstance / 4] = scene!.model.indices.length / 3;
    floats[offsets.verticesPerInstance / 4] = scene!.model.positions.length / 3;
    const { width, height } = target.context.canvas;
    floats.set([2 / width, 2 / height], offsets.pixel / 4);
    device.queue.writeBuffer(target.uniforms, 0, floats);

    if (target.textures[0]?.width !== width || target.textures[0].height !== height) {
      for (const texture of target.textures) texture.destroy();
      target.textures = [format, 'depth24plus' as const].map((format) =>
        device.createTexture({
          size: [width, height],
          format,
          sampleCount: SAMPLES,
          usage: GPUTextureUsage.RENDER_ATTACHMENT | GPUTextureUsage.TEXTURE_BINDING,
        }),
      );
    }
    const [view, depth] = target.textures.map((texture) => texture.createView());
    const [isCamera, storeOp] = [target === targets[0], target === targets[0] ? 'store' : 'discard'] as const;
    const pass = encoder.beginRenderPass({
      colorAttachments: [
        {
          view,
          resolveTarget: isCamera ? undefined : target.context.getCurrentTexture().createView(),
          clearValue: BACKGROUND,
          loadOp: 'clear',
          storeOp,
        },
      ],
      depthStencilAttachment: {
        view: depth,
        depthClearValue: 1,
        depthLoadOp: 'clear',
        depthStoreOp: storeOp,
      },
    });
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, groupOf(pipeline, 0, [target.uniforms]));
    const { clip, normals, codes, clipped } = buffers!;
    (pipeline === pieces ? [clipped.clip, clipped.weights] : [clip, normals, codes]).forEach((buffer, slot) =>
      pass.setVertexBuffer(slot, buffer),
    );
    return pass;
  }

  return {
    load(...next) {
      [scene, buffers] = next;
      indices?.destroy();
      indices = device.createBuffer({
        size: scene.model.indices.byteLength,
        usage: GPUBufferUsage.INDEX | GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_DST,
      });
      device.queue.writeBuffer(indices, 0, scene.model.indices);
    },

    draw(camera, outside) {
      const { model, copies } = scene!;
      const { visible, clipped, normals, codes } = buffers!;
      const whole = model.indices.length > 0 ? triangles : points;
      const encoder = device.createCommandEncoder();
      const turnTo = ({ orientation }: FullView): Mat4 => multiply(orientation, invert(camera.orientation));

      let pass = begin(
        encoder,
        targets[0],
        clipped ? pieces : whole,
        toWebgpu(camera.convention),
        turnTo(camera),
      );
      if (clipped) {
        pass.setBindGroup(1, groupOf(pieces, 1, [clipped.source, indices!, normals, codes]));
        pass.drawIndirect(clipped.indirect, 0);
      } else {
        pass.setIndexBuffer(visible.indices, 'uint32');
        pass.drawIndexedIndirect(visible.indirect, 0);
      }
      pass.end();

      pass = begin(
        encoder,
        targets[1],
        whole,
        multiply(composite(outside), invert(composite(camera))),
        turnTo(outside),
      );
      if (whole === points) pass.draw(vertexCount(scene!));
      else {
        pass.setIndexBuffer(indices!, 'uint32');
        for (let copy = 0; copy < copies; copy++)
          pass.drawIndexed(model.indices.length, 1, 0, (copy * model.positions.length) / 3);
      }
      pass.end();
      device.queue.submit([encoder.finish()]);
      return targets[0].textures[1];
    },

    finish(selected, count) {
      const [{ textures, context, uniforms }, encoder] = [targets[0], device.createCommandEncoder()];
      const [view, resolveTarget] = [textures[0].createView(), context.getCurrentTexture().createView()];
      const pass = encoder.beginRenderPass({
        colorAttachments: [{ view, resolveTarget, loadOp: 'load', storeOp: 'discard' }],
      });
      if (selected && count > 0) {
        pass.setPipeline(marks);
        pass.setBindGroup(0, groupOf(marks, 0, [uniforms]));
        pass.setVertexBuffer(0, buffers!.clip);
        pass.setIndexBuffer(selected, 'uint32');
        pass.drawIndexed(count, count < 20_000 ? 4 : 1);
      }
      pass.end();
      device.queue.submit([encoder.finish()]);
    },
  };
}
