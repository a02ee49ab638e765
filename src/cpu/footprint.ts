// Measures what an instance's box covers on the screen, and how near it comes, as footprint.wgsl does. The measures are
// made in f64, and each comes with an error: how far a shader that works in f32 may put it from there.
import { ORIGIN } from '../math/point.ts';
import type { Box, Plane, Point } from '../math/types.ts';
import type { Lens } from '../viewing/lens.ts';
import { findEyeWRow } from '../viewing/occluder.ts';
import { matrixRow, signedDistance } from '../viewing/planes.ts';
import type { View } from '../viewing/view.ts';
import { planeDistance } from './stages.ts';

/** A corner may be off by this share of the terms that made it: 16 ULPs of f32. footprint.wgsl has the same. */
export const CORNER_ROUNDING = 16 * 2 ** -23;

/** The centre has more digits than f32, but not all. It counts among the terms at this share of its size. */
const CENTRE_SHARE = 2 ** -25;

const CORNERS = 8;

/** How a shader is taken to round. */
export interface ShaderRounding {
  /** A corner may be off by this share of the terms that made it. */
  share: number;
  /** The point of MC that wide input is measured from. Other input has none. */
  centre?: Point;
  /** Terms may be larger by this much on each axis, if the shader chose another centre. */
  centreError?: Point;
}

/** One coordinate of each of a box's eight corners, which is their product with a row of a matrix. */
class Corners {
  readonly values = new Float64Array(CORNERS);
  least = 0;
  /** The size of the terms that made them. */
  terms = 0;
  readonly #row: Plane;
  readonly #rowTerms: Plane;

  constructor(row: Plane, centre: Point) {
    this.#row = row;
    const { abs } = Math;
    this.#rowTerms = [abs(row[0]), abs(row[1]), abs(row[2]), abs(signedDistance(row, centre))];
  }

  /** `points` are the corners in MC, and `sizes` is the size of the terms that made those. */
  measure(points: Float64Array[], sizes: Float64Array): void {
    this.least = Infinity;
    for (let corner = 0; corner < CORNERS; corner++) {
      this.values[corner] = planeDistance(this.#row, points[corner]);
      this.least = Math.min(this.least, this.values[corner]);
    }
    this.terms = planeDistance(this.#rowTerms, sizes);
  }
}

/** The range of one coordinate of the corners over another. It means nothing unless every divisor is above 0. */
class QuotientRange {
  low = 0;
  high = 0;
  /** How far either end may be off. It is infinite if rounding could take a divisor to 0. */
  error = 0;
  readonly #numerators: Corners;
  readonly #divisors: Corners;
  #lowCorner = 0;
  #highCorner = 0;

  constructor(numerators: Corners, divisors: Corners) {
    this.#numerators = numerators;
    this.#divisors = divisors;
  }

  measure(share: number): void {
    const numerators = this.#numerators;
    const divisors = this.#divisors;
    this.low = Infinity;
    this.high = -Infinity;
    for (let corner = 0; corner < CORNERS; corner++) {
      const quotient = numerators.values[corner] / divisors.values[corner];
      if (quotient < this.low) {
        this.low = quotient;
        this.#lowCorner = corner;
      }
      if (quotient > this.high) {
        this.high = quotient;
        this.#highCorner = corner;
      }
    }

    const largest = Math.max(-this.low, this.high);
    const leastDivisor = divisors.least - share * divisors.terms;
    const error = share * (numerators.terms + largest * divisors.terms);
    this.error = leastDivisor > 0 ? error / leastDivisor : Infinity;
  }

  /** Returns |scale| × (high - low). It divides once, and last, so that a span that f64 can hold comes out exact. */
  span(scale: number): number {
    const numerators = this.#numerators.values;
    const lowDivisor = this.#divisors.values[this.#lowCorner];
    const highDivisor = this.#divisors.values[this.#highCorner];
    const difference = numerators[this.#highCorner] * lowDivisor - numerators[this.#lowCorner] * highDivisor;
    return Math.abs(scale * difference) / (lowDivisor * highDivisor);
  }
}

/** It describes the instance that `measure` was last given. */
export class Footprint {
  /** The least clip w of a corner, and how far that may be off. */
  leastW = 0;
  wError = 0;
  /** The size of the terms that made the corners' clip coordinates, in whichever of the four it is greatest. */
  largestTerms = 0;
  /** The longer side of its rectangle, in DC. It is infinite if a corner is not in front of the eye. */
  size = 0;

  // The other fields mean nothing unless the box is in front of the eye.
  /** How far one end of a side may be off. */
  sideError = 0;
  /** `low` and `high` are the corners of the box of DC round the corners, and `error` is how far each may be off. */
  readonly low = new Float64Array(3);
  readonly high = new Float64Array(3);
  readonly error = new Float64Array(3);

  readonly #box: Box;
  readonly #lens: Lens;
  readonly #rounding: ShaderRounding;
  readonly #points = Array.from({ length: CORNERS }, () => new Float64Array(4));
  readonly #sizes = new Float64Array(4);
  readonly #clip: Corners[];
  readonly #eyeW: Corners;
  readonly #ndc: QuotientRange[];
  readonly #distances: QuotientRange;

  constructor(box: Box, view: View, lens: Lens, rounding: ShaderRounding) {
    const { centre = ORIGIN } = rounding;
    this.#box = box;
    this.#lens = lens;
    this.#rounding = rounding;
    this.#clip = [0, 1, 2, 3].map((row) => new Corners(matrixRow(lens.composite, row), centre));
    this.#eyeW = new Corners(findEyeWRow(view), centre);
    this.#ndc = [0, 1, 2].map((axis) => new QuotientRange(this.#clip[axis], this.#clip[3]));
    this.#distances = new QuotientRange(this.#clip[3], this.#eyeW);
  }

  measure(matrix: Float64Array): void {
    const { share } = this.#rounding;
    const { scale, offset } = this.#lens;
    this.#placeCorners(matrix);
    this.#measureSizes(matrix);

    this.largestTerms = 0;
    for (const coordinate of this.#clip) {
      coordinate.measure(this.#points, this.#sizes);
      this.largestTerms = Math.max(this.largestTerms, coordinate.terms);
    }
    this.leastW = this.#clip[3].least;
    this.wError = share * this.#clip[3].terms;

    // Find the box of NPC round the corners, and take it to DC, where an axis may run the other way.
    for (let axis = 0; axis < 3; axis++) {
      const ndc = this.#ndc[axis];
      ndc.measure(share);
      this.low[axis] = Math.min(scale[axis] * ndc.low, scale[axis] * ndc.high) + offset[axis];
      this.high[axis] = Math.max(scale[axis] * ndc.low, scale[axis] * ndc.high) + offset[axis];
      this.error[axis] = Math.abs(scale[axis]) * ndc.error + share * Math.abs(offset[axis]);
    }

    const x = this.#ndc[0];
    const y = this.#ndc[1];
    const size = Math.max(x.span(scale[0]), y.span(scale[1]));
    // A size that has overflowed to NaN counts as infinite.
    this.size = this.leastW > 0 && size < Infinity ? size : Infinity;
    this.sideError = Math.max(Math.abs(scale[0]) * x.error, Math.abs(scale[1]) * y.error);
  }

  /** Returns the distance of the nearest corner as an image counts it, growing away from the eye, and its error. */
  measureNearest(image: { isDistance: boolean; depthSign: number }): { nearest: number; error: number } {
    const { isDistance, depthSign } = image;
    if (!isDistance) {
      return { nearest: Math.min(depthSign * this.low[2], depthSign * this.high[2]), error: this.error[2] };
    }

    // A distance is clip w over w in VRC. Where a corner has none, no texel is nearer.
    this.#eyeW.measure(this.#points, this.#sizes);
    if (!(this.#eyeW.least > 0)) return { nearest: -Infinity, error: 0 };
    this.#distances.measure(this.#rounding.share);
    return { nearest: this.#distances.low, error: this.#distances.error };
  }

  /** Takes the box's corners to MC. */
  #placeCorners(m: Float64Array): void {
    const { min, max } = this.#box;
    for (let corner = 0; corner < CORNERS; corner++) {
      const x = corner & 1 ? max[0] : min[0];
      const y = corner & 2 ? max[1] : min[1];
      const z = corner & 4 ? max[2] : min[2];
      const point = this.#points[corner];
      for (let i = 0; i < 4; i++) point[i] = m[i] * x + m[i + 4] * y + m[i + 8] * z + m[i + 12];
    }
  }

  /** Finds the size of the terms from which a shader makes the corners, which it measures from the centre. */
  #measureSizes(m: Float64Array): void {
    const { abs, max } = Math;
    const { centre = ORIGIN, centreError = ORIGIN } = this.#rounding;
    const box = this.#box;
    const x = max(-box.min[0], box.max[0]);
    const y = max(-box.min[1], box.max[1]);
    const z = max(-box.min[2], box.max[2]);
    const w = abs(m[3]) * x + abs(m[7]) * y + abs(m[11]) * z + abs(m[15]);
    const isAffine = m[3] === 0 && m[7] === 0 && m[11] === 0 && m[15] === 1;

    for (let i = 0; i < 3; i++) {
      const edges = abs(m[i]) * x + abs(m[i + 4]) * y + abs(m[i + 8]) * z;
      // Only from an affine matrix does the centre come off with all its digits.
      const translation = isAffine
        ? abs(m[i + 12] - centre[i]) + CENTRE_SHARE * abs(centre[i])
        : abs(m[i + 12]) + w * abs(centre[i]);
      this.#sizes[i] = edges + translation + w * centreError[i];
    }
    this.#sizes[3] = w;
  }
}
