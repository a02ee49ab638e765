// Draws a field of grass from one triangle. Only the shader knows where each blade stands, and how it bends.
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
import { canvas } from '../frame/canvas.ts';
import { requestAdapter, requestDevice } from '../frame/device.ts';
import { fillWindow } from '../frame/three.ts';

const BLADES = 16_000;
const FIELD_WIDTH = 14;
const SOIL = '#0d1710';

export const device = await requestDevice(await requestAdapter());
const renderer = await new THREE.WebGPURenderer({ device, canvas, antialias: true }).init();
export const seconds = uniform(0);
export const colours = new THREE.InstancedBufferAttribute(new Float32Array(3 * BLADES), 3);

// Each blade has three random numbers between 0 and 1.
const randomX = hash(instanceIndex);
const randomZ = hash(instanceIndex.add(BLADES));
const randomSize = hash(instanceIndex.add(2 * BLADES));

// A wave of wind crosses the field. It bends each blade sideways, the more so the further from the root.
const root = vec3(randomX.sub(0.5), 0, randomZ.sub(0.7)).mul(FIELD_WIDTH);
const windPhase = seconds.mul(1.5).add(root.x).add(root.z.mul(0.7));
const stretch = randomSize.sub(0.5);
const bend = windPhase.sin().mul(0.45).add(stretch.mul(0.5));
const displacement = vec3(bend, stretch, 0).mul(positionLocal.y);

// Blades are dark at the root, and bright at the tip.
const height = positionGeometry.y;
const brightness = height.mul(height).mul(randomSize.add(1.5)).add(0.05);

const material = new THREE.MeshBasicNodeMaterial({ side: THREE.DoubleSide });
material.positionNode = root.add(positionLocal).add(displacement);
material.colorNode = instancedDynamicBufferAttribute<'vec3'>(colours, 'vec3').mul(brightness);

const blade = new THREE.BufferGeometry();
blade.setAttribute('position', new THREE.Float32BufferAttribute([-0.04, 0, 0, 0.04, 0, 0, 0, 0.7, 0], 3));
export const field = new THREE.Mesh(blade, material);
field.count = BLADES;
field.frustumCulled = false;

const scene = new THREE.Scene().add(field);
scene.background = new THREE.Color(SOIL);
scene.fog = new THREE.Fog(SOIL, 5, 11);
const camera = new THREE.PerspectiveCamera(34, 1, 0.1, 100);
camera.position.set(0, 3.4, 5);
camera.lookAt(0, 0.3, 0.4);
fillWindow(renderer, camera);

export function render(): void {
  renderer.render(scene, camera);
}
