// Places a perspective camera so that a model fills its picture.
import type { Model } from './model.ts';

export interface FittedEye {
  /** This is the eye's x, y and z in the frame. */
  eye: number[];
  nearestZ: number;
  farthestZ: number;
}

export interface FitOptions {
  fovY: number;
  width: number;
  height: number;
  /** Whether the eye may leave the frame's z axis. */
  maySlide?: boolean;
}

/** The model fills this share of the picture's width or height. */
const FILL = 0.9;

/** Gives one coordinate of the vertex whose x is `positions[at]`, after a column-major matrix. */
function transformedCoordinate(
  matrix: ArrayLike<number>,
  axis: number,
  positions: Model['positions'],
  at: number,
): number {
  return (
    matrix[axis] * positions[at] +
    matrix[axis + 4] * positions[at + 1] +
    matrix[axis + 8] * positions[at + 2] +
    matrix[axis + 12]
  );
}

/**
 * Finds the nearest eye that sees every vertex. `toFrame` takes the positions to a frame in which the camera looks
 * down -z. The eye is on that frame's z axis, unless it `maySlide` sideways.
 */
export function fitEye(
  positions: Model['positions'],
  toFrame: ArrayLike<number>,
  { fovY, width, height, maySlide = false }: FitOptions,
): FittedEye {
  const slopeX = FILL * (width / height) * Math.tan(fovY / 2);
  const slopeY = FILL * Math.tan(fovY / 2);

  // Each side of the view volume is moved in until it touches the model. These say how far out it then crosses z = 0.
  let right = -Infinity;
  let left = -Infinity;
  let top = -Infinity;
  let bottom = -Infinity;
  let nearestZ = -Infinity;
  let farthestZ = Infinity;
  for (let at = 0; at < positions.length; at += 3) {
    const z = transformedCoordinate(toFrame, 2, positions, at);
    if (!Number.isFinite(z)) continue;
    const x = transformedCoordinate(toFrame, 0, positions, at);
    const y = transformedCoordinate(toFrame, 1, positions, at);
    right = Math.max(right, x + slopeX * z);
    left = Math.max(left, -x + slopeX * z);
    top = Math.max(top, y + slopeY * z);
    bottom = Math.max(bottom, -y + slopeY * z);
    nearestZ = Math.max(nearestZ, z);
    farthestZ = Math.min(farthestZ, z);
  }

  // The eye backs away until it is within all four sides.
  const eyeX = maySlide ? (right - left) / 2 : 0;
  const eyeY = maySlide ? (top - bottom) / 2 : 0;
  const eyeZ = Math.max(
    (right - eyeX) / slopeX,
    (left + eyeX) / slopeX,
    (top - eyeY) / slopeY,
    (bottom + eyeY) / slopeY,
  );
  return { eye: [eyeX, eyeY, eyeZ], nearestZ, farthestZ };
}
