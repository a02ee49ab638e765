import { Tracer } from '../cpu/tracer.ts';
import { boundaryBit, faceDistance, fitsF32, planeDistance, transform } from '../cpu/stages.ts';
import { isWide } from '../geometry/formats.ts';
import { hasWideInput, type Mesh } from '../geometry/mesh.ts';
import { identity, multiplyInto } from '../math/matrix.ts';
import { FACES } from '../viewing/centre.ts';
import { ClipCode, F32_MAX, F32_TINY } from '../viewing/clip-code.ts';
import type { View } from '../viewing/view.ts';
import {
  decodeError,
  overflowing,
  PRODUCT,
  ProjectedPoint,
  ULP,
  WIDE_RESULT,
  wideShares,
  WIDE_TERMS,
} from './error-bounds.ts';
import { poseErrors } from './pose-error.ts';

/** A sum of products may lose a subnormal at each step. One whose terms are all exactly 0 loses nothing. */
function withFlushes(error: number): number {
  return error && error + 8 * F32_TINY;
}

/** A reference vertex, with what a correct result may make of it. */
export class Expectation extends Tracer {
  readonly clipError = new Float64Array(4);
  /** The same for a path that works this vertex out in wide arithmetic, from exact input. */
  readonly wideError = new Float64Array(4);
  /** Inside each boundary, the faces and then the clip planes; and the error of each. */
  readonly margins: Float64Array;
  readonly marginError: Float64Array;
  /** The code bits that must be set, and those that may be. `INVALID` in `sure` overrides the rest. */
  certainCode = 0;
  possibleCode = 0;
  readonly projected: ProjectedPoint;
  readonly wide: boolean;
  /** Whether every path starts from the very numbers that the reference does, so that cuts can be exact. */
  readonly exactInput: boolean;

  /** For the current instance: the error of the clip coordinates is at least this times the vertex's magnitudes. */
  readonly errorMatrix = new Float64Array(16);
  /** For the current instance: the largest entry that a path may have to hold, in its matrix or its composite. */
  largestEntry = 0;

  /** The error of a sum of products, as a share of their magnitudes. */
  readonly #rate: number;
  readonly cull: Mesh['cull'];
  readonly #poseError?: (error: Float64Array) => void;
  readonly #moved = new Float64Array(4);
  readonly #shares: number[];
  readonly #viewError: Float64Array;
  readonly #planeErrors: number[][];
  readonly #placementSize = identity();
  readonly #size = new Float64Array(4);

  /** `separate` allows for a shader that holds the view's three matrices apart, in f32. */
  constructor(mesh: Mesh, view: View, separate: boolean = false) {
    super(mesh, view);
    const { lens } = this;
    this.margins = new Float64Array(FACES + lens.planes.length);
    this.marginError = new Float64Array(this.margins.length);
    this.projected = new ProjectedPoint(view, lens);
    this.wide = hasWideInput(mesh);
    this.#shares = this.wide ? wideShares(lens) : [0, 0, 0, 0];
    const decoding = ULP * decodeError(mesh.positions);
    const decodesExactly = (isWide(mesh.positions) && !separate) || decoding === 0;
    this.exactInput = decodesExactly && !this.poser && !separate;
    this.#poseError = this.poser && poseErrors(mesh, this.poser, 'positions');
    this.cull = mesh.cull;
    const products = (separate ? 3 : 1) + (mesh.instances ? 1 : 0);
    const rate =
      (this.wide && !separate ? WIDE_TERMS : ULP * PRODUCT * products) + (decodesExactly ? 0 : decoding);
    this.#rate = rate;

    // Another program's f64 composite differs from ours by the rounding of its terms, however they cancel.
    const terms = [view.projection, view.orientation, view.model].reduce<Float64Array>(
      (product, m) => (m ? multiplyInto(product, product, Float64Array.from(m, Math.abs)) : product),
      identity(),
    );
    this.#viewError = lens.composite.map(
      (entry, i) => rate * this.#sizeOf(separate ? terms[i] : entry) + 4 * Number.EPSILON * terms[i],
    );
    this.#planeErrors = lens.planes.map((plane) => plane.map((entry) => rate * this.#sizeOf(entry)));
  }

  /** A factor's magnitude, with enough added that its share of error covers the factor being flushed to 0. */
  #sizeOf(value: number): number {
    return value === 0 ? 0 : Math.abs(value) + (8 * F32_TINY) / this.#rate;
  }

  /** The bound of the current vertex's place on the screen. */
  pixelError(): number {
    return Math.max(this.projected.windowError[0], this.projected.windowError[1]);
  }

  override enter(instance: number): void {
    if (instance === this.instance) return;
    super.enter(instance);
    for (let i = 0; i < 16; i++) this.#placementSize[i] = this.#sizeOf(this.instanceMatrix[i]);
    multiplyInto(this.errorMatrix, this.#viewError, this.#placementSize);
    this.largestEntry = Math.max(1, ...this.#placementSize, Math.max(...this.errorMatrix) / this.#rate);
  }

  override seek(vertex: number): void {
    super.seek(vertex);
    const { lens, position, clip, clipError, margins, marginError } = this;
    const size = this.#size;
    // The magnitudes of the vertex after its instance, and then the errors of its clip coordinates.
    this.#poseError?.(this.#moved);
    for (let i = 0; i < 4; i++) clipError[i] = this.#sizeOf(position[i]) + this.#moved[i] / this.#rate;
    transform(this.#placementSize, clipError, size);
    for (let i = 0; i < 4; i++) size[i] = this.#sizeOf(size[i]);
    transform(this.#viewError, size, clipError);

    const largest = Math.max(Math.abs(clip[0]), Math.abs(clip[1]), Math.abs(clip[2]), Math.abs(clip[3]));
    const rounding = this.wide ? WIDE_RESULT * ULP : 0;
    let overflows = !fitsF32(position);
    let partialSum = this.largestEntry;
    for (let i = 0; i < 4; i++) {
      partialSum = Math.max(partialSum, size[i], clipError[i] / this.#rate);
      this.wideError[i] = (clipError[i] * WIDE_TERMS) / this.#rate;
      // Measuring from a centre can round even a sum of zeros, but never beside a face of z at 0.
      const isExact = clipError[i] === 0 && i === 2 && lens.low[2] === 0;
      clipError[i] = isExact ? 0 : withFlushes(clipError[i] + this.#shares[i] * largest);
      overflows ||= !(Math.abs(clip[i]) - clipError[i] <= F32_MAX);
    }
    if (overflows) {
      this.certainCode = this.possibleCode = ClipCode.INVALID;
      return;
    }

    for (let face = 0; face < FACES; face++) {
      const limit = Math.abs((face & 1 ? lens.high : lens.low)[face >> 1]);
      const compared = Math.abs(clip[face >> 1]) + limit * Math.abs(clip[3]);
      margins[face] = faceDistance(lens, face, clip);
      const error = clipError[face >> 1] + limit * clipError[3] + 2 * ULP * compared;
      marginError[face] = overflowing(compared, withFlushes(error));
    }
    for (let k = 0; k < this.distances.length; k++) {
      const error = planeDistance(this.#planeErrors[k], size);
      margins[FACES + k] = this.distances[k];
      const rounded = withFlushes(error + rounding * Math.abs(this.distances[k]));
      marginError[FACES + k] = overflowing(error / this.#rate, rounded);
    }

    this.certainCode = clip[3] <= -clipError[3] ? ClipCode.BEHIND : 0;
    this.possibleCode = clip[3] <= clipError[3] ? ClipCode.BEHIND : 0;
    for (let boundary = 0; boundary < margins.length; boundary++) {
      if (margins[boundary] < -marginError[boundary]) this.certainCode |= boundaryBit(lens, boundary);
      if (margins[boundary] < marginError[boundary]) this.possibleCode |= boundaryBit(lens, boundary);
    }
    if (partialSum >= 0.999 * F32_MAX) this.possibleCode |= ClipCode.INVALID;
    this.projected.of(clip, clipError);
  }
}
