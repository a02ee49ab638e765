// What `npm start` looks at, in the model's own coordinates.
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
import { fit } from '../models/fit.ts';
import { measureModel, type Model, copyOffset } from '../models/model.ts';
import type { Camera } from './order.ts';

export interface Scene {
  model: Model;
  copies: number;
  /** Of every copy. The first stands where the model does. */
  positions: Model['positions'];
  /** How far a copy is from the first. */
  offsetOf(copy: number): Vector;
  eye: PointLike;
  viewIn(convention: Convention): View;
}

/** The turn that takes y to the axis that is up. */
function uprightFor(up: Camera['up']): Mat4 {
  const quarter = (up.startsWith('-') ? -1 : 1) * (Math.PI / 2);
  if (up.endsWith('y')) return up === 'y' ? identity() : rotation([1, 0, 0], Math.PI);
  return rotation(up.endsWith('z') ? [1, 0, 0] : [0, 0, -1], quarter);
}

export function sceneOf(model: Model, copies: number, camera: Camera): Scene {
  const [{ center, size }, upright] = [measureModel(model), uprightFor(camera.up)];
  const offsetOf = (copy: number): Vector => transformVector(upright, scale(copyOffset(copy), size));
  // An eye of the user's may come as close as it likes.
  const positions = new (camera.eye || model.positions instanceof Float64Array ? Float64Array : Float32Array)(
    copies * model.positions.length,
  );
  for (let copy = 0, at = 0; copy < copies; copy++) {
    const offset = offsetOf(copy);
    for (let i = 0; i < model.positions.length; i++) positions[at++] = model.positions[i] + offset[i % 3];
  }

  const up = transformVector(upright, [0, 1, 0]);
  let [eye, target]: [PointLike | undefined, PointLike] = [camera.eye, camera.target ?? center];
  let [near, far] = [0, 0];
  if (eye)
    [near, far] = [Math.min(0.1 * size, 0.05 * distance(eye, target)), 100 * size + distance(eye, center)];
  else {
    const [z, x, y] = fromSpherical({ radius: size, theta: -0.5, phi: 1.1 });
    const toFrame = lookAt(target, displace(target, transformVector(upright, [-x, -y, -z])), up);
    const { eye: place, depths } = fit(positions, toFrame, camera, !camera.target);
    place[2] = Math.max(place[2], depths[0] + 0.1 * size);
    [eye, target] = [place, place.with(2, depths[1])].map((point) => transformPoint(invert(toFrame), point));
    [near, far] = [(place[2] - depths[0]) / 2, 2 * (place[2] - depths[1])];
  }
  const sight = [0, 1, 2].map((k) => target[k] - eye[k]);
  if (distance(eye, target) === 0)
    throw new Error('The eye is at the target. Move one with --eye or --target.');
  const isVertical = magnitude(cross(sight, up)) < 1e-6 * magnitude(sight);
  const { fovY, width, height } = camera;
  return {
    model,
    copies,
    positions,
    offsetOf,
    eye,
    viewIn: (convention) => ({
      orientation: lookAt(eye, target, isVertical ? transformVector(upright, [0, 0, -1]) : up),
      projection: perspective({ fovY, aspect: width / height, near, far, convention }),
      viewport: { width, height },
      convention,
    }),
  };
}
