// Draws the `window` output as points on the CPU, for `npm start` and for the page without WebGPU.
import type { Result } from 'clipspace';

export const BACKGROUND = [14, 17, 23];
const SURFACE = [110, 222, 184];

export interface SplatOptions {
  /** The colour of a vertex by its clip code. By default, those that are outside are not drawn. */
  colourOf?: (vertex: number) => readonly number[] | undefined;
  /** Whether a larger depth is nearer, and whether window y grows up. */
  reversed?: boolean;
  yUp?: boolean;
}

/** The nearest vertex at each pixel, or -1. Points are larger where they are few. */
function nearest(
  { window, codes }: Result,
  width: number,
  height: number,
  { reversed, yUp }: SplatOptions,
): Int32Array {
  const owners = new Int32Array(width * height).fill(-1);
  const size = Math.min(6, Math.max(2, Math.ceil(Math.sqrt((width * height) / codes.length))));
  for (let vertex = 0; vertex < codes.length; vertex++) {
    if (codes[vertex] !== 0) continue;
    const left = Math.round(window[4 * vertex] - size / 2);
    const top = Math.round((yUp ? height - window[4 * vertex + 1] : window[4 * vertex + 1]) - size / 2);
    for (let y = Math.max(top, 0); y < Math.min(top + size, height); y++) {
      for (let x = Math.max(left, 0); x < Math.min(left + size, width); x++) {
        const owner = owners[y * width + x];
        const gain = window[4 * owner + 2] - window[4 * vertex + 2];
        if (owner < 0 || (reversed ? gain < 0 : gain > 0)) owners[y * width + x] = vertex;
      }
    }
  }
  return owners;
}

/** With no normals to light, a pixel is darkened by how far it lies behind its neighbours (eye-dome lighting). */
export function splat(result: Result, width: number, height: number, options: SplatOptions = {}): ImageData {
  const owners = nearest(result, width, height, options);
  const depths = Float32Array.from(
    owners,
    (owner) => (options.reversed ? -1 : 1) * result.window[4 * owner + 2],
  );
  let [least, most] = [Infinity, -Infinity];
  for (const depth of depths) {
    if (depth < least) least = depth;
    if (depth > most) most = depth;
  }

  const image = new ImageData(width, height);
  const steps = [-2, 2, -2 * width, 2 * width, -2 * width - 2];
  owners.forEach((owner, at) => {
    let behind = 0;
    if (owner >= 0) for (const step of steps) behind += Math.max(0, depths[at] - depths[at + step]) || 0;
    const light =
      (0.25 + 0.75 * Math.exp((-0.08 * width * behind) / (most - least || 1))) *
      (1 - (0.35 * (depths[at] - least)) / (most - least || 1));
    const colour = owner < 0 ? BACKGROUND : (options.colourOf?.(owner) ?? SURFACE);
    for (let k = 0; k < 3; k++) image.data[4 * at + k] = owner < 0 ? colour[k] : colour[k] * light;
    image.data[4 * at + 3] = 255;
  });
  return image;
}
