// Draws the points, and over them the selection, straight from the job's buffers.
import { composite, type JobBuffers, type View } from 'clipspace';

const code = /* wgsl */ `
  @group(0) @binding(0) var<uniform> matrix: mat4x4f;
  @vertex fn project(@location(0) point: vec4f) -> @builtin(position) vec4f { return matrix * point; }
  @fragment fn blue() -> @location(0) vec4f { return vec4f(0.3, 0.65, 1.0, 1.0); }
  @fragment fn orange() -> @location(0) vec4f { return vec4f(1.0, 0.6, 0.15, 1.0); }`;

const POINT_BYTES = 8;
const BACKGROUND = [0.05, 0.07, 0.09, 1];
/** The blend constant is the opacity of a point. */
const BLEND: GPUBlendState = {
  color: { srcFactor: 'constant', dstFactor: 'one-minus-constant' },
  alpha: {},
};

/** Draws one frame, and resolves when the GPU has finished it. */
export type DrawPlot = (view: View, opacity: number, selected?: JobBuffers['selected']) => Promise<void>;

export function createPlot(canvas: HTMLCanvasElement, device: GPUDevice, points: GPUBuffer): DrawPlot {
  const context = canvas.getContext('webgpu')!;
  const format = navigator.gpu.getPreferredCanvasFormat();
  context.configure({ device, format });
  const module = device.createShaderModule({ code });
  const matrix = device.createBuffer({ size: 64, usage: GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST });

  function createStyle(entryPoint: string): { pipeline: GPURenderPipeline; bindGroup: GPUBindGroup } {
    const attributes: GPUVertexAttribute[] = [{ shaderLocation: 0, offset: 0, format: 'float32x2' }];
    const pipeline = device.createRenderPipeline({
      layout: 'auto',
      vertex: { module, buffers: [{ arrayStride: POINT_BYTES, attributes }] },
      fragment: { module, entryPoint, targets: [{ format, blend: BLEND }] },
      primitive: { topology: 'point-list' },
    });
    const entries = [{ binding: 0, resource: { buffer: matrix } }];
    const bindGroup = device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries });
    return { pipeline, bindGroup };
  }
  const blue = createStyle('blue');
  const orange = createStyle('orange');

  return (view, opacity, selected) => {
    device.queue.writeBuffer(matrix, 0, new Float32Array(composite(view)));
    const encoder = device.createCommandEncoder();
    const target = context.getCurrentTexture().createView();
    const pass = encoder.beginRenderPass({
      colorAttachments: [{ view: target, clearValue: BACKGROUND, loadOp: 'clear', storeOp: 'store' }],
    });
    pass.setBlendConstant([opacity, opacity, opacity, opacity]);
    pass.setVertexBuffer(0, points);
    pass.setPipeline(blue.pipeline);
    pass.setBindGroup(0, blue.bindGroup);
    pass.draw(points.size / POINT_BYTES);
    if (selected) {
      pass.setPipeline(orange.pipeline);
      pass.setBindGroup(0, orange.bindGroup);
      pass.setIndexBuffer(selected.indices, 'uint32');
      pass.drawIndexedIndirect(selected.indirect, 0);
    }
    pass.end();
    device.queue.submit([encoder.finish()]);
    return device.queue.onSubmittedWorkDone();
  };
}
