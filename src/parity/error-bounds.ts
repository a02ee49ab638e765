// How far a correct f32 result may lie from the reference. docs/precision.md derives each rule.
import { Cursor } from '../cpu/cursor.ts';
import {
  boundaryBit,
  divide,
  faceDistance,
  FACES,
  fitsF32,
  planeDistance,
  transform,
  type Vec4,
  viewport,
} from '../cpu/stages.ts';
import type { Column } from '../geometry/column.ts';
import type { Mesh } from '../geometry/mesh.ts';
import { identity, multiplyInto } from '../math/matrix.ts';
import { ClipCode, F32_MAX, F32_TINY } from '../viewing/clip-code.ts';
import { checkViewport, type Stages, type View } from '../viewing/view.ts';

/** The relative error of one f32 operation, which WGSL may round to either neighbour: 2^-23. */
export const ULP = 1.1920928955078125e-7;
/** In ULPs: a rounded matrix entry, a product and three sums, with room for the second-order terms. */
export const PRODUCT = 5;
/** In ULPs: a reciprocal and a product. */
export const DIVIDE = 4;
/** In ULPs: a rounded scale and offset, a product and a sum, in whatever order. */
export const VIEWPORT = 4;
/** With f64 positions: ULPs of the largest clip coordinate, and a share of the terms that cancel (2^-44). */
const WIDE_RESULT = 8;
const WIDE_TERMS = 256 * Number.EPSILON;

/** In ULPs: what it may cost to turn a stored component into an f32. */
export function decodeError({ kind, bytes }: Column): number {
  return kind.endsWith('norm') ? 4 : bytes === 8 || (bytes === 4 && kind !== 'float') ? 1 : 0;
}

/** The rounding of the viewport map on each axis is `fixed + growing * |ndc|`. */
export interface ViewportSlack {
  fixed: number[];
  growing: number[];
}

function viewportSlack(view: View, stages: Stages): ViewportSlack {
  const { x, y, width, height, minDepth, maxDepth } = checkViewport(view.viewport, 'view.viewport');
  const sizes = [Math.abs(x) + width, Math.abs(y) + height, Math.abs(minDepth) + Math.abs(stages.offset[2])];
  const spans = [stages.scale[0], Math.abs(stages.scale[1]), Math.abs(minDepth) + Math.abs(maxDepth)];
  return {
    fixed: sizes.map((size) => VIEWPORT * ULP * size + F32_TINY),
    growing: spans.map((span) => VIEWPORT * ULP * span),
  };
}

/** A point of HNPC after the divide and the viewport, and the error of each component. */
export class Projection {
  readonly ndc = new Float64Array(4);
  readonly ndcError = new Float64Array(4);
  readonly window = new Float64Array(4);
  readonly windowError = new Float64Array(4);
  readonly slack: ViewportSlack;
  readonly #stages: Stages;

  constructor(view: View, stages: Stages) {
    this.#stages = stages;
    this.slack = viewportSlack(view, stages);
  }

  of(clip: Vec4, error: Vec4): void {
    const { ndc, ndcError, window, windowError, slack } = this;
    divide(clip, ndc);
    viewport(this.#stages, ndc, window);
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
          Math.abs(this.#stages.scale[i]) * ndcError[i] + rounding,
        );
      }
    }
  }
}

/** No bound holds for a value that may overflow. */
function overflowing(size: number, error: number): number {
  return size + error < F32_MAX ? error : Infinity;
}

/** A reference vertex, with what a correct result may make of it. */
export class Expectation extends Cursor {
  readonly clipError = new Float64Array(4);
  /** Inside each boundary, the faces and then the clip planes; and the error of each. */
  readonly margins: Float64Array;
  readonly marginError: Float64Array;
  /** The code bits that must be set, and those that may be. `INVALID` in `sure` overrides the rest. */
  sure = 0;
  possible = 0;
  readonly projection: Projection;

  /** For the current instance: the error of the clip coordinates is this matrix times the vertex's magnitudes. */
  readonly errorMatrix = new Float64Array(16);
  /** For the current instance: no sum can overflow for a vertex whose magnitudes sum to less than this. */
  safeSize = 0;
  readonly wide: boolean;

  readonly #rate: number;
  readonly #viewError: Float64Array;
  readonly #planeErrors: number[][];
  readonly #placementSize = identity();
  readonly #size = new Float64Array(4);
  readonly #placedSize = new Float64Array(4);
  #floor = 0;

  constructor(mesh: Mesh, view: View, withNormals: boolean) {
    super(mesh, view, withNormals);
    const { stages } = this;
    this.margins = new Float64Array(FACES + stages.planes.length);
    this.marginError = new Float64Array(this.margins.length);
    this.projection = new Projection(view, stages);
    this.wide = mesh.positions.bytes === 8;
    const rate = this.wide
      ? WIDE_TERMS
      : ULP * (PRODUCT * (mesh.instances ? 2 : 1) + decodeError(mesh.positions));
    this.#rate = rate;

    // Another program's f64 composite differs from ours by the rounding of its terms, however they cancel.
    const terms = [view.projection, view.orientation, view.model].reduce<Float64Array>(
      (product, m) => (m ? multiplyInto(product, product, Float64Array.from(m, Math.abs)) : product),
      identity(),
    );
    this.#viewError = stages.composite.map(
      (entry, i) => rate * Math.abs(entry) + 4 * Number.EPSILON * terms[i] + F32_TINY,
    );
    this.#planeErrors = stages.planes.map((plane) => plane.map((entry) => rate * Math.abs(entry) + F32_TINY));
  }

  override enter(instance: number): void {
    if (instance === this.instance) return;
    super.enter(instance);
    let largest = 1;
    for (let i = 0; i < 16; i++) this.#placementSize[i] = Math.abs(this.placement[i]) + F32_TINY / this.#rate;
    multiplyInto(this.errorMatrix, this.#viewError, this.#placementSize);
    let viewLargest = 1;
    for (let i = 0; i < 16; i++) {
      largest = Math.max(largest, this.#placementSize[i], this.errorMatrix[i] / this.#rate);
      viewLargest = Math.max(viewLargest, Math.abs(this.stages.composite[i]));
    }
    this.safeSize = largest < F32_MAX / 2 ? F32_MAX / largest / 1.001 : 0;
    // Any input or partial result that is subnormal may be flushed to 0.
    this.#floor = 8 * F32_TINY * (largest + viewLargest);
  }

  override seek(vertex: number): void {
    super.seek(vertex);
    const { stages, position, clip, clipError, margins, marginError } = this;
    const size = this.#size;
    for (let i = 0; i < 4; i++) size[i] = Math.abs(position[i]);
    transform(this.errorMatrix, size, clipError);
    const largest = Math.max(Math.abs(clip[0]), Math.abs(clip[1]), Math.abs(clip[2]), Math.abs(clip[3]));
    const rounding = this.wide ? WIDE_RESULT * ULP : 0;
    let overflows = !fitsF32(position);
    for (let i = 0; i < 4; i++) {
      clipError[i] += this.#floor + rounding * largest;
      overflows ||= !(Math.abs(clip[i]) - clipError[i] <= F32_MAX);
    }
    if (overflows) {
      this.sure = this.possible = ClipCode.INVALID;
      return;
    }

    for (let face = 0; face < FACES; face++) {
      const limit = Math.abs((face & 1 ? stages.high : stages.low)[face >> 1]);
      const compared = Math.abs(clip[face >> 1]) + limit * Math.abs(clip[3]);
      margins[face] = faceDistance(stages, face, clip);
      marginError[face] = overflowing(
        compared,
        clipError[face >> 1] + limit * clipError[3] + 2 * ULP * compared,
      );
    }
    if (this.distances.length > 0) transform(this.#placementSize, size, this.#placedSize);
    for (let k = 0; k < this.distances.length; k++) {
      const error = planeDistance(this.#planeErrors[k], this.#placedSize);
      margins[FACES + k] = this.distances[k];
      marginError[FACES + k] = overflowing(
        error / this.#rate,
        error + this.#floor + rounding * Math.abs(this.distances[k]),
      );
    }

    this.sure = clip[3] <= -clipError[3] ? ClipCode.BEHIND : 0;
    this.possible = clip[3] <= clipError[3] ? ClipCode.BEHIND : 0;
    for (let boundary = 0; boundary < margins.length; boundary++) {
      if (margins[boundary] < -marginError[boundary]) this.sure |= boundaryBit(stages, boundary);
      if (margins[boundary] < marginError[boundary]) this.possible |= boundaryBit(stages, boundary);
    }
    if (size[0] + size[1] + size[2] + size[3] >= this.safeSize) this.possible |= ClipCode.INVALID;
    this.projection.of(clip, clipError);
  }
}
