// A field of spinning knots, a camera that circles over them, and an observer that watches both.
import { positionGeometry, uniform, vec4 } from 'three/tsl';
import * as THREE from 'three/webgpu';

const shape = new THREE.TorusKnotGeometry(0.52, 0.19, 64, 8);
// The offset keeps the grey knots just behind the survivors, which are drawn in the same place.
const grey = new THREE.MeshLambertMaterial({
  color: '#39424f',
  polygonOffset: true,
  polygonOffsetFactor: 1,
  polygonOffsetUnits: 8,
});

export const knots = Array.from({ length: 100 }, (_, i) => {
  const knot = new THREE.Mesh(shape, grey);
  const column = i % 10;
  const row = Math.floor(i / 10);
  knot.position.set(2 * column - 9, 0, 2 * row - 9);
  return knot;
});

/** The job culls for this camera. */
export const camera = new THREE.PerspectiveCamera(36, 1, 0.5, 14);

export const observer = new THREE.PerspectiveCamera(44, 1, 1, 100);
observer.position.set(0, 28, 17);
observer.lookAt(0, 0, 1);

/** Takes the camera's clip coordinates to those of whichever of the two is drawing. */
export const clipToScreen = uniform(new THREE.Matrix4());

// In its own clip coordinates, the camera's view volume is a box.
const box = new THREE.BoxGeometry(2, 2, 1).translate(0, 0, 0.5);
const white = new THREE.LineBasicNodeMaterial({ depthTest: false, transparent: true });
white.vertexNode = clipToScreen.mul(vec4(positionGeometry, 1));
const viewVolume = new THREE.LineSegments(new THREE.EdgesGeometry(box), white);
viewVolume.frustumCulled = false;

/** Only the observer sees these: the whole knots, in grey, and the edges of the camera's view. */
export const backdrop = new THREE.Group().add(...knots, viewVolume);

export const scene = new THREE.Scene().add(backdrop, new THREE.HemisphereLight('white', '#333', 3));
scene.background = new THREE.Color('#0d1117');

export function animate(seconds: number): void {
  for (const [i, knot] of knots.entries()) {
    knot.rotation.set(seconds / 2 + i, i, 0);
    knot.updateMatrix();
  }
  const angle = 0.9 * Math.sin(seconds / 4 + 0.5);
  camera.position.set(7 * Math.sin(angle), 6, 7 * Math.cos(angle));
  camera.lookAt(0, 0, 0);
  camera.updateMatrixWorld();
}

/** Readies the scene for a view from outside, or through the camera. Returns the one to draw with. */
export function chooseViewer(isOutside: boolean): THREE.Camera {
  const viewer = isOutside ? observer : camera;
  viewer.updateMatrixWorld();
  backdrop.visible = isOutside;
  clipToScreen.value
    .multiplyMatrices(viewer.projectionMatrix, viewer.matrixWorldInverse)
    .multiply(camera.matrixWorld)
    .multiply(camera.projectionMatrixInverse);
  return viewer;
}
