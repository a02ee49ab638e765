// A job culls a spinning mesh in Babylon.js's own vertex buffer, and Babylon.js draws the survivors indirectly.
// Sharing buffers relies on members that are not public, and was written for Babylon.js 9.37.
import { FreeCamera } from '@babylonjs/core/Cameras/freeCamera.js';
import { WebGPUEngine } from '@babylonjs/core/Engines/webgpuEngine.js';
import { HemisphericLight } from '@babylonjs/core/Lights/hemisphericLight.js';
import { StandardMaterial } from '@babylonjs/core/Materials/standardMaterial.js';
import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { CreateTorusKnot } from '@babylonjs/core/Meshes/Builders/torusKnotBuilder.js';
import { WebGPUDataBuffer } from '@babylonjs/core/Meshes/WebGPU/webgpuDataBuffer.js';
import { Scene } from '@babylonjs/core/scene.js';
import { createEngine } from 'clipspace';

const canvas = document.querySelector('canvas')!;
export const babylon = new WebGPUEngine(canvas, { antialias: false });
await babylon.initAsync();
export const scene = new Scene(babylon);
const camera = new FreeCamera('camera', new Vector3(1, 0, -6), scene);
new HemisphericLight('light', new Vector3(0, 1, -1), scene);

function knot(): ReturnType<typeof CreateTorusKnot> {
  const made = CreateTorusKnot('knot', { radialSegments: 128, tubularSegments: 16 }, scene);
  made.material = new StandardMaterial('grey', scene);
  return made;
}
export const mesh = knot();
/** The same mesh as Babylon.js draws it alone, to compare with. */
export const plain = knot();
plain.isVisible = false;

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

function wrapped(buffer: GPUBuffer): WebGPUDataBuffer {
  return Object.assign(new WebGPUDataBuffer(buffer, buffer.size), { references: 1 });
}
mesh.setIndexBuffer(
  wrapped(job.buffers.visible.indices),
  mesh.getTotalVertices(),
  mesh.getTotalIndices(),
  true,
);
// Without the render pass's id, it would draw stale triangles.
mesh.subMeshes[0].setIndirectDrawBuffer(wrapped(job.buffers.visible.indirect), 0, camera.renderPassId);

export function render(time: number): void {
  for (const each of [mesh, plain]) each.rotation.set(time / 3000, time / 2000, 0);
  // Its matrices are left-handed, and pass straight in.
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
