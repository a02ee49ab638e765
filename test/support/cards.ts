// Flat cards that face the eye, placed by where they land on the screen, so that a test can be worked by hand.
//
// The view looks down -z through a square frustum of 90 degrees, onto a viewport of 128 by 128. At a distance d, a unit
// of length is therefore 64 / d pixels.
import { frustum } from 'clipspace';
import { CONVENTIONS } from '../oracle/view.ts';

export const CONVENTION_NAMES = Object.keys(CONVENTIONS);
const SIDE = 128;
const NEAR = 1;
const FAR = 9;

/** `corner` is that of the viewport, and `eye` is a place far from the origin, which makes the instances f64. */
export function createCardScene(convention = 'webgpu', { corner = [0, 0], eye = undefined } = {}) {
  const { nearZ, origin } = CONVENTIONS[convention];
  const [eyeX, eyeY, eyeZ] = eye ?? [0, 0, 0];
  const view = {
    convention,
    projection: frustum({ left: -1, right: 1, bottom: -1, top: 1, near: NEAR, far: FAR, convention }),
    orientation: [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, -eyeX, -eyeY, -eyeZ, 1],
    viewport: { x: corner[0], y: corner[1], width: SIDE, height: SIDE },
  };

  function depthAt(distance) {
    const depth = (FAR / (FAR - NEAR)) * (1 - NEAR / distance);
    return nearZ === 1 ? 1 - depth : depth;
  }

  /** The matrix of a card that covers a rectangle of DC. With a `thickness`, it reaches that far towards the eye. */
  function card([x0, y0, x1, y1], distance = 4, thickness = 0) {
    const across = distance / (SIDE / 2);
    const up = origin === 'top-left' ? -across : across;
    const x = eyeX + across * (x0 - corner[0] - SIDE / 2);
    const y = eyeY + up * (y0 - corner[1] - SIDE / 2);
    return [
      across * (x1 - x0),
      0,
      0,
      0,
      0,
      up * (y1 - y0),
      0,
      0,
      0,
      0,
      thickness,
      0,
      x,
      y,
      eyeZ - distance,
      1,
    ];
  }

  const place = (...matrices) => ({
    positions: { data: Float32Array.of(0, 0, 0, 1, 1, 1), format: 'float32x3' },
    instances: (eye ? Float64Array : Float32Array).from(matrices.flat()),
  });

  /** An image of a wall at a distance of 2. Each of `holes` is a column and a stored row, and perhaps a value. */
  function wall({ holes = [], distance = 2, ...fields } = {}) {
    const { pixelRatio = 1, encoding } = fields;
    const { width = pixelRatio * (corner[0] + SIDE), height = pixelRatio * (corner[1] + SIDE) } = fields;
    const encode = encoding === 'distance' ? (value) => value : depthAt;
    const data = new Float32Array(width * height).fill(encode(distance));
    for (const [column, row, value = encode(FAR)] of holes) data[row * width + column] = value;
    return { ...fields, data, width, height };
  }

  return { view, depthAt, card, place, wall };
}
