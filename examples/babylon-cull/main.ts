// A job culls a spinning mesh in Babylon.js's own vertex buffer, and Babylon.js draws the survivors indirectly.
// Sharing buffers relies on members that are not public, and was written for Babylon.js 9.37.
import { FreeCamera } from '@babylonjs/core/Cameras/freeCamera.js';
import { WebGPUEngine } from '@babylonjs/core/Engines/webgpuEngine.js';
import { HemisphericLight } from '@babylonjs/core/Lights/hemisphericLight.js';
import { StandardMaterial } from '@babylonjs/core/Materials/standardMaterial.js';
import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { CreateTorusKnot } from '@babylonjs/core/Meshes/Builders/torusKnotBuilder.js';
import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import { WebGPUDataBuffer } from '@babylonjs/core/Meshes/WebGPU/webgpuDataBuffer.js';
import { Scene } from '@babylonjs/core/scene.js';
import { createEngine } from 'clipspace';

const canvas = document.querySelector('canvas')!;
export const babylon = new WebGPUEngine(canvas, { antialias: false });
await babylon.initAsync();
export const scene = new Scene(babylon);
const camera = new FreeCamera('camera', new Vector3(1, 0, -6), scene);
new HemisphericLight('light', new Vector3(0, 1, -1), scene);

function createKnot(): Mesh {
  const knot = CreateTorusKnot('knot', { radialSegments: 128, tubularSegments: 16 }, scene);
  knot.material = new StandardMaterial('grey', scene);
  return knot;
}
export const mesh = createKnot();
/** This hidden copy is not culled, so that a test can compare the two pictures. */
export const plain = createKnot();
plain.isVisible = false;

// The job reads its positions from Babylon.js's vertex buffer.
const device = babylon._device;
const data = mesh.getVertexBuffer('position')!.getBuffer()!.underlyingResource as GPUBuffer;
const engine = await createEngine({ device });
export const job = await engine.prepare(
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
// Without the render pass's id, it would draw stale triangles.
mesh.subMeshes[0].setIndirectDrawBuffer(indirect, 0, camera.renderPassId);

export function render(time: number): void {
  mesh.rotation.set(time / 3000, time / 2000, 0);
  plain.rotation.copyFrom(mesh.rotation);

  // Babylon.js's matrices are left-handed, and need no conversion.
  const encoder = device.createCommandEncoder();
  job.encode(encoder, {
    model: mesh.computeWorldMatrix(true).m,
    orientation: camera.getViewMatrix().m,
    projection: camera.getProjectionMatrix().m,
    viewport: { width: canvas.width, height: canvas.height },
  });
  device.queue.submit([encoder.finish()]);
  scene.render();
}

await scene.whenReadyAsync();
babylon.runRenderLoop(() => render(performance.now()));
