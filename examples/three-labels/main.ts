// Puts HTML labels on the vertices of a three.js mesh. The job uses three.js's interleaved array, its camera, its
// device and its depth image.
import { createEngine } from 'clipspace';
import { pass } from 'three/tsl';
import * as THREE from 'three/webgpu';

const adapter = await navigator.gpu.requestAdapter({ featureLevel: 'compatibility' });
const device = await adapter!.requestDevice();
const canvas = document.querySelector('canvas')!;
const renderer = await new THREE.WebGPURenderer({ device, canvas }).init();

// The ring goes round the camera, so that half of it is behind the eye.
const ring = new THREE.TorusGeometry(3, 0.5, 4, 24).rotateX(Math.PI / 2);

// Interleave its attributes, so that each vertex is a normal and then a position.
const { position, normal } = ring.attributes;
const array = new Float32Array(6 * position.count);
for (let i = 0; i < position.count; i++) {
  array.set([normal.getX(i), normal.getY(i), normal.getZ(i)], 6 * i);
  array.set([position.getX(i), position.getY(i), position.getZ(i)], 6 * i + 3);
}
const interleaved = new THREE.InterleavedBuffer(array, 6);
ring.setAttribute('normal', new THREE.InterleavedBufferAttribute(interleaved, 3, 0));
ring.setAttribute('position', new THREE.InterleavedBufferAttribute(interleaved, 3, 3));

export const mesh = new THREE.Mesh(ring, new THREE.MeshNormalMaterial());
export const camera = new THREE.PerspectiveCamera(70, canvas.width / canvas.height, 0.1, 100);
camera.position.set(0, 0.8, 0.5);

// A pass keeps its depths in a texture, so that labels can hide behind what it drew.
const scenePass = pass(new THREE.Scene().add(mesh), camera);
const pipeline = new THREE.RenderPipeline(renderer, scenePass);
const backend = renderer.backend as unknown as { get(texture: THREE.Texture): { texture: GPUTexture } };

const engine = await createEngine({ device });
// `offset` and `stride` are counted in bytes.
const job = await engine.prepare(
  { positions: { data: array, format: 'float32x3', offset: 12, stride: 24 } },
  { outputs: ['window', 'selected'] },
);

const labels = Array.from({ length: position.count }, (_, i) => {
  const label = document.createElement('span');
  label.textContent = String(i);
  label.hidden = true;
  label.style.position = 'absolute';
  document.body.append(label);
  return label;
});

async function frame(time: number): Promise<void> {
  mesh.rotation.y = time / 8000;
  // Rendering updates the matrices, and switches the camera from OpenGL's depth range to WebGPU's.
  pipeline.render();

  const { width, height } = canvas;
  const depthTexture = backend.get(scenePass.getTexture('depth')).texture;
  const encoder = device.createCommandEncoder();
  job.encode(encoder, {
    model: mesh.matrixWorld.elements,
    orientation: camera.matrixWorldInverse.elements,
    projection: camera.projectionMatrix.elements,
    viewport: { width, height },
    occluder: { data: depthTexture, width, height },
  });
  device.queue.submit([encoder.finish()]);

  // `selected` lists the vertices that are in view and not hidden by the depth image.
  const { window, selected } = await job.read();
  for (const label of labels) label.hidden = true;
  for (const i of selected) {
    labels[i].hidden = false;
    labels[i].style.left = `${window[4 * i]}px`;
    labels[i].style.top = `${window[4 * i + 1]}px`;
  }
  // A test listens for this event.
  dispatchEvent(new Event('labels'));
  requestAnimationFrame(frame);
}
requestAnimationFrame(frame);
