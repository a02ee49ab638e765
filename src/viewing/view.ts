// A view as users write it, the product of its matrices, and the check of its viewport. lens.ts reduces the whole view.
import { checkChoice, checkFinite, checkNumbers, checkObject } from '../math/check.ts';
import { refuse } from '../math/error.ts';
import { identity, multiplyInto } from '../math/matrix.ts';
import type { Box, Mat4, Mat4Like, PlaneLike } from '../math/types.ts';
import type { Convention, ConventionTraits } from './conventions.ts';

/** The part of the device that the convention's whole volume maps to. */
export interface Viewport {
  /** The x of the viewport's corner, in DC; by default 0. */
  x?: number;
  /** The y of the viewport's corner, in DC; by default 0. */
  y?: number;
  /** The width in DC, which are usually pixels. It may be 0, as for a hidden canvas. */
  width: number;
  /** The height in DC. It may be 0 too. */
  height: number;
  /** The window depth that the low end of NPC z goes to; by default 0. */
  minDepth?: number;
  /** The window depth that the high end of NPC z goes to; by default 1. */
  maxDepth?: number;
  /** The corner that (x, y) is, and so which way window y grows; by default the convention's. */
  origin?: 'top-left' | 'bottom-left';
}

/**
 * How a geometry is seen: everything between modelling coordinates and the device.
 *
 * @example
 * ```ts
 * const view: View = {
 *   orientation: lookAt([0, 2, 8], [0, 0, 0], [0, 1, 0]),
 *   projection: perspective({ fovY: 1, aspect: 16 / 9, near: 0.1, far: 100 }),
 *   viewport: { width: 1920, height: 1080 },
 * };
 * ```
 */
export interface View {
  /** The matrix from VRC to HNPC. If you have only the whole composite, pass that. */
  projection: Mat4Like;
  /** The matrix from WC to VRC; by default the identity. */
  orientation?: Mat4Like;
  /** The matrix from MC to WC; by default the identity. */
  model?: Mat4Like;
  /** The pixels and the range of depth that NPC is mapped to. */
  viewport: Viewport;
  /** The convention that `projection` was built for; by default `'webgpu'`. */
  convention?: Convention;
  /** The box of NPC to clip to; by default the whole volume. It moves nothing on the screen. */
  limits?: Box;
  /** Up to 8 more planes to clip to, in WC. A vertex is kept where ax + by + cz + dw >= 0. */
  clipPlanes?: readonly PlaneLike[];
  /**
   * The region that `selected` and `touched` test: x0, y0, x1, y1 and so on in DC, up to 65,536 points. Two are a
   * rectangle, with its corners in any order. More are a polygon, filled by the even-odd rule.
   */
  region?: ArrayLike<number>;
  /** The place where `picked` and `nearest` look, in DC. Without it, they are null. */
  cursor?: {
    /** Its x, such as a pointer event's `offsetX`. */
    x: number;
    /** Its y, which grows the way that window y does. */
    y: number;
    /** How close a vertex, a point or a line must come, in DC; by default 4. */
    radius?: number;
  };
  /**
   * A depth image of the same view, which hides vertices from `selected` and `nearest`. By default, texel (i, j) covers
   * DC from (i, j) to (i + 1, j + 1).
   */
  occluder?: {
    /** Depths, row by row; or a texture of a depth format or `r32float`, with `TEXTURE_BINDING` usage. */
    data: GPUTexture | Float32Array;
    /** The width of the image, in texels. */
    width: number;
    /** The height of the image, in texels. */
    height: number;
    /** How far behind the image a vertex may be, in widths of a pixel at that distance; by default 4. */
    tolerance?: number;
    /** The number of texels in a unit of DC, such as a page's `devicePixelRatio`; by default 1. */
    pixelRatio?: number;
    /** Whether the last row is the one at DC y = 0, as when WebGL reads a page's canvas; by default false. */
    flipY?: boolean;
    /**
     * By default a texel is a window depth. A `'distance'` is how far along the line of sight, as a depth camera gives
     * it: the clip w of a point whose w in VRC is 1. It hides nothing unless it is above 0. A parallel view has none.
     */
    encoding?: 'window' | 'distance';
  };
  /**
   * Depths of the same view, which hide instances from `visibleInstances`. `job.encode` takes a pyramid, the CPU takes
   * an image that is an array, and `job.run` and `engine.transform` take either. An image's `tolerance` plays no part.
   */
  instanceOccluder?: View['occluder'] | DepthPyramid;
  /**
   * The least and the most size, in DC, of the instances that `visibleInstances` lists. The least is in the range, and
   * the most is not. An instance's size is the longer side of the rectangle round its box, and is infinite if a corner
   * of the box is not in front of the eye. A most of `Infinity` admits that.
   */
  instanceSize?: ArrayLike<number>;
}

/** A depth image, reduced on the device so that whole instances can be tested against it. */
export interface DepthPyramid {
  /**
   * Records the work of building the pyramid. Record this before the jobs that use it. It is synchronous, never submits
   * and compiles nothing.
   *
   * @param encoder - Your command encoder, or an open compute pass, in which it sets the pipeline and bind groups 0 to
   *   2.
   * @param view - The view that the depths were drawn with. Its `occluder` is the image, whose size may change from
   *   frame to frame.
   */
  encode(encoder: GPUCommandEncoder | GPUComputePassEncoder, view: View): void;
  /** Frees its buffers. */
  destroy(): void;
}

const IDENTITY = /* @__PURE__ */ identity();
const scratch = /* @__PURE__ */ identity();

/**
 * Reads one of a view's matrices in f64. A Float64Array is returned as it is, and any other is written to `copy`.
 * Nothing is refused here: whatever is not a number becomes NaN.
 */
function readMatrix(m: Mat4Like | undefined, copy: Mat4): Mat4 {
  if (m?.length !== 16) return copy.fill(NaN);
  if (m instanceof Float64Array) return m;
  for (let i = 0; i < 16; i++) copy[i] = typeof m[i] === 'number' ? m[i] : NaN;
  return copy;
}

/** Writes projection × orientation × model to `out`, and checks that no entry is greater in size than `limit`. */
export function compose(
  view: Pick<View, 'projection' | 'orientation' | 'model'>,
  out: Mat4,
  limit: number,
): Mat4 {
  const { projection, orientation = IDENTITY, model = IDENTITY } = checkObject(view, 'view');
  multiplyInto(out, readMatrix(projection, out), readMatrix(orientation, scratch));
  multiplyInto(out, out, readMatrix(model, scratch));

  // Any bad entry spoils the product. So a frame loop checks these 16 numbers, and the factors only to name the
  // culprit.
  for (let i = 0; i < 16; i++) {
    if (Math.abs(out[i]) <= limit) continue;
    checkNumbers(projection, 16, 'view.projection');
    checkNumbers(orientation, 16, 'view.orientation');
    checkNumbers(model, 16, 'view.model');
    const wanted = `matrices whose product is at most ${limit.toPrecision(2)} in size`;
    refuse(`The view's composite[${i}]`, out[i], wanted);
  }
  return out;
}

/**
 * Multiplies a view's matrices in f64: projection × orientation × model.
 *
 * @param view - A view, or just its matrices. Only `projection` is required.
 * @returns The matrix from MC to HNPC.
 */
export function composite(view: Pick<View, 'projection' | 'orientation' | 'model'> & Partial<View>): Mat4 {
  return compose(view, new Float64Array(16), Number.MAX_VALUE);
}

/** Whether arithmetic takes a value as a number. It takes null and false as 0. */
function actsAsNumber(value: unknown): boolean {
  return typeof value === 'number' || typeof value === 'boolean' || value === null;
}

/** Checks a viewport, which messages call `name`, and fills in the defaults of its numbers. */
export function checkViewport(viewport: Viewport, name: string): Required<Omit<Viewport, 'origin'>> {
  const { x = 0, y = 0, width, height, minDepth = 0, maxDepth = 1 } = checkObject(viewport, name);
  // One test covers the good case, so that a frame loop builds no names for messages.
  const isSized = typeof width === 'number' && typeof height === 'number' && width >= 0 && height >= 0;
  const isPlaced = actsAsNumber(x) && actsAsNumber(y) && actsAsNumber(minDepth) && actsAsNumber(maxDepth);
  const isGood = isSized && isPlaced && Number.isFinite(x + y + width + height + minDepth + maxDepth);
  if (!isGood) {
    for (const [key, value] of Object.entries({ x, y, width, height, minDepth, maxDepth })) {
      checkFinite(value, `${name}.${key}`);
    }
    if (width < 0) refuse(`${name}.width`, width, 'a size of 0 or more');
    if (height < 0) refuse(`${name}.height`, height, 'a size of 0 or more');
  }
  return { x, y, width, height, minDepth, maxDepth };
}

/** Whether window y grows downwards. The viewport's `origin`, which is checked here, overrides the convention. */
export function growsDown({ origin }: Viewport, convention: ConventionTraits): boolean {
  if (origin === undefined) return convention.yGrowsDown;
  checkChoice(origin, ['top-left', 'bottom-left'], 'viewport.origin');
  return origin === 'top-left';
}
