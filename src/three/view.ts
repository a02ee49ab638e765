// Turns a three.js camera into a `View`.
import type { Camera, Object3D } from 'three';
import { fail, refuse } from '../math/error.ts';
import type { View, Viewport } from '../viewing/view.ts';
import { updateWorld } from './world.ts';

/** The value of three.js's `WebGPUCoordinateSystem`. */
const WEBGPU_COORDINATE_SYSTEM = 2001;

export function checkCamera(camera: Camera, viewport: Viewport): void {
  if (!camera?.isCamera) refuse('camera', camera, 'a three.js Camera');
  if ('isArrayCamera' in camera) {
    fail('invalid-argument', 'camera is an ArrayCamera. Pass one of its cameras.');
  }
  if (typeof viewport !== 'object' || !viewport) refuse('viewport', viewport, '{ width, height }');
}

function findConvention(camera: Camera): View['convention'] {
  if (camera.reversedDepth) return 'webgpu-reversed';
  return camera.coordinateSystem === WEBGPU_COORDINATE_SYSTEM ? 'webgpu' : 'opengl';
}

/** Builds a camera's view of the world from its matrices as they are, without bringing them up to date. */
export function buildWorldView(camera: Camera, { x, y, width, height }: Viewport): View {
  return {
    projection: Float64Array.from(camera.projectionMatrix.elements),
    orientation: Float64Array.from(camera.matrixWorldInverse.elements),
    convention: findConvention(camera),
    viewport: { x: x ?? 0, y: y ?? 0, width, height, origin: 'top-left' },
  };
}

/**
 * Describes how a camera sees an object, with window y down as on the page. It brings their world matrices up to date,
 * and reads the camera's own depth convention, so it is right beside either renderer.
 */
export function viewOf(
  camera: Camera,
  object: Object3D,
  viewport: { width: number; height: number; x?: number; y?: number },
): View {
  checkCamera(camera, viewport);
  if (!object?.isObject3D) refuse('object', object, 'a three.js Object3D');
  updateWorld(camera);
  updateWorld(object);
  return { ...buildWorldView(camera, viewport), model: Float64Array.from(object.matrixWorld.elements) };
}
