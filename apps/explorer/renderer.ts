// An ordinary WebGPU renderer, whose vertex, index and indirect buffers are a job's.
import { invert, type JobBuffers, multiply, transformPlane } from 'clipspace';
import shader from './draw.wgsl';
import { BACKGROUND } from '../models/splat.ts';
import { PALETTE, SELECTED } from './palette.ts';
import { type Scene, vertexCount } from './scene.ts';
import { type FullView, toWebgpu } from './settings.ts';

export interface Selection {
  indices: GPUBuffer;
  /** Of vertices or faces. */
  count: number;
  areFaces: boolean;
}

export interface Renderer {
  load(scene: Scene, buffers: JobBuffers): void;
  /** `visible` is the count of that output's indices. Returns the depth image of the camera's picture, which shows once it is finished. */
  draw(camera: FullView, outside: FullView, visible: number): GPUTexture;
  finish(selection: Selection | undefined): void;
}

const SAMPLES = 4;

/** The pixels of each of so many dots, which are larger where they are few. */
function dotPixels(count: number): number {
  return (count < 3000 ? 4 : count < 30_000 ? 3 : count < 300_000 ? 2 : 1) ** 2;
}

export async function createRenderer(device: GPUDevice, canvases: HTMLCanvasElement[]): Promise<Renderer> {
  const format = navigator.gpu.getPreferredCanvasFormat();
  const module = device.createShaderModule({ code: shader.parts.join('\n') });
  const pipelineOf = (
    name: 'whole' | 'piece' | 'tint',
    topology: GPUPrimitiveTopology,
  ): Promise<GPURenderPipeline> =>
    device.createRenderPipelineAsync({
      layout: 'auto',
      vertex: {
        module,
        entryPoint: name === 'piece' ? 'pieceVertex' : 'wholeVertex',
        buffers: (['float32x4', 'float32x4', 'uint32'] as const)
          .slice(0, name === 'piece' ? 2 : 3)
          .map((format, shaderLocation) => ({
            arrayStride: format === 'uint32' ? 4 : 16,
            attributes: [{ format, shaderLocation, offset: 0 }],
          })),
      },
      fragment: { module, entryPoint: `${name}Fragment`, targets: [{ format }] },
      primitive: { topology },
      depthStencil: {
        format: 'depth24plus',
        depthCompare: 'less-equal',
        // Tinted faces lie on those that are already drawn.
        ...(name === 'tint' && topology === 'triangle-list'
          ? { depthWriteEnabled: false, depthBias: -16, depthBiasSlopeScale: -1 }
          : { depthWriteEnabled: true }),
      },
      multisample: { count: SAMPLES },
    });
  const [pieces, triangles, points, tintedTriangles, tintedPoints] = await Promise.all([
    pipelineOf('piece', 'triangle-list'),
    pipelineOf('whole', 'triangle-list'),
    pipelineOf('whole', 'point-list'),
    pipelineOf('tint', 'triangle-list'),
    pipelineOf('tint', 'point-list'),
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

  function use(pass: GPURenderPassEncoder, pipeline: GPURenderPipeline, uniforms: GPUBuffer): void {
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, groupOf(pipeline, 0, [uniforms]));
    const { clip, normals, codes, clipped } = buffers!;
    (pipeline === pieces ? [clipped.clip, clipped.weights] : [clip, normals, codes]).forEach((buffer, slot) =>
      pass.setVertexBuffer(slot, buffer),
    );
  }

  function begin(
    encoder: GPUCommandEncoder,
    target: (typeof targets)[number],
    pipeline: GPURenderPipeline,
    camera: FullView,
    view: FullView,
  ): GPURenderPassEncoder {
    const toClip = multiply(camera.projection, camera.orientation);
    const toWorld = invert(toClip);
    const floats = new Float32Array(size / 4);
    floats.set(
      view === camera ? toWebgpu(camera.convention) : multiply(view.projection, view.orientation, toWorld),
      offsets.fromClip / 4,
    );
    floats.set(multiply(view.orientation, toWorld), offsets.toEye / 4);
    floats.set(multiply(view.orientation, invert(camera.orientation)), offsets.fromCamera / 4);
    floats.set(transformPlane(toClip, camera.clipPlanes[0] ?? [0, 0, 0, 1]), offsets.plane / 4);
    floats.set(
      SELECTED.map((value) => value / 255),
      offsets.tint / 4,
    );
    floats.set([view.orientation[14], Math.sqrt(scene!.copies)], offsets.depthCue / 4);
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
      target.textures = ([format, 'depth24plus', 'depth24plus'] as const).map((format) =>
        device.createTexture({
          size: [width, height],
          format,
          sampleCount: SAMPLES,
          usage: GPUTextureUsage.RENDER_ATTACHMENT | GPUTextureUsage.TEXTURE_BINDING,
        }),
      );
    }
    const [colour, depth] = target.textures.map((texture) => texture.createView());
    const [isCamera, storeOp] = [target === targets[0], target === targets[0] ? 'store' : 'discard'] as const;
    const pass = encoder.beginRenderPass({
      colorAttachments: [
        {
          view: colour,
          resolveTarget: isCamera ? undefined : target.context.getCurrentTexture().createView(),
          clearValue: [...BACKGROUND.map((value) => value / 255), 1],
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
    use(pass, pipeline, target.uniforms);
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

    draw(camera, outside, count) {
      const { model, copies } = scene!;
      const { visible, clipped, normals, codes } = buffers!;
      const whole = model.indices.length > 0 ? triangles : points;
      const encoder = device.createCommandEncoder();
      const pixels = dotPixels(vertexCount(scene!));

      let pass = begin(encoder, targets[0], clipped ? pieces : whole, camera, camera);
      if (clipped) {
        pass.setBindGroup(1, groupOf(pieces, 1, [clipped.source, indices!, normals, codes]));
        pass.drawIndirect(clipped.indirect, 0);
      } else {
        pass.setIndexBuffer(visible.indices, 'uint32');
        if (whole === points) pass.drawIndexed(count, pixels);
        else pass.drawIndexedIndirect(visible.indirect, 0);
      }
      pass.end();

      pass = begin(encoder, targets[1], whole, camera, outside);
      if (whole === points) pass.draw(vertexCount(scene!), pixels);
      else {
        pass.setIndexBuffer(indices!, 'uint32');
        for (let copy = 0; copy < copies; copy++)
          pass.drawIndexed(model.indices.length, 1, 0, (copy * model.positions.length) / 3);
      }
      pass.end();
      device.queue.submit([encoder.finish()]);
      return targets[0].textures[1];
    },

    finish(selection) {
      const [{ textures, context, uniforms }, encoder] = [targets[0], device.createCommandEncoder()];
      const [view, drawn, spare] = textures.map((texture) => texture.createView());
      const resolveTarget = context.getCurrentTexture().createView();
      const pass = encoder.beginRenderPass({
        colorAttachments: [{ view, resolveTarget, loadOp: 'load', storeOp: 'discard' }],
        // Selected vertices show through the model, and hide only one another.
        depthStencilAttachment: selection?.areFaces
          ? { view: drawn, depthReadOnly: true }
          : { view: spare, depthClearValue: 1, depthLoadOp: 'clear', depthStoreOp: 'discard' },
      });
      if (selection?.count) {
        const { indices, count, areFaces } = selection;
        const least = scene!.model.indices.length > 0 ? 4 : 1;
        use(pass, areFaces ? tintedTriangles : tintedPoints, uniforms);
        pass.setIndexBuffer(indices, 'uint32');
        pass.drawIndexed(
          areFaces ? 3 * count : count,
          areFaces ? 1 : Math.max(least, dotPixels(vertexCount(scene!))),
        );
      }
      pass.end();
      device.queue.submit([encoder.finish()]);
    },
  };
}
