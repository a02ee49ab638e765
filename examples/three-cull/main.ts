// A hundred spinning knots are one job, and three.js draws what survives straight from its buffers.
// Sharing buffers relies on `renderer.backend`, which is not public, and was written for three.js 0.187.
import { combine, createEngine } from 'clipspace';
import { geometryOf, viewOf } from 'clipspace/three';
import { attribute } from 'three/tsl';
import * as THREE from 'three/webgpu';

const adapter = await navigator.gpu.requestAdapter({ featureLevel: 'compatibility' });
const device = await adapter!.requestDevice();
const canvas = document.querySelector('canvas')!;
export const renderer = await new THREE.WebGPURenderer({ device, canvas }).init();
export const camera = new THREE.PerspectiveCamera(50, canvas.width / canvas.height, 0.1, 100);
camera.position.set(0, 0, 9);

const shape = new THREE.TorusKnotGeometry(0.5, 0.18, 48, 6);
export const knots = Array.from({ length: 100 }, (_, i) => {
  const knot = new THREE.Mesh(shape, new THREE.MeshBasicMaterial());
  const column = i % 10;
  const row = Math.floor(i / 10);
  knot.position.set(2 * column - 9, 2 * row - 9, 0);
  return knot;
});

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
export const job = await engine.prepare(
  { ...geometry, cullMode: 'back' },
  { outputs: ['clip', 'normals', 'visible'], buffers },
);

// One mesh draws all the survivors. Its positions are already in clip space.
const material = new THREE.NodeMaterial();
material.vertexNode = attribute('position', 'vec4');
material.fragmentNode = attribute<'vec4'>('normal', 'vec4').mul(0.5).add(0.5);
const survivors = new THREE.BufferGeometry()
  .setAttribute('position', position)
  .setAttribute('normal', normal)
  .setIndex(index)
  .setIndirect(drawArguments);
const mesh = new THREE.Mesh(survivors, material);
mesh.frustumCulled = false;
const scene = new THREE.Scene().add(mesh);

export function render(time: number): void {
  knots.forEach((knot, i) => {
    knot.rotation.set(time / 1000 + i, i, 0);
    knot.updateMatrix();
    knot.matrix.toArray(geometry.skin.matrices, 16 * i);
  });
  job.update({ skin: geometry.skin.matrices });

  const encoder = device.createCommandEncoder();
  job.encode(encoder, viewOf(camera, scene, canvas));
  device.queue.submit([encoder.finish()]);
  renderer.render(scene, camera);
}

// `clip` is drawn as it is, so the camera must have WebGPU's depth range from the first frame.
camera.coordinateSystem = renderer.coordinateSystem;
camera.updateProjectionMatrix();
renderer.setAnimationLoop(render);
