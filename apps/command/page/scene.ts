// Lays out the copies of the model that the command looks at, and places the camera, in the model's own coordinates.
import {
  type Convention,
  cross,
  displace,
  distance,
  fromSpherical,
  identity,
  invert,
  lookAt,
  magnitude,
  type Mat4,
  perspective,
  type PointLike,
  rotation,
  scale,
  transformPoint,
  transformVector,
  type Vector,
  type View,
} from 'clipspace';
import { copyOffset } from '../../models/copies.ts';
import { fitEye } from '../../models/fit.ts';
import { measureModel, type Model } from '../../models/model.ts';
import type { Camera } from '../request.ts';

export interface CommandScene {
  model: Model;
  copies: number;
  /** The positions of every copy, one after another. The first stands where the model does. */
  positions: Model['positions'];
  /** Returns how far a copy is from the first. */
  offsetOfCopy(copy: number): Vector;
  eye: PointLike;
  viewIn(convention: Convention): View;
}

/** Where the camera stands and looks, and how far it is from its near and far planes. */
interface Viewpoint {
  eye: PointLike;
  target: PointLike;
  near: number;
  far: number;
}

type ModelMeasure = ReturnType<typeof measureModel>;

/** Returns the rotation that takes y to the axis that is up. */
function uprightRotation(up: Camera['up']): Mat4 {
  if (up === 'y') return identity();
  if (up === '-y') return rotation([1, 0, 0], Math.PI);
  const quarterTurn = up.startsWith('-') ? -Math.PI / 2 : Math.PI / 2;
  return rotation(up.endsWith('z') ? [1, 0, 0] : [0, 0, -1], quarterTurn);
}

/** Puts the near and far planes round an eye that the user gave. */
function viewpointAt(eye: PointLike, target: PointLike, { center, size }: ModelMeasure): Viewpoint {
  const near = Math.min(0.1 * size, 0.05 * distance(eye, target));
  const far = 100 * size + distance(eye, center);
  return { eye, target, near, far };
}

/** Finds a viewpoint from which every position is seen, from a little above and to one side. */
function fitViewpoint(
  positions: Model['positions'],
  camera: Camera,
  upright: Mat4,
  { center, size }: ModelMeasure,
): Viewpoint {
  // The fit works in a frame that has its origin at the target, and looks down -z. Spherical coordinates have their
  // pole on their third axis, which here is y.
  const target = camera.target ?? center;
  const [z, x, y] = fromSpherical({ radius: size, theta: -0.5, phi: 1.1 });
  const forward = transformVector(upright, [-x, -y, -z]);
  const up = transformVector(upright, [0, 1, 0]);
  const toFrame = lookAt(target, displace(target, forward), up);

  const maySlide = !camera.target;
  const { eye, nearestZ, farthestZ } = fitEye(positions, toFrame, { ...camera, maySlide });
  // The eye keeps a tenth of the model's size from the nearest vertex.
  const eyeZ = Math.max(eye[2], nearestZ + 0.1 * size);

  const fromFrame = invert(toFrame);
  return {
    eye: transformPoint(fromFrame, [eye[0], eye[1], eyeZ]),
    target: transformPoint(fromFrame, [eye[0], eye[1], farthestZ]),
    near: (eyeZ - nearestZ) / 2,
    far: 2 * (eyeZ - farthestZ),
  };
}

/** Returns the view's up vector. One that looks straight up or down has the model's back at the top. */
function chooseViewUp({ eye, target }: Viewpoint, upright: Mat4): Vector {
  const up = transformVector(upright, [0, 1, 0]);
  const sight = [target[0] - eye[0], target[1] - eye[1], target[2] - eye[2]];
  const isVertical = magnitude(cross(sight, up)) < 1e-6 * magnitude(sight);
  return isVertical ? transformVector(upright, [0, 0, -1]) : up;
}

export function createScene(model: Model, copies: number, camera: Camera): CommandScene {
  const measure = measureModel(model);
  const upright = uprightRotation(camera.up);
  const offsetOfCopy = (copy: number): Vector =>
    transformVector(upright, scale(copyOffset(copy), measure.size));

  // An eye of the user's may come as close as it likes, so it needs f64 positions.
  const isWide = camera.eye !== undefined || model.positions instanceof Float64Array;
  const { length } = model.positions;
  const positions = isWide ? new Float64Array(copies * length) : new Float32Array(copies * length);
  for (let copy = 0; copy < copies; copy++) {
    const offset = offsetOfCopy(copy);
    for (let i = 0; i < length; i++) positions[copy * length + i] = model.positions[i] + offset[i % 3];
  }

  const viewpoint = camera.eye
    ? viewpointAt(camera.eye, camera.target ?? measure.center, measure)
    : fitViewpoint(positions, camera, upright, measure);
  const { eye, target, near, far } = viewpoint;
  if (distance(eye, target) === 0) {
    throw new Error('The eye is at the target. Move one with --eye or --target.');
  }
  const up = chooseViewUp(viewpoint, upright);

  const { fovY, width, height } = camera;
  const viewIn = (convention: Convention): View => ({
    orientation: lookAt(eye, target, up),
    projection: perspective({ fovY, aspect: width / height, near, far, convention }),
    viewport: { width, height },
    convention,
  });
  return { model, copies, positions, offsetOfCopy, eye, viewIn };
}
