// Carries a point and its error from clip coordinates, through the perspective divide, to the window.
import { divide, type Vec4, viewport } from '../cpu/stages.ts';
import { F32_TINY } from '../viewing/clip-code.ts';
import type { Lens } from '../viewing/lens.ts';
import { checkViewport, type View } from '../viewing/view.ts';
import { DIVIDE_ULPS, ULP, unlessOverflow } from './error-bounds.ts';

/** The viewport map costs a rounded scale and offset, a product and a sum, in whatever order. */
const VIEWPORT_ULPS = 4;

/** The rounding of the viewport map on each axis is `fixed + perNdc * |ndc|`. */
interface ViewportError {
  fixed: number[];
  perNdc: number[];
}

function measureViewportError(view: View, lens: Lens): ViewportError {
  const { x, y, width, height, minDepth, maxDepth } = checkViewport(view.viewport, 'view.viewport');
  const offsets = [Math.abs(x) + width, Math.abs(y) + height, Math.abs(minDepth) + Math.abs(lens.offset[2])];
  const scales = [lens.scale[0], Math.abs(lens.scale[1]), Math.abs(minDepth) + Math.abs(maxDepth)];
  return {
    fixed: offsets.map((offset) => VIEWPORT_ULPS * ULP * offset + F32_TINY),
    perNdc: scales.map((scale) => VIEWPORT_ULPS * ULP * scale),
  };
}

/** A point's `ndc` and `window`, and the error of each component. `set` moves it, and allocates nothing. */
export class ProjectedPoint {
  readonly ndc = new Float64Array(4);
  readonly ndcError = new Float64Array(4);
  readonly window = new Float64Array(4);
  readonly windowError = new Float64Array(4);
  readonly viewportError: ViewportError;
  readonly #lens: Lens;

  constructor(view: View, lens: Lens) {
    this.#lens = lens;
    this.viewportError = measureViewportError(view, lens);
  }

  set(clip: Vec4, clipError: Vec4): void {
    divide(clip, this.ndc);
    viewport(this.#lens, this.ndc, this.window);
    this.#boundNdc(clip, clipError);
    this.#boundWindow();
  }

  #boundNdc(clip: Vec4, clipError: Vec4): void {
    const { ndc, ndcError } = this;
    const minW = clip[3] - clipError[3];
    const maxW = clip[3] + clipError[3];
    // WGSL says nothing of a division by a number outside 2^-126..2^126.
    const isSpecified = minW >= F32_TINY && maxW <= 1 / F32_TINY;

    for (let i = 0; i < 4; i++) {
      const magnitude = Math.abs(ndc[i]);
      // The fourth component is 1 / w, whose numerator is exact.
      const numeratorError = i < 3 ? clipError[i] : 0;
      const propagated = (numeratorError + magnitude * clipError[3]) / minW;
      const rounding = DIVIDE_ULPS * ULP * (magnitude + propagated);
      ndcError[i] = isSpecified ? unlessOverflow(magnitude, propagated + rounding + F32_TINY) : Infinity;
    }
  }

  #boundWindow(): void {
    const { ndc, ndcError, window, windowError } = this;
    const { fixed, perNdc } = this.viewportError;
    // An infinite error stays so: `unlessOverflow` gives Infinity for NaN too.
    for (let i = 0; i < 3; i++) {
      const propagated = Math.abs(this.#lens.scale[i]) * ndcError[i];
      const rounding = fixed[i] + perNdc[i] * (Math.abs(ndc[i]) + ndcError[i]);
      windowError[i] = unlessOverflow(Math.abs(window[i]), propagated + rounding);
    }
    windowError[3] = ndcError[3];
  }
}
