// Whether a vertex is behind the view's depth image. The twin of occluder.wgsl.
import { fail } from '../math/error.ts';
import type { Lens } from '../viewing/lens.ts';
import { isTexture, type Occluder, checkOccluder } from '../viewing/occluder.ts';
import type { View } from '../viewing/view.ts';

export type DepthImage = Occluder & { data: Float32Array };

export function checkDepthImage(view: View, lens: Lens): DepthImage | undefined {
  const occluder = checkOccluder(view, lens);
  if (isTexture(occluder?.data))
    fail(
      'invalid-argument',
      'view.occluder.data is a GPUTexture, which the CPU cannot read. Pass the same depths as a Float32Array.',
    );
  return occluder as DepthImage | undefined;
}

/** Of the steps to either side of a texel, the smaller; but 0 at a ridge or an edge, where they disagree. */
function slopeOf(before: number, here: number, after: number): number {
  return Math.max(0, Math.min(here - before, after - here), Math.min(before - here, here - after)) || 0;
}

/** Rows count from DC y = 0. Beyond the image, its edge goes on. */
function texelAt({ data, width, height, flipY, isDistance }: DepthImage, i: number, j: number): number {
  const [column, row] = [Math.min(Math.max(i, 0), width - 1), Math.min(Math.max(j, 0), height - 1)];
  const value = data[(flipY ? height - 1 - row : row) * width + column];
  return isDistance && !(value > 0) ? Infinity : value;
}

/** How much further behind the image a depth is than it may be, at a place in DC. It is hidden where this is above 0. */
export function excessDepth(image: DepthImage, x: number, y: number, depth: number): number {
  const { width, height, pixelRatio, depthSign, gain, bias, slopeScale } = image;
  // prettier-ignore
  const i = Math.floor(x * pixelRatio), j = Math.floor(y * pixelRatio);
  if (i < 0 || j < 0 || i >= width || j >= height) return -Infinity;
  const here = texelAt(image, i, j);
  const across = slopeOf(texelAt(image, i - 1, j), here, texelAt(image, i + 1, j));
  const down = slopeOf(texelAt(image, i, j - 1), here, texelAt(image, i, j + 1));
  const allowed = Math.abs(gain * depth + bias) + slopeScale * (across + down) + 2 ** -21 * Math.abs(depth);
  return depthSign * (depth - here) - allowed;
}

/** Takes the vertex whose window position starts at `at`. */
export function isHidden(image: DepthImage | undefined, window: ArrayLike<number>, at: number): boolean {
  if (!image) return false;
  return (
    excessDepth(image, window[at], window[at + 1], image.isDistance ? 1 / window[at + 3] : window[at + 2]) > 0
  );
}
