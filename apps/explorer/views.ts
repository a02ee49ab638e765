// Builds the views of the two pictures from the settings.
import {
  type Convention,
  fromSpherical,
  identity,
  lookAt,
  type Mat4,
  mirror,
  multiply,
  oblique,
  orthographic,
  perspective,
  type Plane,
  planeThrough,
  type Point,
  rotation,
  shear,
  type View,
  viewMapping,
  windowToViewport,
} from 'clipspace';
import { NPC_BOXES } from './conventions.ts';
import { type Orbit, settings } from './settings.ts';

/** The page's views state every part that a `View` may leave to a default. */
export type FullView = View & Required<Pick<View, 'model' | 'orientation' | 'convention' | 'clipPlanes'>>;

export interface PictureSize {
  width: number;
  height: number;
}

/** The far plane is kept at least this far beyond the near one, whatever the controls say. */
const MIN_DEPTH_RANGE = 0.05;

/** The outside view looks at a point that is this share of the way from the model to the camera's eye. */
const OUTSIDE_TARGET_SHARE = 0.14;
/** This is the tangent of half its angle of view. That angle widens in a picture narrower than this aspect. */
const OUTSIDE_SLOPE = 0.36;
const OUTSIDE_MIN_ASPECT = 1.2;

export function radians(degrees: number): number {
  return (degrees * Math.PI) / 180;
}

function orbitEye({ yaw, pitch, distance }: Orbit): Point {
  // Spherical coordinates have their pole along z, and the page has y up.
  const [z, x, y] = fromSpherical({ radius: distance, theta: radians(yaw), phi: radians(90 - pitch) });
  return [x, y, z];
}

/** Gives the orientation of an eye on an orbit about the origin. */
export function orbitOrientation(orbit: Orbit): Mat4 {
  return lookAt(orbitEye(orbit), [0, 0, 0], [0, 1, 0]);
}

export function modelMatrix(): Mat4 {
  const tilt = radians(settings.axisTilt);
  return multiply(
    rotation([Math.sin(tilt), Math.cos(tilt), 0], radians(settings.rotation), [settings.axisOffset, 0, 0]),
    shear({ normal: [0, 1, 0], direction: [1, 0, 0], factor: settings.shear }),
    settings.isMirrored ? mirror([1, 0, 0]) : identity(),
  );
}

/** A view mapping fills PHIGS's unit cube, with the near plane at z = 1. This takes that cube to a convention's box. */
function fromPhigsCube(convention: Convention): Mat4 {
  const { min, max } = NPC_BOXES[convention];
  const nearZ = min[2];
  const farZ = max[2];
  return windowToViewport(
    { min: [0, 0, 0], max: [1, 1, 1] },
    { min: [min[0], min[1], farZ], max: [max[0], max[1], nearZ] },
  );
}

/** All four projections show the same window on the plane through the middle of the model. */
function projectionMatrix(aspect: number): Mat4 {
  const { near, convention, offAxis, camera } = settings;
  const far = Math.max(settings.far, near + MIN_DEPTH_RANGE);
  const fovY = radians(settings.fov);
  const top = camera.distance * Math.tan(fovY / 2);
  const window = { left: -top * aspect, right: top * aspect, bottom: -top, top };
  const viewPlane = -camera.distance;
  switch (settings.projection) {
    case 'perspective':
      return perspective({ fovY, aspect, near, far, convention });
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
      return multiply(fromPhigsCube(convention), mapping);
    }
  }
}

/** The plane is parallel to the z axis, and cuts away what lies beyond its offset. */
function clipPlane(): Plane {
  const { planeAngle, planeOffset } = settings;
  const x = Math.cos(radians(planeAngle));
  const y = Math.sin(radians(planeAngle));
  return planeThrough([x * planeOffset, y * planeOffset, 0], [-x, -y, 0]);
}

export function cameraView({ width, height }: PictureSize): FullView {
  return {
    model: modelMatrix(),
    orientation: orbitOrientation(settings.camera),
    projection: projectionMatrix(width / height),
    viewport: { width, height },
    convention: settings.convention,
    clipPlanes: settings.hasClipPlane ? [clipPlane()] : [],
  };
}

/** It looks at a point between the model and the camera's eye, so that both are in the picture. */
export function outsideView({ width, height }: PictureSize): FullView {
  const { camera, outside } = settings;
  const target = orbitEye({ ...camera, distance: camera.distance * OUTSIDE_TARGET_SHARE });
  const eye = orbitEye(outside).map((offset, axis) => offset + target[axis]);
  const widening = Math.max(1, (OUTSIDE_MIN_ASPECT * height) / width);
  return {
    model: modelMatrix(),
    orientation: lookAt(eye, target, [0, 1, 0]),
    projection: perspective({
      fovY: 2 * Math.atan(OUTSIDE_SLOPE * widening),
      aspect: width / height,
      // These planes leave a wide margin round the model and the camera's view volume.
      near: outside.distance / 50,
      far: 20 * (outside.distance + camera.distance + settings.far),
    }),
    viewport: { width, height },
    convention: 'webgpu',
    clipPlanes: [],
  };
}
