// Culls a ball of points to the middle of the picture, and draws the survivors. Nothing is read back.
import { createEngine, fromSpherical, lookAt, perspective, rotation } from 'clipspace';

// Steps of the golden angle spread the points evenly over a sphere.
const GOLDEN_ANGLE = 2.39996;
const count = 100_000;
const xyz = new Float32Array(3 * count);
for (let i = 0; i < count; i++) {
  const theta = GOLDEN_ANGLE * i;
  const phi = Math.acos(1 - (2 * i) / count);
  xyz.set(fromSpherical({ radius: 1, theta, phi }), 3 * i);
}

const adapter = await navigator.gpu.requestAdapter();
const device = await adapter!.requestDevice();
const engine = await createEngine({ device });
const job = await engine.prepare(
  { positions: { data: xyz, format: 'float32x3' } },
  { outputs: ['clip', 'visible'] },
);

// The job has already transformed the points, so the vertex shader only passes them on.
const canvas = document.querySelector('canvas')!;
const context = canvas.getContext('webgpu')!;
const format = navigator.gpu.getPreferredCanvasFormat();
context.configure({ device, format });
const module = device.createShaderModule({
  code: /* wgsl */ `
    @vertex fn vertexMain(@location(0) clip: vec4f) -> @builtin(position) vec4f { return clip; }
    @fragment fn fragmentMain() -> @location(0) vec4f { return vec4f(0.4, 0.9, 0.7, 1); }`,
});
const pipeline = device.createRenderPipeline({
  layout: 'auto',
  vertex: {
    module,
    buffers: [{ arrayStride: 16, attributes: [{ format: 'float32x4', offset: 0, shaderLocation: 0 }] }],
  },
  fragment: { module, targets: [{ format }] },
  primitive: { topology: 'point-list' },
});

function frame(time: number): void {
  // Cull to `limits`, which is a box in normalised device coordinates.
  const encoder = device.createCommandEncoder();
  job.encode(encoder, {
    model: rotation([1, 1, 0], time / 4000),
    orientation: lookAt([0, 0, 2.5], [0, 0, 0], [0, 1, 0]),
    projection: perspective({ fovY: 1, aspect: canvas.width / canvas.height, near: 0.1, far: 10 }),
    viewport: { width: canvas.width, height: canvas.height },
    limits: { min: [-0.4, -1, 0], max: [0.4, 1, 1] },
  });

  // Draw the survivors. Their number stays on the GPU, in `indirect`.
  const view = context.getCurrentTexture().createView();
  const pass = encoder.beginRenderPass({ colorAttachments: [{ view, loadOp: 'clear', storeOp: 'store' }] });
  pass.setPipeline(pipeline);
  pass.setVertexBuffer(0, job.buffers.clip);
  pass.setIndexBuffer(job.buffers.visible.indices, 'uint32');
  pass.drawIndexedIndirect(job.buffers.visible.indirect, 0);
  pass.end();
  device.queue.submit([encoder.finish()]);
  void device.queue.onSubmittedWorkDone().then(() => requestAnimationFrame(frame));
}
requestAnimationFrame(frame);
