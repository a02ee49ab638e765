// A job culls a mesh in Babylon.js's own vertex buffer, and Babylon.js draws the survivors indirectly.
// Sharing buffers relies on members that are not public, and was written for Babylon.js 9.37.
import { WebGPUDataBuffer } from '@babylonjs/core/Meshes/WebGPU/webgpuDataBuffer.js';
import { createEngine } from 'clipspace';
import { measureCanvas } from '../frame/canvas.ts';
import { startLoop } from '../frame/loop.ts';
import { findInput, showCull } from '../frame/panel.ts';
import { animate, babylon, camera, chooseViewer, mesh, observer, scene } from './scene.ts';

// The job reads its positions from Babylon.js's vertex buffer.
const device = babylon._device;
const data = mesh.getVertexBuffer('position')!.getBuffer()!.underlyingResource as GPUBuffer;
const engine = await createEngine({ device });
const job = await engine.prepare(
  {
    positions: { data, format: 'float32x3', count: mesh.getTotalVertices() },
    indices: Uint32Array.from(mesh.getIndices()!),
    topology: 'triangle-list',
    cullMode: 'back',
  },
  { outputs: ['visible'] },
);

function toBabylonBuffer(buffer: GPUBuffer): WebGPUDataBuffer {
  const wrapper = new WebGPUDataBuffer(buffer, buffer.size);
  wrapper.references = 1;
  return wrapper;
}

// Babylon.js takes its indices, and the number to draw, from the job's buffers.
const indices = toBabylonBuffer(job.buffers.visible.indices);
const indirect = toBabylonBuffer(job.buffers.visible.indirect);
const is32Bits = true;
mesh.setIndexBuffer(indices, mesh.getTotalVertices(), mesh.getTotalIndices(), is32Bits);
// Without the id of each camera's render pass, it would draw stale triangles.
for (const { renderPassId } of [camera, observer]) {
  mesh.subMeshes[0].setIndirectDrawBuffer(indirect, 0, renderPassId);
}

export async function frame(seconds: number): Promise<void> {
  animate(seconds);

  // Babylon.js's matrices are left-handed, and need no conversion.
  const encoder = device.createCommandEncoder();
  job.encode(encoder, {
    model: mesh.computeWorldMatrix(true).m,
    orientation: camera.getViewMatrix().m,
    projection: camera.getProjectionMatrix().m,
    viewport: measureCanvas(),
  });
  device.queue.submit([encoder.finish()]);

  chooseViewer(findInput('outside').checked);
  babylon.beginFrame();
  scene.render();
  babylon.endFrame();

  // The picture needs nothing read back. This is only for the page's figures.
  const { visible } = await job.read();
  showCull(visible.length, mesh.getTotalIndices() / 3);
}

await scene.whenReadyAsync();
startLoop(frame);
