// Whether a vertex is behind the view's depth image. The twin of occluder.wgsl.
import { fail } from '../math/error.ts';
import type { Lens } from '../viewing/lens.ts';
import { isTexture, type Occluder, occluderOf } from '../viewing/occluder.ts';
import type { View } from '../viewing/view.ts';

export type DepthImage = Occluder & { data: Float32Array };

export function depthImageOf(view: View, lens: Lens): DepthImage | undefined {
  const occluder = occluderOf(view, lens);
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

/** How much further behind a texel a depth is than it may be. It is hidden where this is above 0. */
export function excessDepth(
  { data, width, height, away, gain, bias, lean }: DepthImage,
  i: number,
  j: number,
  depth: number,
): number {
  if (i < 0 || j < 0 || i >= width || j >= height) return -Infinity;
  const at = j * width + i;
  const across = slopeOf(data[i > 0 ? at - 1 : at], data[at], data[i + 1 < width ? at + 1 : at]);
  const down = slopeOf(data[j > 0 ? at - width : at], data[at], data[j + 1 < height ? at + width : at]);
  return (
    away * (depth - data[at]) -
    Math.abs(gain * depth + bias) -
    lean * (across + down) -
    2 ** -21 * Math.abs(depth)
  );
}

/** Takes the vertex whose window position starts at `at`. */
export function isHidden(image: DepthImage | undefined, window: ArrayLike<number>, at: number): boolean {
  return (
    !!image && excessDepth(image, Math.floor(window[at]), Math.floor(window[at + 1]), window[at + 2]) > 0
  );
}
