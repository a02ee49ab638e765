// Finds where a box of a spatial index lies in a view. Each answer holds for every vertex in the box, however f32
// rounds that vertex. On the GPU, box.wgsl and region-leaves.wgsl answer the same questions with their own arithmetic.
import type { Mat4 } from '../math/types.ts';
import { FACE_COUNT } from '../viewing/boundaries.ts';
import { F32_MAX, F32_TINY } from '../viewing/clip-code.ts';
import type { Extent } from '../viewing/extent.ts';
import type { Lens } from '../viewing/lens.ts';
import { holdsExtent, type Region } from '../viewing/region.ts';
import { boxCentre, boxHalfEdge, boxOrigin, isEmptyBox, isUnboundedBox, mayHoldInvalid } from './boxes.ts';

/** f32 loses far less of a sum than this share of the sizes of its terms. */
const F32_ERROR = 2 ** -18;
/** What f64 loses of a sum is less than this share of that bound. */
const F64_SHARE = 2 ** -26;

// A row is a linear function of the boxes' coordinates. It holds four coefficients, and then a bound on the error of
// each.
const ROW_LENGTH = 8;
const ERRORS = 4;

// These say where each row starts. The first four give clip x, y, z and w. The next two give x and y of DC, times w.
// Each of the rest gives the distance inside one boundary: the faces of the volume, and then the clip planes.
const CLIP_W = 3 * ROW_LENGTH;
const WINDOW_X = 4 * ROW_LENGTH;
const WINDOW_Y = 5 * ROW_LENGTH;
const BOUNDARIES = 6 * ROW_LENGTH;

// A set of pending tests has a bit for each test that a box has not yet wholly passed. Bit k is for boundary k, of
// which there are at most 14. The last two are for lying in the region, and for holding only valid vertices.
const BOUNDARY_TESTS = 0x3fff;
const REGION_TEST = 0x4000;
const VALIDITY_TEST = 0x8000;

/** No test is pending: every vertex of the box has a clip code of 0, and is in the region. */
export const INSIDE = 0;
/** No vertex of the box is both in view and in the region. */
export const OUTSIDE = -1;

export class BoxTest {
  /** The tests that are pending before any box has been tested. */
  readonly allTests: number;
  readonly #lens: Lens;
  readonly #focus: Extent;
  readonly #region?: Region;
  readonly #rows: number[];
  /** Whether every coefficient of the current instance fits f32. If not, any of its vertices may be invalid. */
  #fitsF32 = true;

  /** `focus` is the extent of NPC that matters. */
  constructor(lens: Lens, focus: Extent, region?: Region) {
    const boundaries = FACE_COUNT + lens.planes.length;
    const boundaryTests = (1 << boundaries) - 1;
    this.allTests = boundaryTests | (region ? REGION_TEST : 0) | VALIDITY_TEST;
    this.#lens = lens;
    this.#focus = focus;
    this.#region = region;
    // Filling with a fraction makes it an array of doubles from the start.
    this.#rows = Array(BOUNDARIES + ROW_LENGTH * boundaries).fill(0.5);
  }

  /** Moves on to an instance with this matrix, and to boxes that are measured from the origin of `boxes`. */
  enter(instanceMatrix: Mat4, boxes: Float32Array): void {
    const { composite, planes, low, high, scale, offset } = this.#lens;
    this.#fitsF32 = true;
    for (let axis = 0; axis < 4; axis++) {
      this.#pullBack(ROW_LENGTH * axis, composite, axis, 4, instanceMatrix, boxes);
    }
    for (let k = 0; k < planes.length; k++) {
      this.#pullBack(BOUNDARIES + ROW_LENGTH * (FACE_COUNT + k), planes[k], 0, 1, instanceMatrix, boxes);
    }

    // The focus narrows the volume in x and y.
    for (let axis = 0; axis < 2; axis++) {
      const min = Math.max(low[axis], this.#focus[axis]);
      const max = Math.min(high[axis], this.#focus[axis + 2]);
      this.#setFaces(axis, min, max);
    }
    this.#setFaces(2, low[2], high[2]);
    this.#combine(WINDOW_X, 0, scale[0], offset[0]);
    this.#combine(WINDOW_Y, 1, scale[1], offset[1]);
  }

  /**
   * Tests the box that starts at `at`. `pending` holds the tests that its parent has not passed, or else `allTests`.
   * Returns `OUTSIDE`, or the tests that are still pending, which is `INSIDE` where there are none.
   */
  test(boxes: Float32Array, at: number, pending: number): number {
    if (isEmptyBox(boxes, at)) return OUTSIDE;
    if (isUnboundedBox(boxes, at)) return pending;

    // The loop ends once no later boundary is pending.
    for (let boundary = 0; (pending & BOUNDARY_TESTS) >> boundary !== 0; boundary++) {
      const bit = 1 << boundary;
      if (!(pending & bit)) continue;
      const row = BOUNDARIES + ROW_LENGTH * boundary;
      const distance = this.#valueAtCentre(row, boxes, at);
      const radius = this.#radius(row, boxes, at, 0);
      if (distance < -radius) return OUTSIDE;
      // The radius includes F32_ERROR times the terms, so a larger one means that a vertex's sum may overflow f32.
      const cannotOverflow = radius < (F32_ERROR * F32_MAX) / 2;
      if (distance > radius && cannotOverflow) pending &= ~bit;
    }

    if (pending & REGION_TEST) {
      const isInRegion = this.#isInRegion(boxes, at);
      if (isInRegion === false) return OUTSIDE;
      if (isInRegion) pending &= ~REGION_TEST;
    }
    if (!mayHoldInvalid(boxes, at) && this.#fitsF32) pending &= ~VALIDITY_TEST;
    return pending;
  }

  /**
   * Sets a row to a plane of MC, taken back through an instance's matrix and then to the boxes' origin. The plane's
   * coefficients are `source[first]`, `source[first + step]` and so on.
   */
  // eslint-disable-next-line max-params -- It runs for each row of each instance, so it takes no object.
  #pullBack(
    row: number,
    source: ArrayLike<number>,
    first: number,
    step: number,
    instanceMatrix: Mat4,
    boxes: Float32Array,
  ): void {
    const rows = this.#rows;
    let atOrigin = 0;
    let termSizes = 0;
    for (let i = 0; i < 4; i++) {
      let coefficient = 0;
      for (let k = 0; k < 4; k++) coefficient += source[first + step * k] * instanceMatrix[4 * i + k];
      rows[row + i] = coefficient;
      rows[row + ERRORS + i] = F32_ERROR * Math.abs(coefficient);
      this.#fitsF32 &&= Math.abs(coefficient) <= F32_MAX;

      const term = coefficient * boxOrigin(boxes, i);
      atOrigin += term;
      termSizes += Math.abs(term);
    }
    // The constant becomes the plane's value at the origin.
    rows[row + 3] = atOrigin;
    rows[row + ERRORS + 3] = F32_ERROR * (Math.abs(atOrigin) + F64_SHARE * termSizes) + F32_TINY;
  }

  /** Sets a row to a × one clip coordinate + b × clip w. */
  #combine(row: number, axis: number, a: number, b: number): void {
    const rows = this.#rows;
    const clipRow = ROW_LENGTH * axis;
    for (let i = 0; i < 4; i++) {
      rows[row + i] = a * rows[clipRow + i] + b * rows[CLIP_W + i];
      rows[row + ERRORS + i] =
        Math.abs(a) * rows[clipRow + ERRORS + i] + Math.abs(b) * rows[CLIP_W + ERRORS + i];
    }
  }

  /** Sets the rows of the two faces that keep one axis of NPC between `min` and `max`. */
  #setFaces(axis: number, min: number, max: number): void {
    const lowFace = BOUNDARIES + 2 * ROW_LENGTH * axis;
    this.#combine(lowFace, axis, 1, -min);
    this.#combine(lowFace + ROW_LENGTH, axis, -1, max);
  }

  #valueAtCentre(row: number, boxes: Float32Array, at: number): number {
    const rows = this.#rows;
    return (
      rows[row] * boxCentre(boxes, at, 0) +
      rows[row + 1] * boxCentre(boxes, at, 1) +
      rows[row + 2] * boxCentre(boxes, at, 2) +
      rows[row + 3]
    );
  }

  /**
   * The most that (a row - `quotient` × clip w) can differ, at any vertex of a box, from its value at the centre. With
   * a `quotient` of 0 that bounds the row itself. With the row over w at the centre, it serves to bound the row over w.
   */
  #radius(row: number, boxes: Float32Array, at: number, quotient: number): number {
    const rows = this.#rows;
    let radius = rows[row + ERRORS + 3] + Math.abs(quotient) * rows[CLIP_W + ERRORS + 3];
    for (let axis = 0; axis < 3; axis++) {
      const halfEdge = boxHalfEdge(boxes, at, axis);
      const farthest = Math.abs(boxCentre(boxes, at, axis)) + halfEdge;
      const slope = Math.abs(rows[row + axis] - quotient * rows[CLIP_W + axis]);
      const error = rows[row + ERRORS + axis] + Math.abs(quotient) * rows[CLIP_W + ERRORS + axis];
      radius += slope * halfEdge + error * farthest;
    }
    return radius;
  }

  /** True where the region holds all of a box, false where it holds none, and undefined where that is not sure. */
  #isInRegion(boxes: Float32Array, at: number): boolean | undefined {
    const w = this.#valueAtCentre(CLIP_W, boxes, at);
    const minW = w - this.#radius(CLIP_W, boxes, at, 0);
    // A box that is not wholly in front of the eye has no extent in DC.
    if (!(minW > 0)) return undefined;

    const x = this.#valueAtCentre(WINDOW_X, boxes, at) / w;
    const y = this.#valueAtCentre(WINDOW_Y, boxes, at) / w;
    const dx = this.#radius(WINDOW_X, boxes, at, x) / minW;
    const dy = this.#radius(WINDOW_Y, boxes, at, y) / minW;
    if (!(dx + dy < F32_MAX)) return undefined;
    return holdsExtent(this.#region!, x - dx, y - dy, x + dx, y + dy);
  }
}
