// A forward error analysis of the vertex pass. The error of a sum of products is at most a relative error times the
// sum of its terms' magnitudes, so the vertex's magnitudes go through matrices of magnitudes, beside the vertex
// itself. The bounds on the clip coordinates then say which bits of the clip code are certain, and which ambiguous.
import { boundaryBit, faceDistance, fitsF32, planeDistance, transform } from '../cpu/stages.ts';
import { Tracer } from '../cpu/tracer.ts';
import { isWide } from '../geometry/formats.ts';
import { hasWideInput, type Mesh } from '../geometry/mesh.ts';
import { identity, multiplyInto } from '../math/matrix.ts';
import type { Mat4, Plane } from '../math/types.ts';
import { FACE_COUNT, faceAxis } from '../viewing/boundaries.ts';
import { ClipCode, F32_MAX } from '../viewing/clip-code.ts';
import type { Lens } from '../viewing/lens.ts';
import type { View } from '../viewing/view.ts';
import {
  decodeError,
  FLUSH_ERROR,
  PRODUCT_ULPS,
  ULP,
  unlessOverflow,
  WIDE_RELATIVE_ERROR,
  WIDE_RESULT_ULPS,
  wideClipShares,
} from './error-bounds.ts';
import { createPoseErrorWriter, type PoseErrorWriter } from './pose-error.ts';
import { ProjectedPoint } from './projected-point.ts';

/** Returns how far a face of the view volume is from 0, in NPC. */
export function faceLimitSize({ low, high }: Lens, face: number): number {
  const limits = face % 2 === 0 ? low : high;
  return Math.abs(limits[faceAxis(face)]);
}

/** Widens the error of a sum for flushed subnormals. A sum whose terms are all exactly 0 loses nothing. */
function withFlushes(error: number): number {
  return error === 0 ? 0 : error + FLUSH_ERROR;
}

/** Returns |projection| |orientation| |model|, which is the composite matrix with no term allowed to cancel. */
export function compositeTerms({ projection, orientation, model }: View): Float64Array {
  const product = identity();
  for (const matrix of [projection, orientation, model]) {
    if (matrix) multiplyInto(product, product, Float64Array.from(matrix, Math.abs));
  }
  return product;
}

/** A vertex of the reference, with error bounds. `seek` moves it to another vertex, and allocates nothing. */
export class ExpectedVertex extends Tracer {
  readonly clipError = new Float64Array(4);
  /** The error of the clip coordinates on a path that works in wide arithmetic, from exact input. */
  readonly wideError = new Float64Array(4);
  /** How far the vertex is inside each boundary: first the faces, and then the clip planes. */
  readonly boundaryDistances: Float64Array;
  readonly boundaryErrors: Float64Array;
  /** The bits of the clip code that must be set. `INVALID` here overrides the rest. */
  certainCode = 0;
  /** The bits of the clip code that may be set, including those that must. */
  possibleCode = 0;
  readonly projected: ProjectedPoint;

  /** The error of the clip coordinates is at least this times the vertex's magnitudes, in the current instance. */
  readonly errorMatrix = new Float64Array(16);
  /** The largest entry that a path may have to hold for the current instance, in its matrix or its composite. */
  largestEntry = 0;

  /** Whether the mesh has wide input. */
  readonly wide: boolean;
  /** Whether every path starts from the very numbers that the reference does, so that cuts can be exact. */
  readonly exactInput: boolean;
  readonly cull: Mesh['cull'];

  /** The error of a sum of products, as a share of their magnitudes. */
  readonly #relativeError: number;
  /** The further error of each clip coordinate, as a share of the largest. It is 0 without wide input. */
  readonly #wideShares: number[];
  /** The error of each entry of the view's composite matrix, and of each clip plane. */
  readonly #viewError: Float64Array;
  readonly #planeErrors: number[][];
  readonly #writePoseError?: PoseErrorWriter;
  readonly #poseError = new Float64Array(4);
  readonly #instanceMagnitudes = identity();
  /** The magnitudes of the vertex before its instance's matrix, and after it. */
  readonly #localMagnitudes = new Float64Array(4);
  readonly #placedMagnitudes = new Float64Array(4);

  /**
   * `separate` allows for a shader that holds the view's three matrices apart, in f32. `terms` is for a shader that
   * reaches the composite some other way: for each entry, it has the magnitudes of the terms that are summed.
   */
  constructor(mesh: Mesh, view: View, separate: boolean = false, terms?: Mat4) {
    super(mesh, view);
    const { lens, poser } = this;
    this.boundaryDistances = new Float64Array(FACE_COUNT + lens.planes.length);
    this.boundaryErrors = new Float64Array(FACE_COUNT + lens.planes.length);
    this.projected = new ProjectedPoint(view, lens);
    this.cull = mesh.cull;
    this.wide = hasWideInput(mesh);
    this.#wideShares = this.wide ? wideClipShares(lens) : [0, 0, 0, 0];
    this.#writePoseError = poser && createPoseErrorWriter(mesh, poser, 'positions');

    const keepsWidePositions = isWide(mesh.positions) && !separate;
    const decoding = keepsWidePositions ? 0 : ULP * decodeError(mesh.positions);
    this.exactInput = decoding === 0 && !poser && !separate;

    const products = (separate ? 3 : 1) + (mesh.instances ? 1 : 0);
    const multiplying = this.wide && !separate ? WIDE_RELATIVE_ERROR : ULP * PRODUCT_ULPS * products;
    this.#relativeError = multiplying + decoding;

    const entryError = (entry: number): number => this.#relativeError * this.#magnitude(entry);
    const viewTerms = compositeTerms(view);
    const roundedTerms = terms ?? (separate ? viewTerms : lens.composite);
    this.#viewError = roundedTerms.map((entry, i) => {
      // Another program's f64 composite differs from ours by the rounding of its terms, however they cancel.
      const f64Rounding = 4 * Number.EPSILON * viewTerms[i];
      return entryError(entry) + f64Rounding;
    });
    this.#planeErrors = lens.planes.map((plane) => plane.map(entryError));
  }

  /** Returns the error of the current vertex on the screen, in pixels along either axis. */
  pixelError(): number {
    const { windowError } = this.projected;
    return Math.max(windowError[0], windowError[1]);
  }

  /** Returns the error of a row's product with the current vertex in MC, where even wide input is rounded to f32. */
  productErrorInF32(row: Plane): number {
    let terms = 0;
    for (let i = 0; i < 4; i++) terms += Math.abs(row[i]) * this.#placedMagnitudes[i];
    const relativeError = this.#relativeError + (this.wide ? 2 * PRODUCT_ULPS * ULP : 0);
    return withFlushes(relativeError * terms);
  }

  override enter(instance: number): void {
    if (instance === this.instance) return;
    super.enter(instance);
    const magnitudes = this.#instanceMagnitudes;
    for (let i = 0; i < 16; i++) magnitudes[i] = this.#magnitude(this.instanceMatrix[i]);
    multiplyInto(this.errorMatrix, this.#viewError, magnitudes);
    const largestInComposite = Math.max(...this.errorMatrix) / this.#relativeError;
    this.largestEntry = Math.max(1, ...magnitudes, largestInComposite);
  }

  override seek(vertex: number): void {
    super.seek(vertex);
    this.#boundProducts();
    const mayOverflow = this.#mayOverflow();
    this.#widenClipError();
    if (this.#mustOverflow()) {
      this.certainCode = ClipCode.INVALID;
      this.possibleCode = ClipCode.INVALID;
      return;
    }

    this.#boundFaceDistances();
    this.#boundPlaneDistances();
    this.#boundCode();
    if (mayOverflow) this.possibleCode |= ClipCode.INVALID;
    this.projected.set(this.clip, this.clipError);
  }

  /** Returns a factor's magnitude, with enough added that its share of error covers its being flushed to 0. */
  #magnitude(value: number): number {
    return value === 0 ? 0 : Math.abs(value) + FLUSH_ERROR / this.#relativeError;
  }

  /** Sets `clipError` to the error of the pose and of the matrix products. */
  #boundProducts(): void {
    const local = this.#localMagnitudes;
    const placed = this.#placedMagnitudes;
    // The pose's error is passed on as the extra magnitude that would cause as much.
    this.#writePoseError?.(this.#poseError);
    for (let i = 0; i < 4; i++) {
      local[i] = this.#magnitude(this.position[i]) + this.#poseError[i] / this.#relativeError;
    }
    transform(this.#instanceMagnitudes, local, placed);
    for (let i = 0; i < 4; i++) placed[i] = this.#magnitude(placed[i]);
    transform(this.#viewError, placed, this.clipError);
  }

  /** Whether a partial sum of the products could overflow f32, even though the whole sum does not. */
  #mayOverflow(): boolean {
    let largest = this.largestEntry;
    for (let i = 0; i < 4; i++) {
      largest = Math.max(largest, this.#placedMagnitudes[i], this.clipError[i] / this.#relativeError);
    }
    return largest >= 0.999 * F32_MAX;
  }

  /** Derives `wideError` from the products' error, and then adds what wide input and flushed subnormals may lose. */
  #widenClipError(): void {
    const { clip, clipError } = this;
    const largest = Math.max(Math.abs(clip[0]), Math.abs(clip[1]), Math.abs(clip[2]), Math.abs(clip[3]));
    for (let i = 0; i < 4; i++) {
      this.wideError[i] = (clipError[i] * WIDE_RELATIVE_ERROR) / this.#relativeError;
      // Measuring from a centre can round even a sum of zeros, but never beside a face of z at 0.
      const isExact = clipError[i] === 0 && i === 2 && this.lens.low[2] === 0;
      clipError[i] = isExact ? 0 : withFlushes(clipError[i] + this.#wideShares[i] * largest);
    }
  }

  #mustOverflow(): boolean {
    for (let i = 0; i < 4; i++) {
      if (!(Math.abs(this.clip[i]) - this.clipError[i] <= F32_MAX)) return true;
    }
    return !fitsF32(this.position);
  }

  /** The distance inside a face is the difference between one clip coordinate and a multiple of w. */
  #boundFaceDistances(): void {
    const { lens, clip, clipError } = this;
    for (let face = 0; face < FACE_COUNT; face++) {
      const axis = faceAxis(face);
      const limit = faceLimitSize(lens, face);
      const terms = Math.abs(clip[axis]) + limit * Math.abs(clip[3]);
      const error = clipError[axis] + limit * clipError[3] + 2 * ULP * terms;
      this.boundaryDistances[face] = faceDistance(lens, face, clip);
      this.boundaryErrors[face] = unlessOverflow(terms, withFlushes(error));
    }
  }

  #boundPlaneDistances(): void {
    const { distances } = this;
    const resultRounding = this.wide ? WIDE_RESULT_ULPS * ULP : 0;
    for (let k = 0; k < distances.length; k++) {
      const productError = planeDistance(this.#planeErrors[k], this.#placedMagnitudes);
      const terms = productError / this.#relativeError;
      const error = productError + resultRounding * Math.abs(distances[k]);
      this.boundaryDistances[FACE_COUNT + k] = distances[k];
      this.boundaryErrors[FACE_COUNT + k] = unlessOverflow(terms, withFlushes(error));
    }
  }

  /**
   * A bit is certain where the vertex is outside by more than its error, and possible unless it is inside by as much.
   */
  #boundCode(): void {
    const { lens, clip, clipError, boundaryDistances, boundaryErrors } = this;
    this.certainCode = clip[3] <= -clipError[3] ? ClipCode.BEHIND : 0;
    this.possibleCode = clip[3] <= clipError[3] ? ClipCode.BEHIND : 0;
    for (let boundary = 0; boundary < boundaryDistances.length; boundary++) {
      const distance = boundaryDistances[boundary];
      const error = boundaryErrors[boundary];
      if (distance < -error) this.certainCode |= boundaryBit(lens, boundary);
      if (distance < error) this.possibleCode |= boundaryBit(lens, boundary);
    }
  }
}
