// Draws the points, and over them the selection, straight from the job's buffers.
import { composite, type JobBuffers, type View } from 'clipspace';

const code = /* wgsl */ `
  @group(0) @binding(0) var<uniform> matrix: mat4x4f;
  @vertex fn place(@location(0) point: vec4f) -> @builtin(position) vec4f { return matrix * point; }
  @fragment fn plain() -> @location(0) vec4f { return vec4f(0.25, 0.6, 1.0, 0.12); }
  @fragment fn selected() -> @location(0) vec4f { return vec4f(1.0, 0.6, 0.1, 0.3); }`;

export type Draw = (view: View, selected?: JobBuffers['selected']) => Promise<void>;

export function plotOn(canvas: HTMLCanvasElement, device: GPUDevice, points: GPUBuffer): Draw {
  const [context, format] = [canvas.getContext('webgpu')!, navigator.gpu.getPreferredCanvasFormat()];
  context.configure({ device, format });
  const module = device.createShaderModule({ code });
  const matrix = device.createBuffer({ size: 64, usage: GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST });
  const over = { srcFactor: 'src-alpha', dstFactor: 'one-minus-src-alpha' } as const;
  const [useForAll, useForSelected] = ['plain', 'selected'].map((entryPoint) => {
    const pipeline = device.createRenderPipeline({
      layout: 'auto',
      vertex: {
        module,
        buffers: [{ arrayStride: 8, attributes: [{ shaderLocation: 0, offset: 0, format: 'float32x2' }] }],
      },
      fragment: { module, entryPoint, targets: [{ format, blend: { color: over, alpha: {} } }] },
      primitive: { topology: 'point-list' },
    });
    const entries = [{ binding: 0, resource: { buffer: matrix } }];
    const group = device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries });
    return (pass: GPURenderPassEncoder): void => (pass.setPipeline(pipeline), pass.setBindGroup(0, group));
  });

  return (view, selected) => {
    device.queue.writeBuffer(matrix, 0, new Float32Array(composite(view)));
    const encoder = device.createCommandEncoder();
    const target = { view: context.getCurrentTexture().createView(), clearValue: [0.05, 0.07, 0.09, 1] };
    const pass = encoder.beginRenderPass({
      colorAttachments: [{ ...target, loadOp: 'clear', storeOp: 'store' }],
    });
    pass.setVertexBuffer(0, points);
    useForAll(pass);
    pass.draw(points.size / 8);
    if (selected) {
      useForSelected(pass);
      pass.setIndexBuffer(selected.indices, 'uint32');
      pass.drawIndexedIndirect(selected.indirect, 0);
    }
    pass.end();
    device.queue.submit([encoder.finish()]);
    return device.queue.onSubmittedWorkDone();
  };
}
