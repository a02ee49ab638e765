// Finds whether a vertex is behind the view's depth image, by the same test as occluder.wgsl. src/viewing/occluder.ts
// explains that test.
import { fail } from '../math/error.ts';
import { isParallelProjection } from '../viewing/eye.ts';
import { isDepthPyramid } from '../viewing/instance-tests.ts';
import type { Lens } from '../viewing/lens.ts';
import {
  checkInstanceOccluder,
  checkOccluder,
  isTexture,
  type Occluder,
  type OccluderField,
} from '../viewing/occluder.ts';
import type { View } from '../viewing/view.ts';
import { planeDistance, transform } from './stages.ts';
import type { Tracer } from './tracer.ts';

/** A depth may be behind its texel by this share of itself, since both have been rounded to f32. */
const F32_DEPTH_ERROR = 2 ** -21;
/** A point at infinity is given this distance, as in occluder.wgsl. */
const FURTHEST = 1e37;

const inModel = /* @__PURE__ */ new Float64Array(4);

/** An occluder whose depths the CPU can read. */
export type DepthImage = Occluder & { data: Float32Array };

function requireDepthArray(occluder: Occluder | undefined, field: OccluderField): DepthImage | undefined {
  if (isTexture(occluder?.data)) {
    fail(
      'invalid-argument',
      `view.${field}.data is a GPUTexture, which the CPU cannot read. Pass the same depths as a Float32Array.`,
    );
  }
  return occluder as DepthImage | undefined;
}

export function checkDepthImage(view: View, lens: Lens): DepthImage | undefined {
  return requireDepthArray(checkOccluder(view, lens), 'occluder');
}

/** Checks the image that is to hide instances. The result is undefined where there is none, or it has no texels. */
export function checkInstanceImage(view: View, lens: Lens): DepthImage | undefined {
  if (isDepthPyramid(view.instanceOccluder)) {
    fail(
      'invalid-argument',
      'view.instanceOccluder is a depth pyramid, which the CPU cannot read. Pass an image whose data is a Float32Array.',
    );
  }
  return requireDepthArray(checkInstanceOccluder(view, lens, 'instanceOccluder'), 'instanceOccluder');
}

/** The smaller of the steps to either side of a texel. It is 0 at a ridge or an edge, where the steps disagree. */
function smoothSlope(before: number, here: number, after: number): number {
  const rising = Math.min(here - before, after - here);
  const falling = Math.min(before - here, here - after);
  // A step between two infinite texels is NaN, which counts as no slope.
  return Math.max(0, rising, falling) || 0;
}

/** Reads column i of row j, where rows count from y = 0 of DC. Beyond the image, its edge goes on. */
export function readTexel(
  { data, width, height, flipY, isDistance }: DepthImage,
  i: number,
  j: number,
): number {
  const column = Math.min(Math.max(i, 0), width - 1);
  const row = Math.min(Math.max(j, 0), height - 1);
  const storedRow = flipY ? height - 1 - row : row;
  const value = data[storedRow * width + column];
  // A distance that is not above 0 means that nothing was drawn there.
  return isDistance && !(value > 0) ? Infinity : value;
}

/**
 * How much further behind the image a depth is than it may be, at a place in DC. It is hidden where this is above 0.
 */
export function excessDepth(image: DepthImage, x: number, y: number, depth: number): number {
  const { width, height, pixelRatio, depthSign, gain, bias, slopeScale } = image;
  const i = Math.floor(x * pixelRatio);
  const j = Math.floor(y * pixelRatio);
  if (i < 0 || j < 0 || i >= width || j >= height) return -Infinity;

  const here = readTexel(image, i, j);
  const slopeX = smoothSlope(readTexel(image, i - 1, j), here, readTexel(image, i + 1, j));
  const slopeY = smoothSlope(readTexel(image, i, j - 1), here, readTexel(image, i, j + 1));
  const allowed =
    Math.abs(gain * depth + bias) + slopeScale * (slopeX + slopeY) + F32_DEPTH_ERROR * Math.abs(depth);
  return depthSign * (depth - here) - allowed;
}

/** The w in VRC of the tracer's vertex. */
export function measureEyeW({ eyeWRow }: DepthImage, { instanceMatrix, position }: Tracer): number {
  transform(instanceMatrix, position, inModel);
  return planeDistance(eyeWRow, inModel);
}

/** How far a point is along the line of sight, given its clip w and its w in VRC. */
export function pointDistance(clipW: number, eyeW: number): number {
  return eyeW > 0 ? Math.min(clipW / eyeW, FURTHEST) : FURTHEST;
}

/** The function that it returns gives a vertex's w in VRC. It reads a position only if that can matter. */
function createEyeWReader(image: DepthImage, tracer: Tracer): (vertex: number) => number {
  const { mesh } = tracer;
  const [x, y, z, w] = image.eyeWRow;
  const isViewAffine = x === 0 && y === 0 && z === 0;
  const isSameInInstance = isViewAffine && mesh.positions.components < 4 && !mesh.skin;
  if (isSameInInstance && !mesh.instances) return () => w;

  return (vertex) => {
    const { instanceMatrix } = tracer;
    tracer.locate(vertex);
    if (isSameInInstance && isParallelProjection(instanceMatrix)) return w * instanceMatrix[15];
    tracer.fetch(vertex);
    return measureEyeW(image, tracer);
  };
}

/** Whether the depth image hides a vertex, whose window position starts at `at`. */
export type HiddenTest = (vertex: number, window: ArrayLike<number>, at: number) => boolean;

/** Checks the view's occluder. The result is undefined where there is none. */
export function createHiddenTest(view: View, tracer: Tracer): HiddenTest | undefined {
  const image = checkDepthImage(view, tracer.lens);
  if (!image) return undefined;
  const readEyeW = createEyeWReader(image, tracer);
  return (vertex, window, at) => {
    // The fourth component of a window position is 1 / clip w.
    const depth = image.isDistance ? pointDistance(1 / window[at + 3], readEyeW(vertex)) : window[at + 2];
    return excessDepth(image, window[at], window[at + 1], depth) > 0;
  };
}
