// A hundred spinning knots are one job, and three.js draws what survives straight from its buffers.
// Sharing buffers relies on `renderer.backend`, which is not public, and was written for three.js 0.187.
import { combine, createEngine } from 'clipspace';
import { geometryOf, viewOf } from 'clipspace/three';
import { attribute } from 'three/tsl';
import * as THREE from 'three/webgpu';

const device = await (await navigator.gpu.requestAdapter({ featureLevel: 'compatibility' }))!.requestDevice();
const canvas = document.querySelector('canvas')!;
export const renderer = await new THREE.WebGPURenderer({ device, canvas }).init();
export const camera = new THREE.PerspectiveCamera(50, canvas.width / canvas.height, 0.1, 100);
camera.position.set(0, 0, 9);

const shape = new THREE.TorusKnotGeometry(0.5, 0.18, 48, 6);
export const knots = Array.from({ length: 100 }, (_, i) => {
  const knot = new THREE.Mesh(shape, new THREE.MeshBasicMaterial());
  knot.position.set(2 * (i % 10) - 9, 2 * Math.floor(i / 10) - 9, 0);
  return knot;
});
const { geometry, firstVertex, firstPrimitive } = combine(knots.map(geometryOf));

// three.js makes and owns the buffers, and the job is told to write into them.
type Maker = 'createStorageAttribute' | 'createIndexAttribute' | 'createIndirectStorageAttribute';
const backend = renderer.backend as unknown as Record<Maker, (of: object) => void> & {
  get(of: object): { buffer: GPUBuffer };
};
function shared<T extends object>(attribute: T, maker: Maker): [T, GPUBuffer] {
  backend[maker](attribute);
  return [attribute, backend.get(attribute).buffer];
}
const perVertex = (): THREE.StorageBufferAttribute =>
  new THREE.StorageBufferAttribute(firstVertex.at(-1)!, 4);
const [position, clip] = shared(perVertex(), 'createStorageAttribute');
const [normal, normals] = shared(perVertex(), 'createStorageAttribute');
const [index, indices] = shared(
  new THREE.StorageBufferAttribute(new Uint32Array(3 * firstPrimitive.at(-1)!), 1),
  'createIndexAttribute',
);
const [draw, indirect] = shared(
  new THREE.IndirectStorageBufferAttribute(new Uint32Array(5), 5),
  'createIndirectStorageAttribute',
);

const engine = await createEngine({ device });
export const job = await engine.prepare(
  { ...geometry, cullMode: 'back' },
  { outputs: ['clip', 'normals', 'visible'], buffers: { clip, normals, visible: { indices, indirect } } },
);

const material = new THREE.NodeMaterial();
material.vertexNode = attribute('position', 'vec4');
material.fragmentNode = attribute<'vec4'>('normal', 'vec4').mul(0.5).add(0.5);
const survivors = new THREE.BufferGeometry()
  .setAttribute('position', position)
  .setAttribute('normal', normal)
  .setIndex(index)
  .setIndirect(draw);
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
