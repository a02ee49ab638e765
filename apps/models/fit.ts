import type { Model } from './model.ts';

/** The share of the picture's width or height that the model fills. */
const FILL = 0.9;

/**
 * The nearest eye that sees every vertex, in a frame that looks down -z; and the nearest and farthest z. It is on the
 * frame's z axis unless it `maySlide`.
 */
export function fit(
  positions: Model['positions'],
  toFrame: ArrayLike<number>,
  { fovY, width, height }: Record<'fovY' | 'width' | 'height', number>,
  maySlide: boolean,
): { eye: number[]; depths: number[] } {
  const slopes = [width / height, 1].map((aspect) => FILL * aspect * Math.tan(fovY / 2));
  // Where each side of the view volume crosses z = 0, when it is moved in until it touches the model.
  const [sides, depths] = [Array(4).fill(-Infinity), [-Infinity, Infinity]];
  for (let at = 0; at < positions.length; at += 3) {
    const along = (row: number): number =>
      toFrame[row] * positions[at] +
      toFrame[row + 4] * positions[at + 1] +
      toFrame[row + 8] * positions[at + 2] +
      toFrame[row + 12];
    const z = along(2);
    if (!Number.isFinite(z)) continue;
    for (let k = 0; k < 4; k++)
      sides[k] = Math.max(sides[k], (k % 2 ? -1 : 1) * along(k >> 1) + slopes[k >> 1] * z);
    depths[0] = Math.max(depths[0], z);
    depths[1] = Math.min(depths[1], z);
  }
  const [x, y] = [0, 2].map((k) => (maySlide ? (sides[k] - sides[k + 1]) / 2 : 0));
  const z = Math.max(...[-x, x, -y, y].map((shift, k) => (sides[k] + shift) / slopes[k >> 1]));
  return { eye: [x, y, z], depths };
}
