// A hundred spinning knots are one job, and three.js draws what survives straight from its buffers.
// Sharing buffers relies on `renderer.backend`, which is not public, and was written for three.js 0.187.
import { combine, createEngine } from 'clipspace';
import { geometryOf, viewOf } from 'clipspace/three';
import { attribute, color, vec3, vec4 } from 'three/tsl';
import * as THREE from 'three/webgpu';
import { canvas, measureCanvas } from '../frame/canvas.ts';
import { requestAdapter, requestDevice } from '../frame/device.ts';
import { startLoop } from '../frame/loop.ts';
import { findInput, showCull } from '../frame/panel.ts';
import { fillWindow } from '../frame/three.ts';
import { animate, camera, chooseViewer, clipToScreen, knots, observer, scene } from './scene.ts';

const device = await requestDevice(await requestAdapter());
export const renderer = await new THREE.WebGPURenderer({ device, canvas, antialias: true }).init();
// The job's `clip` is drawn, so the cameras must have WebGPU's depth range from the first frame.
camera.coordinateSystem = renderer.coordinateSystem;
observer.coordinateSystem = renderer.coordinateSystem;
fillWindow(renderer, camera, observer);

// `combine` makes one geometry of the knots, with a skin that has a matrix for each.
const { geometry, firstVertex, firstPrimitive } = combine(knots.map(geometryOf));
const vertexCount = firstVertex.at(-1)!;
const triangleCount = firstPrimitive.at(-1)!;

// three.js makes the buffers and frees them.
const position = new THREE.StorageBufferAttribute(vertexCount, 4);
const normal = new THREE.StorageBufferAttribute(vertexCount, 4);
const index = new THREE.StorageBufferAttribute(new Uint32Array(3 * triangleCount), 1);
const drawArguments = new THREE.IndirectStorageBufferAttribute(new Uint32Array(5), 5);
const backend = renderer.backend as unknown as {
  createStorageAttribute(attribute: object): void;
  createIndexAttribute(attribute: object): void;
  createIndirectStorageAttribute(attribute: object): void;
  get(attribute: object): { buffer: GPUBuffer };
};
backend.createStorageAttribute(position);
backend.createStorageAttribute(normal);
backend.createIndexAttribute(index);
backend.createIndirectStorageAttribute(drawArguments);

// The job writes its outputs into them.
const buffers = {
  clip: backend.get(position).buffer,
  normals: backend.get(normal).buffer,
  visible: { indices: backend.get(index).buffer, indirect: backend.get(drawArguments).buffer },
};
const engine = await createEngine({ device });
const job = await engine.prepare(
  { ...geometry, cullMode: 'back' },
  { outputs: ['clip', 'normals', 'visible'], buffers },
);

// One mesh draws all the survivors. Its positions are already in clip space, where an app with one camera would
// leave them.
const material = new THREE.NodeMaterial();
material.vertexNode = clipToScreen.mul(attribute<'vec4'>('position', 'vec4'));
const facing = attribute<'vec4'>('normal', 'vec4').xyz;
const light = facing.dot(vec3(0.3, 0.6, 0.74)).max(0);
material.fragmentNode = vec4(color('#5fe0b0').mul(light.pow(2).add(0.08)), 1);
// The observer sees some of them from behind.
material.side = THREE.DoubleSide;
const survivors = new THREE.BufferGeometry()
  .setAttribute('position', position)
  .setAttribute('normal', normal)
  .setIndex(index)
  .setIndirect(drawArguments);
export const mesh = new THREE.Mesh(survivors, material);
mesh.frustumCulled = false;
scene.add(mesh);

export async function frame(seconds: number): Promise<void> {
  animate(seconds);
  for (const [i, knot] of knots.entries()) knot.matrix.toArray(geometry.skin.matrices, 16 * i);
  job.update({ skin: geometry.skin.matrices });

  const encoder = device.createCommandEncoder();
  job.encode(encoder, viewOf(camera, scene, measureCanvas()));
  device.queue.submit([encoder.finish()]);
  renderer.render(scene, chooseViewer(findInput('outside').checked));

  // The picture needs nothing read back. This is only for the page's figures.
  const [indexCount] = new Uint32Array(await renderer.getArrayBufferAsync(drawArguments));
  showCull(indexCount / 3, triangleCount);
}
startLoop(frame);
