// Turns a three.js camera into a `View`.
import type { Camera, Object3D } from 'three';
import { fail, refuse } from '../math/error.ts';
import type { Point } from '../math/types.ts';
import { isParallelProjection } from '../viewing/eye.ts';
import { intersectPlanes, matrixRow } from '../viewing/planes.ts';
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

/** Whether a camera was last used by `WebGPURenderer`, on WebGPU. */
export function isWebGpuCamera(camera: Camera): boolean {
  return camera.coordinateSystem === WEBGPU_COORDINATE_SYSTEM;
}

function findConvention(camera: Camera): View['convention'] {
  if (camera.reversedDepth) return 'webgpu-reversed';
  return isWebGpuCamera(camera) ? 'webgpu' : 'opengl';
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
 * Finds the eye in the camera's own coordinates. That is their origin, unless the projection holds a view too. A
 * parallel projection has no eye, and gives the origin.
 */
export function findEyeInCamera({ projection }: View): Point {
  if (isParallelProjection(projection)) return [0, 0, 0];
  // The eye is where clip x, y and w are all 0.
  const m = Float64Array.from(projection);
  return intersectPlanes(matrixRow(m, 0), matrixRow(m, 1), matrixRow(m, 3));
}

/**
 * Describes how a camera sees an object. It brings their world matrices up to date.
 *
 * @param camera - Any camera but an `ArrayCamera`. Its own depth convention is read, so the view is right beside either
 *   renderer.
 * @param object - The object whose world matrix becomes `model`.
 * @param viewport - The canvas's `width` and `height` in pixels, and the `x` and `y` of its top left corner, by default
 *   0.
 * @returns A view with copies of the matrices, and with window y down as on the page.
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
