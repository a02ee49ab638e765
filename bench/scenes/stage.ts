// Defines a three.js scene to hover over, with the cameras and the cursors that all such scenes share.
import * as THREE from 'three';
import { HEIGHT, polarPixel, SCATTER_ANGLE, WIDTH } from '../scene.ts';

/** Cursors stay within this many pixels of the middle of the screen. */
const CURSOR_RADIUS = 200;

/** Steps of these sizes along x, y and z, wrapped round, fill a unit cube evenly and in no pattern. */
const SCATTER_STEPS = [0.8191725133961645, 0.6710436067037893, 0.5497004779019703];

/** A pointer is a cursor, with the camera that it is seen through. */
export interface Pointer {
  camera: THREE.Camera;
  cursor: { x: number; y: number };
}

export interface HoverScene {
  root: THREE.Object3D;
  /** Puts the scene as it is in a frame, whatever came before. That is the app's work, and is not timed. */
  animate?(frame: number): void;
  /** Gives a frame's pointer, in place of `pointAtMiddle`. */
  point?(frame: number): Pointer;
  /** This is true where clipspace builds an index in the background, and so is given time to. */
  isIndexed?: boolean;
  /** This is true where Raycaster is so slow that only a few picks are checked. */
  isHeavy?: boolean;
}

function createCamera(target: THREE.Vector3): THREE.Camera {
  const camera = new THREE.PerspectiveCamera(43, WIDTH / HEIGHT, 0.1, 100);
  camera.position.set(0, 0.8, 2);
  camera.lookAt(target);
  camera.updateMatrixWorld();
  return camera;
}

/** This camera looks at the origin, round which every scene is built. */
export const CAMERA = createCamera(new THREE.Vector3(0, 0, 0));

const TURNED_CAMERA = createCamera(new THREE.Vector3(0, 0.8, 4));

/** The cursor of frame 0 is in the middle of the screen, and the others are scattered round it. */
export function pointAtMiddle(frame: number): Pointer {
  return { camera: CAMERA, cursor: polarPixel(frame % CURSOR_RADIUS, SCATTER_ANGLE * frame) };
}

/** Gives the same cursors, with the scene behind the camera. */
export function pointAway(frame: number): Pointer {
  return { ...pointAtMiddle(frame), camera: TURNED_CAMERA };
}

/** Returns the position of object `i`, in a cube of side 1.2 about the origin. */
export function scatteredPosition(i: number): THREE.Vector3 {
  const coordinates = SCATTER_STEPS.map((step) => 1.2 * ((i * step) % 1) - 0.6);
  return new THREE.Vector3().fromArray(coordinates);
}

/** Returns the middle of cell `i` in a square grid of `count` cells, which lies on the ground about the origin. */
export function gridPosition(i: number, count: number, spacing: number): THREE.Vector3 {
  const side = Math.ceil(Math.sqrt(count));
  const middle = (side - 1) / 2;
  const column = i % side;
  const row = Math.floor(i / side);
  return new THREE.Vector3(column - middle, 0, row - middle).multiplyScalar(spacing);
}

/**
 * Gives a skin or a geometry bounds that hold it in every frame. The peers are at their best with those, since they
 * never miss and are never measured again.
 */
export function fixBounds(owner: THREE.SkinnedMesh | THREE.BufferGeometry, radius: number): void {
  owner.boundingSphere = new THREE.Sphere(new THREE.Vector3(), radius);
  owner.boundingBox = owner.boundingSphere.getBoundingBox(new THREE.Box3());
}

/** Creates a small ball, with one morph target that stretches it upwards. */
export function createMorphedBall(): THREE.BufferGeometry {
  const geometry = new THREE.SphereGeometry(0.025, 16, 8);
  const stretched = geometry.clone().scale(1, 2, 1);
  geometry.morphAttributes.position = [stretched.attributes.position];
  return geometry;
}

/** Returns the weight of object `i`'s morph target in a frame, from 0 to 1. */
export function morphWeight(i: number, frame: number): number {
  return 0.5 + 0.5 * Math.sin(i + 0.1 * frame);
}

/** Does what an app does before it draws a frame. */
export function showFrame({ root, animate }: HoverScene, frame: number): void {
  animate?.(frame);
  root.updateMatrixWorld();
}
