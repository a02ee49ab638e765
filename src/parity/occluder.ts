// What may be said of the current vertex and a depth image.
import { type DepthImage, excessDepth } from '../cpu/occluder.ts';
import { ULP } from './error-bounds.ts';
import type { Expectation } from './expectation.ts';

/** The code bits of the left, right, bottom and top. */
const SIDES = 15;

/** Its depth as the image counts it, and how far rounding can move that against the image's. */
function depthOf(image: DepthImage, { projected }: Expectation): [depth: number, doubt: number] {
  const [{ window, windowError }, { gain, bias, slopeScale }] = [projected, image];
  const [depth, error] = image.isDistance
    ? [1 / window[3], 1 / Math.max(window[3] - windowError[3], 0) - 1 / window[3]]
    : [window[2], windowError[2]];
  return [
    depth,
    error * (1 + Math.abs(gain)) + 4 * ULP * (Math.abs(depth) * (1 + slopeScale) + Math.abs(bias)),
  ];
}

/** Undefined where rounding could choose another texel that says otherwise, or tip the comparison. */
export function isSurelySeen(image: DepthImage | undefined, expected: Expectation): boolean | undefined {
  if (!image) return true;
  const { window, windowError } = expected.projected;
  const [dx, dy] = [0, 1].map((i) => windowError[i] + 2 * ULP * Math.abs(window[i]));
  if (!(Math.max(dx, dy) * image.pixelRatio < 0.5)) return undefined;
  const [depth, doubt] = depthOf(image, expected);
  const excesses = [-dx, dx].flatMap((i) =>
    [-dy, dy].map((j) => excessDepth(image, window[0] + i, window[1] + j, depth)),
  );
  if (excesses.every((excess) => excess < -doubt)) return true;
  return excesses.every((excess) => excess > doubt) ? false : undefined;
}

/** Whether the doubt about it is more than its being within a fraction of a pixel of some edge. */
export function isVague(image: DepthImage | undefined, expected: Expectation): boolean {
  if (expected.possibleCode & ~SIDES || !image) return (expected.possibleCode & ~SIDES) !== 0;
  const [depth, doubt] = depthOf(image, expected);
  return doubt * 4 * image.slopeScale > Math.abs(image.gain * depth + image.bias);
}
