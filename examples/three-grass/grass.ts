// A field whose geometry is one triangle. Where each blade stands, and how it bends, only the shader knows.
import {
  hash,
  instancedDynamicBufferAttribute,
  instanceIndex,
  positionGeometry,
  positionLocal,
  uniform,
  vec3,
} from 'three/tsl';
import * as THREE from 'three/webgpu';

const BLADES = 6000;

export const device = await (await navigator.gpu.requestAdapter({
  featureLevel: 'compatibility',
}))!.requestDevice();
export const canvas = document.querySelector('canvas')!;
export const renderer = await new THREE.WebGPURenderer({ device, canvas }).init();
export const seconds = uniform(0);
export const colours = new THREE.InstancedBufferAttribute(new Float32Array(3 * BLADES), 3);

const [across, along, size] = [0, 1, 2].map((k) => hash(instanceIndex.add(k * BLADES)));
const root = vec3(across.sub(0.5).mul(9), 0, along.sub(0.5).mul(6));
const gust = seconds.mul(1.5).add(root.x).add(root.z.mul(0.7)).sin().mul(0.45).add(size.sub(0.5).mul(0.5));
const material = new THREE.MeshBasicNodeMaterial({ name: 'grass', side: THREE.DoubleSide });
material.positionNode = root.add(positionLocal).add(vec3(gust, size.sub(0.5), 0).mul(positionLocal.y));
const height = positionGeometry.y;
material.colorNode = instancedDynamicBufferAttribute<'vec3'>(colours, 'vec3').mul(
  height.mul(height).mul(size.add(1.5)).add(0.05),
);

const blade = new THREE.BufferGeometry().setAttribute(
  'position',
  new THREE.Float32BufferAttribute([-0.04, 0, 0, 0.04, 0, 0, 0, 0.7, 0], 3),
);
const scene = new THREE.Scene().add(
  Object.assign(new THREE.Mesh(blade, material), { count: BLADES, frustumCulled: false }),
);
scene.background = new THREE.Color('#161b22');
const camera = new THREE.PerspectiveCamera(40, canvas.width / canvas.height, 0.1, 100);
camera.position.set(0, 3.2, 6);
camera.lookAt(0, 0, 0.4);

export function render(): void {
  renderer.render(scene, camera);
}
