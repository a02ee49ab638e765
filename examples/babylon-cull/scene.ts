// A Babylon.js scene: a knot, a camera that roves over it, and an observer that watches both.
import { TargetCamera } from '@babylonjs/core/Cameras/targetCamera.js';
import { WebGPUEngine } from '@babylonjs/core/Engines/webgpuEngine.js';
import { HemisphericLight } from '@babylonjs/core/Lights/hemisphericLight.js';
import { StandardMaterial } from '@babylonjs/core/Materials/standardMaterial.js';
import { Color3, Color4 } from '@babylonjs/core/Maths/math.color.js';
import { Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { CreateLineSystem } from '@babylonjs/core/Meshes/Builders/linesBuilder.js';
import { CreateTorusKnot } from '@babylonjs/core/Meshes/Builders/torusKnotBuilder.js';
import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import { Scene } from '@babylonjs/core/scene.js';
import { canvas, fitFieldOfView, followSize } from '../frame/canvas.ts';
import { requestAdapter } from '../frame/device.ts';

// Babylon.js makes its own device. This only tells a visitor who has no WebGPU.
await requestAdapter();
export const babylon = new WebGPUEngine(canvas, { antialias: true });
await babylon.initAsync();
export const scene = new Scene(babylon);
scene.clearColor = Color4.FromHexString('#0d1117ff');
new HemisphericLight('light', new Vector3(0.3, 1, -0.8), scene).groundColor = new Color3(0.2, 0.2, 0.2);

function createKnot(colour: string, depthOffset: number): Mesh {
  const material = new StandardMaterial(colour, scene);
  material.diffuseColor = Color3.FromHexString(colour);
  material.specularColor = new Color3(0.1, 0.1, 0.1);
  material.zOffset = depthOffset;
  material.zOffsetUnits = depthOffset;
  const shape = { p: 3, q: 5, tube: 0.27, radialSegments: 640, tubularSegments: 24 };
  const knot = CreateTorusKnot('knot', shape, scene);
  knot.material = material;
  return knot;
}

/** The job culls this knot. */
export const mesh = createKnot('#5fe0b0', 0);
/** This copy is not culled, and lies just behind the first. */
export const whole = createKnot('#39424f', 2);

/** The job culls for this camera. */
export const camera = new TargetCamera('camera', Vector3.Zero(), scene);
camera.minZ = 0.5;
camera.maxZ = 6.8;

export const observer = new TargetCamera('observer', new Vector3(0, 1, -15), scene);
observer.setTarget(Vector3.Zero());

// The camera's view is drawn as a pyramid, with its tip at the eye.
const corners = [new Vector3(-1, -1, 1), new Vector3(1, -1, 1), new Vector3(1, 1, 1), new Vector3(-1, 1, 1)];
const lines = corners.map((corner, i) => [Vector3.Zero(), corner, corners[(i + 1) % 4]]);
export const viewVolume = CreateLineSystem('view', { lines }, scene);
viewVolume.parent = camera;

followSize((size) => {
  babylon.setSize(Math.round(size.width * devicePixelRatio), Math.round(size.height * devicePixelRatio));
  observer.fov = fitFieldOfView(0.62, size);
  camera.fov = fitFieldOfView(0.42, size);
  const halfHeight = camera.maxZ * Math.tan(camera.fov / 2);
  viewVolume.scaling.set((halfHeight * size.width) / size.height, halfHeight, camera.maxZ);
});

export function animate(seconds: number): void {
  mesh.rotation.set(0.3, 0.2, seconds / 8);
  whole.rotation.copyFrom(mesh.rotation);
  const sway = Math.sin(seconds / 3);
  camera.position.set(2.4, 0.4 - sway, -4.5);
  camera.setTarget(new Vector3(-0.6, 1.2 * sway, 0));
}

/** Readies the scene for a view from outside, or through the camera. */
export function chooseViewer(isOutside: boolean): void {
  scene.activeCamera = isOutside ? observer : camera;
  whole.isVisible = isOutside;
  viewVolume.isVisible = isOutside;
}
