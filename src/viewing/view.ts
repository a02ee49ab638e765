import { checkFinite, checkNumbers, checkChoice, checkObject } from '../math/check.ts';
import { refuse } from '../math/error.ts';
import { identity, multiplyInto } from '../math/matrix.ts';
import type { Box, Mat4, Mat4Like, PlaneLike } from '../math/types.ts';
import type { Convention, ConventionTraits } from './conventions.ts';

/** The part of the device that the convention's whole volume maps to. */
export interface Viewport {
  /** By default 0. */
  x?: number;
  /** By default 0. */
  y?: number;
  /** It may be 0, as for a hidden canvas. */
  width: number;
  height: number;
  /** Where the low end of z goes; by default 0. */
  minDepth?: number;
  /** Where the high end of z goes; by default 1. */
  maxDepth?: number;
  /** The corner that (x, y) is, and so which way window y grows; by default the convention's. */
  origin?: 'top-left' | 'bottom-left';
}

/** Everything between modelling coordinates and the device. */
export interface View {
  /** VRC to HNPC; or the whole composite, for one who has only that. */
  projection: Mat4Like;
  /** WC to VRC. */
  orientation?: Mat4Like;
  /** MC to WC. */
  model?: Mat4Like;
  /** NPC to DC. */
  viewport: Viewport;
  /** The convention that `projection` was built for; by default `'webgpu'`. */
  convention?: Convention;
  /** Clip to this part of NPC; by default the whole volume. */
  limits?: Box;
  /** Up to 8, in WC. A vertex is kept where ax + by + cz + dw >= 0. */
  clipPlanes?: readonly PlaneLike[];
  /**
   * For `selected` and `touched`: x0, y0, x1, y1 and so on in DC, up to 65,536 points. Two are a rectangle, with its corners in any
   * order. More are a polygon, filled by the even-odd rule.
   */
  region?: ArrayLike<number>;
  /** For `picked` and `nearest`, in DC. Without it, they are null. */
  cursor?: {
    x: number;
    y: number;
    /** How close a vertex, a point or a line must come; by default 4. */
    radius?: number;
  };
  /** For `selected` and `nearest`: a depth image of the same view. By default, texel (i, j) covers DC from (i, j) to (i + 1, j + 1). */
  occluder?: {
    /** Depths, row by row; or a texture of a depth format or `r32float`, with `TEXTURE_BINDING` usage. */
    data: GPUTexture | Float32Array;
    /** In texels. */
    width: number;
    /** In texels. */
    height: number;
    /** How far behind the image a vertex may be, in widths of a pixel at that distance; by default 4. */
    tolerance?: number;
    /** Texels to a unit of DC, such as a page's `devicePixelRatio`; by default 1. */
    pixelRatio?: number;
    /** Whether the last row is the one at DC y = 0, as when WebGL reads a page's canvas. */
    flipY?: boolean;
    /**
     * By default a texel is a window depth. A `'distance'` is clip w, as a depth camera gives it, and hides nothing
     * unless it is above 0. A parallel view has none.
     */
    encoding?: 'window' | 'distance';
  };
}

const MATRICES = ['projection', 'orientation', 'model'] as const;
const IDENTITY = /* @__PURE__ */ identity();
const spare = /* @__PURE__ */ identity();

/** One of a view's matrices in f64: itself, or a copy. Anything that is not a number becomes NaN. */
function load(m: Mat4Like | undefined, copy: Mat4): Mat4 {
  if (m?.length !== 16) return copy.fill(NaN);
  if (m instanceof Float64Array) return m;
  for (let i = 0; i < 16; i++) copy[i] = typeof m[i] === 'number' ? m[i] : NaN;
  return copy;
}

/** Any bad entry spoils the product, so a frame loop checks 16 numbers, and the rest only to name the culprit. */
export function compose(view: Pick<View, (typeof MATRICES)[number]>, out: Mat4, largest: number): Mat4 {
  const { projection, orientation = IDENTITY, model = IDENTITY } = checkObject(view, 'view');
  multiplyInto(out, load(projection, out), load(orientation, spare));
  multiplyInto(out, out, load(model, spare));
  for (let i = 0; i < 16; i++) {
    if (Math.abs(out[i]) <= largest) continue;
    [projection, orientation, model].forEach((m, k) => checkNumbers(m, 16, `view.${MATRICES[k]}`));
    refuse(
      `The view's composite[${i}]`,
      out[i],
      `matrices whose product is at most ${largest.toPrecision(2)} in size`,
    );
  }
  return out;
}

/** The MC to HNPC matrix: projection × orientation × model, in f64. */
export function composite(view: Pick<View, 'projection' | 'orientation' | 'model'> & Partial<View>): Mat4 {
  return compose(view, new Float64Array(16), Number.MAX_VALUE);
}

export function checkViewport(viewport: Viewport, name: string): Required<Omit<Viewport, 'origin'>> {
  const { x = 0, y = 0, width, height, minDepth = 0, maxDepth = 1 } = checkObject(viewport, name);
  // One test covers the good case, so that a frame loop builds no names for messages.
  const isSized = typeof width === 'number' && typeof height === 'number' && width >= 0 && height >= 0;
  if (!(isSized && Number.isFinite(x + y + width + height + minDepth + maxDepth))) {
    for (const [key, value] of Object.entries({ x, y, width, height, minDepth, maxDepth }))
      checkFinite(value, `${name}.${key}`);
    for (const [key, value] of Object.entries({ width, height }))
      if (value < 0) refuse(`${name}.${key}`, value, 'a size of 0 or more');
  }
  return { x, y, width, height, minDepth, maxDepth };
}

export function growsDown({ origin }: Viewport, volume: ConventionTraits): boolean {
  return origin === undefined
    ? volume.yGrowsDown
    : checkChoice(origin, ['top-left', 'bottom-left'], 'viewport.origin') === 'top-left';
}
