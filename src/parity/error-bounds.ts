// How far a correct f32 result may lie from the reference. docs/precision.md derives each rule.
import { divide, type Vec4, viewport } from '../cpu/stages.ts';
import type { Column } from '../geometry/column.ts';
import { F32_MAX, F32_TINY } from '../viewing/clip-code.ts';
import type { Lens } from '../viewing/lens.ts';
import { checkViewport, type View } from '../viewing/view.ts';

/** The relative error of one f32 operation, which WGSL may round to either neighbour: 2^-23. */
export const ULP = 1.1920928955078125e-7;
/** In ULPs: a rounded matrix entry, a product and three sums, with room for the second-order terms. */
export const PRODUCT = 5;
/** In ULPs: a reciprocal and a product. */
export const DIVIDE = 4;
/** In ULPs: a rounded scale and offset, a product and a sum, in whatever order. */
const VIEWPORT = 4;
/** With wide input: the least error of a clip coordinate in ULPs of the largest, and a share of the terms (2^-44). */
export const WIDE_RESULT = 8;
export const WIDE_TERMS = 256 * Number.EPSILON;
/** In pixels: what shaders/common/vertices/project.wgsl lets wide input lose in each of x and w. */
const WIDE_PIXELS = 0.004;
/** In pixels: how far a cut may land from the exact one. */
export const CUT_PIXELS = 0.1;
/** In pixels: a result that may be this far off either way can move by a whole pixel and pass. */
export const UNCHECKED_PIXELS = 0.5;

/** With wide input: the error of each clip coordinate, as a share of the largest of them. */
export function wideShares({ scale }: Lens): number[] {
  const [x, y] = [Math.max(Math.abs(scale[0]), 960), Math.max(Math.abs(scale[1]), 540)];
  return [x, y, Math.max(x, y), Math.max(x, y)].map((pixels) =>
    Math.max(WIDE_RESULT * ULP, WIDE_PIXELS / pixels),
  );
}

/** In ULPs: what it may cost to turn a stored component into an f32. */
export function decodeError({ kind, bytes }: Column): number {
  return kind.endsWith('norm') ? 4 : bytes === 8 || (bytes === 4 && kind !== 'float') ? 1 : 0;
}

/** The rounding of the viewport map on each axis is `fixed + growing * |ndc|`. */
export interface ViewportSlack {
  fixed: number[];
  growing: number[];
}

function viewportSlack(view: View, lens: Lens): ViewportSlack {
  const { x, y, width, height, minDepth, maxDepth } = checkViewport(view.viewport, 'view.viewport');
  const sizes = [Math.abs(x) + width, Math.abs(y) + height, Math.abs(minDepth) + Math.abs(lens.offset[2])];
  const spans = [lens.scale[0], Math.abs(lens.scale[1]), Math.abs(minDepth) + Math.abs(maxDepth)];
  return {
    fixed: sizes.map((size) => VIEWPORT * ULP * size + F32_TINY),
    growing: spans.map((span) => VIEWPORT * ULP * span),
  };
}

/** A point of HNPC after the divide and the viewport, and the error of each component. */
export class ProjectedPoint {
  readonly ndc = new Float64Array(4);
  readonly ndcError = new Float64Array(4);
  readonly window = new Float64Array(4);
  readonly windowError = new Float64Array(4);
  readonly slack: ViewportSlack;
  readonly #lens: Lens;

  constructor(view: View, lens: Lens) {
    this.#lens = lens;
    this.slack = viewportSlack(view, lens);
  }

  of(clip: Vec4, error: Vec4): void {
    const { ndc, ndcError, window, windowError, slack } = this;
    divide(clip, ndc);
    viewport(this.#lens, ndc, window);
    const least = clip[3] - error[3];
    // WGSL says nothing of a division by a number outside 2^-126..2^126.
    const specified = least >= F32_TINY && clip[3] + error[3] <= 1 / F32_TINY;
    for (let i = 0; i < 4; i++) {
      const size = Math.abs(ndc[i]);
      const carried = ((i < 3 ? error[i] : 0) + size * error[3]) / least;
      ndcError[i] = specified
        ? overflowing(size, carried + DIVIDE * ULP * (size + carried) + F32_TINY)
        : Infinity;
      if (i === 3) windowError[i] = ndcError[i];
      else if (ndcError[i] === Infinity) windowError[i] = Infinity;
      else {
        const rounding = slack.fixed[i] + slack.growing[i] * (size + ndcError[i]);
        windowError[i] = overflowing(
          Math.abs(window[i]),
          Math.abs(this.#lens.scale[i]) * ndcError[i] + rounding,
        );
      }
    }
  }
}

/** No bound holds for a value that may overflow. */
export function overflowing(size: number, error: number): number {
  return size + error < F32_MAX ? error : Infinity;
}
