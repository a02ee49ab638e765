// What `npm start` looks at, in the model's own coordinates.
import {
  displace,
  distance,
  lookAt,
  perspective,
  type PointLike,
  rotation,
  scale,
  transformVector,
  type View,
} from 'clipspace';
import { extentOf, type Model, placeOfCopy } from '../../models/model.ts';

export interface Camera {
  eye?: number[];
  target?: number[];
  /** Vertical, in radians. */
  fovY: number;
  width: number;
  height: number;
}

/** Copies side by side, of which the first stands where the model does. */
export function copiesOf(model: Model, copies: number, { eye }: Camera): Model['positions'] {
  const [{ positions }, { size }] = [model, extentOf(model)];
  // An eye of the user's may come as close as it likes.
  const all = new (eye || positions instanceof Float64Array ? Float64Array : Float32Array)(
    copies * positions.length,
  );
  for (let copy = 0, at = 0; copy < copies; copy++) {
    const place = scale(placeOfCopy(copy), size);
    for (let i = 0; i < positions.length; i++) all[at++] = positions[i] + place[i % 3];
  }
  return all;
}

export function viewOf(model: Model, copies: number, camera: Camera): View {
  const { center, size } = extentOf(model);
  const beside = (offset: number[]): PointLike =>
    displace(center, scale(transformVector(rotation([0, 1, 0], -Math.PI / 8), offset), size));
  const {
    eye = beside(copies > 1 ? [0, 1.5, 3] : [0, 0.8, 2]),
    target = camera.eye ? center : beside([0, -0.1, 0]),
    fovY,
    width,
    height,
  } = camera;
  const reach = distance(eye, target);
  if (reach === 0) throw new Error('The eye is at the target. Move one with --eye or --target.');
  const isVertical = Math.hypot(eye[0] - target[0], eye[2] - target[2]) < 1e-6 * reach;
  const near = Math.min(0.1 * size, 0.05 * reach);
  const far = 100 * size + (camera.eye ? distance(eye, center) : 0);
  return {
    orientation: lookAt(eye, target, isVertical ? [0, 0, -1] : [0, 1, 0]),
    projection: perspective({ fovY, aspect: width / height, near, far }),
    viewport: { width, height },
  };
}
