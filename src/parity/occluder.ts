// Decides whether the current vertex is hidden by a depth image. The depth test is made at each corner of the
// vertex's error box on the screen, and it is certain only if all four agree by more than the error of the depth.
import { type DepthImage, excessDepth, measureEyeW, pointDistance } from '../cpu/occluder.ts';
import { DIVIDE_ULPS, ULP } from './error-bounds.ts';
import type { ExpectedVertex } from './expected-vertex.ts';
import type { Decision } from './verification.ts';

/** The code bits of the left, right, bottom and top. */
const SIDE_BITS = 15;

/** Returns the vertex's distance, and the least and the greatest that rounding can make of it. */
function boundDistance(
  image: DepthImage,
  expected: ExpectedVertex,
): { depth: number; min: number; max: number } {
  const { window, windowError } = expected.projected;
  const eyeW = measureEyeW(image, expected);
  const eyeWError = expected.productErrorInF32(image.eyeWRow) + DIVIDE_ULPS * ULP * Math.abs(eyeW);
  // A window position holds the reciprocal of clip w.
  const minClipW = 1 / (window[3] + windowError[3]);
  const maxClipW = 1 / Math.max(window[3] - windowError[3], 0);
  return {
    depth: pointDistance(1 / window[3], eyeW),
    min: pointDistance(minClipW, eyeW + eyeWError),
    max: pointDistance(maxClipW, eyeW - eyeWError),
  };
}

/** Returns the vertex's depth as the image counts it, and how far rounding can move that against the image's. */
function measureDepth(image: DepthImage, expected: ExpectedVertex): { depth: number; error: number } {
  const { window, windowError } = expected.projected;
  const { gain, bias, slopeScale } = image;
  let depth = window[2];
  let depthError = windowError[2];
  if (image.isDistance) {
    const distance = boundDistance(image, expected);
    depth = distance.depth;
    depthError = Math.max(distance.max - depth, depth - distance.min);
  }

  const propagated = depthError * (1 + Math.abs(gain));
  const rounding = 4 * ULP * (Math.abs(depth) * (1 + slopeScale) + Math.abs(bias));
  return { depth, error: propagated + rounding };
}

/** Whether the reference finds the vertex hidden. With no image, nothing is. */
export function isHiddenInReference(image: DepthImage | undefined, expected: ExpectedVertex): boolean {
  if (!image) return false;
  const { window } = expected.projected;
  return excessDepth(image, window[0], window[1], measureDepth(image, expected).depth) > 0;
}

/** It is ambiguous where rounding could choose another texel that says otherwise, or tip the comparison. */
export function decideUnoccluded(image: DepthImage | undefined, expected: ExpectedVertex): Decision {
  if (!image) return true;
  const { window, windowError } = expected.projected;
  const x = window[0];
  const y = window[1];
  const errorX = windowError[0] + 2 * ULP * Math.abs(x);
  const errorY = windowError[1] + 2 * ULP * Math.abs(y);
  // A box that is a texel wide could hold a texel that none of its corners is in.
  if (!(Math.max(errorX, errorY) * image.pixelRatio < 0.5)) return undefined;

  const { depth, error } = measureDepth(image, expected);
  const excesses = [
    excessDepth(image, x - errorX, y - errorY, depth),
    excessDepth(image, x - errorX, y + errorY, depth),
    excessDepth(image, x + errorX, y - errorY, depth),
    excessDepth(image, x + errorX, y + errorY, depth),
  ];
  if (excesses.every((excess) => excess < -error)) return true;
  if (excesses.every((excess) => excess > error)) return false;
  return undefined;
}

/**
 * Whether the vertex's depth is too rough to tell it from the near plane, the far plane, a clip plane or the image.
 * Any other doubt about it comes from its being within a fraction of a pixel of some edge.
 */
export function isDepthAmbiguous(image: DepthImage | undefined, expected: ExpectedVertex): boolean {
  if ((expected.possibleCode & ~SIDE_BITS) !== 0) return true;
  if (!image) return false;
  const { depth, error } = measureDepth(image, expected);
  const tolerance = Math.abs(image.gain * depth + image.bias);
  return error * 4 * image.slopeScale > tolerance;
}
