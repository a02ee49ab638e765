// What the controls set, and the views that follow from it.
import {
  type Convention,
  fromSpherical,
  identity,
  invert,
  lookAt,
  type Mat4,
  mirror,
  multiply,
  oblique,
  orthographic,
  perspective,
  planeThrough,
  type Point,
  rotation,
  shear,
  translation,
  type View,
  viewMapping,
  windowToViewport,
} from 'clipspace';
import { fit } from '../models/fit.ts';
import type { Model } from '../models/model.ts';

export interface Orbit {
  yaw: number;
  pitch: number;
  distance: number;
}

export interface Size {
  width: number;
  height: number;
}

export const PROJECTIONS = ['perspective', 'orthographic', 'oblique', 'PHIGS'] as const;
export const CONVENTIONS: Convention[] = ['webgpu', 'webgpu-reversed', 'opengl', 'phigs'];

/** Angles are degrees here, for people. The model is one unit across. */
export const settings = {
  camera: { yaw: -4, pitch: 10, distance: 1.38 } as Orbit,
  outside: { yaw: 30, pitch: 22, distance: 2.4 } as Orbit,
  turn: 0,
  axisTilt: 0,
  axisOffset: 0,
  mirror: false,
  shear: 0,
  projection: 'perspective' as (typeof PROJECTIONS)[number],
  fov: 34,
  near: 0.85,
  far: 1.7,
  /** How far the projectors lean, for the oblique projection; how far the eye is off the axis, for PHIGS. */
  offAxis: 0.4,
  convention: 'webgpu' as Convention,
  plane: true,
  planeAngle: 28,
  planeOffset: 0.24,
  passes: 'fused' as 'fused' | 'staged',
  cull: false,
  up: 'y' as 'y' | 'z',
  playing: true,
};

const OPENING = structuredClone(settings);

/** The orbits are changed in place, since the pictures hold them. */
export function resetSettings(): void {
  const { camera, outside, ...rest } = OPENING;
  Object.assign(settings, rest);
  Object.assign(settings.camera, camera);
  Object.assign(settings.outside, outside);
}

/** For a model of unknown shape: uncut, from above and beside, and as near as still shows all of it. `placement` takes it to WC. */
export function showWholeModel(
  positions: Model['positions'],
  placement: ArrayLike<number>,
  { width, height }: Size,
): void {
  Object.assign(settings.camera, { yaw: -25, pitch: 20 });
  const toFrame = multiply(
    translation([0, 0, 1]),
    lookAt(eyeOf({ ...settings.camera, distance: 1 }), [0, 0, 0], [0, 1, 0]),
    modelMatrix(),
    placement,
  );
  const { eye } = fit(positions, toFrame, { fovY: radians(OPENING.fov), width, height }, false);
  // It fits a unit cube, whose corners are this far from its middle whichever way it is turned.
  const [reach, distance] = [0.9, Math.max(eye[2], 0.6)];
  const [near, far] = [Math.max(distance - reach, 0.05), distance + reach].map((value) =>
    Number(value.toFixed(2)),
  );
  Object.assign(settings, { plane: false, fov: OPENING.fov, near, far, planeOffset: OPENING.planeOffset });
  settings.camera.distance = distance;
  Object.assign(settings.outside, { yaw: 5, pitch: 30, distance: 2 * distance });
}

function radians(degrees: number): number {
  return (degrees * Math.PI) / 180;
}

function eyeOf({ yaw, pitch, distance }: Orbit): Point {
  const [z, x, y] = fromSpherical({ radius: distance, theta: radians(yaw), phi: radians(90 - pitch) });
  return [x, y, z];
}

function modelMatrix(): Mat4 {
  const tilt = radians(settings.axisTilt);
  return multiply(
    rotation([Math.sin(tilt), Math.cos(tilt), 0], radians(settings.turn), [settings.axisOffset, 0, 0]),
    shear({ normal: [0, 1, 0], direction: [1, 0, 0], factor: settings.shear }),
    settings.mirror ? mirror([1, 0, 0]) : identity(),
  );
}

/** The box of NPC that a convention fills, with the near plane's z in `min`. */
export function npcBox(convention: Convention): { min: Point; max: Point } {
  const low = convention === 'phigs' ? 0 : -1;
  const [near, far] = { webgpu: [0, 1], 'webgpu-reversed': [1, 0], opengl: [-1, 1], phigs: [1, 0] }[
    convention
  ];
  return { min: [low, low, near], max: [1, 1, far] };
}

export function nearIsHigh(convention: Convention): boolean {
  return npcBox(convention).min[2] === 1;
}

export function yGrowsUp(convention: Convention): boolean {
  return !convention.startsWith('webgpu');
}

/** All four show the same window on the plane through the middle of the model. */
function projectionMatrix(aspect: number): Mat4 {
  const { near, convention, offAxis, camera } = settings;
  const far = Math.max(settings.far, near + 0.05);
  const top = camera.distance * Math.tan(radians(settings.fov) / 2);
  const window = { left: -top * aspect, right: top * aspect, bottom: -top, top };
  const viewPlane = -camera.distance;
  switch (settings.projection) {
    case 'perspective':
      return perspective({ fovY: radians(settings.fov), aspect, near, far, convention });
    case 'orthographic':
      return orthographic({ ...window, near, far, convention });
    case 'oblique':
      return oblique({ ...window, near, far, convention, viewPlane, direction: [offAxis, offAxis / 2, 1] });
    case 'PHIGS': {
      const mapping = viewMapping({
        projection: 'perspective',
        window,
        viewPlane,
        referencePoint: [2 * offAxis, offAxis, 0],
        frontPlane: -near,
        backPlane: -far,
      });
      // The view mapping fills PHIGS's unit cube, with the near plane at z = 1. Any other convention is a box away.
      const { min, max } = npcBox(convention);
      return multiply(
        windowToViewport(
          { min: [0, 0, 0], max: [1, 1, 1] },
          { min: [min[0], min[1], max[2]], max: [1, 1, min[2]] },
        ),
        mapping,
      );
    }
  }
}

export type FullView = View & Required<Pick<View, 'model' | 'orientation' | 'convention' | 'clipPlanes'>>;

export function cameraView({ width, height }: Size): FullView {
  const angle = radians(settings.planeAngle);
  const [x, y] = [Math.cos(angle), Math.sin(angle)];
  return {
    model: modelMatrix(),
    orientation: lookAt(eyeOf(settings.camera), [0, 0, 0], [0, 1, 0]),
    projection: projectionMatrix(width / height),
    viewport: { width, height },
    convention: settings.convention,
    clipPlanes: settings.plane
      ? [planeThrough([x * settings.planeOffset, y * settings.planeOffset, 0], [-x, -y, 0])]
      : [],
  };
}

/** A convention's HNPC to WebGPU's. */
export function toWebgpu(convention: Convention): Mat4 {
  return invert(windowToViewport(npcBox('webgpu'), npcBox(convention)));
}

/** The same view in WebGPU's convention, whose DC are the pixels of the picture and of its depth image. */
export function asDrawn(view: FullView): FullView {
  return { ...view, projection: multiply(toWebgpu(view.convention), view.projection), convention: 'webgpu' };
}

/** It looks at a point between the model and the camera's eye, so that both are in the picture. */
export function outsideView({ width, height }: Size): FullView {
  const [x, y, z] = eyeOf({ ...settings.camera, distance: settings.camera.distance * 0.14 });
  const eye = eyeOf(settings.outside);
  return {
    model: modelMatrix(),
    orientation: lookAt([eye[0] + x, eye[1] + y, eye[2] + z], [x, y, z], [0, 1, 0]),
    projection: perspective({
      fovY: 2 * Math.atan(0.36 * Math.max(1, (1.2 * height) / width)),
      aspect: width / height,
      near: settings.outside.distance / 50,
      far: 20 * (settings.outside.distance + settings.camera.distance + settings.far),
    }),
    viewport: { width, height },
    convention: 'webgpu',
    clipPlanes: [],
  };
}
