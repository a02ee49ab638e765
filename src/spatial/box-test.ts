// Where a box of a spatial index lies in a view. Its answers hold for every vertex in the box, however f32 rounds that.
// shaders/common/spatial/box.wgsl and shaders/kernels/region-leaves.wgsl do the same on the GPU.
import type { Mat4 } from '../math/types.ts';
import { FACES } from '../viewing/centre.ts';
import { F32_MAX, F32_TINY } from '../viewing/clip-code.ts';
import type { Extent } from '../viewing/extent.ts';
import type { Lens } from '../viewing/lens.ts';
import { holdsExtent, type Region } from '../viewing/region.ts';

/** Of the terms of a sum: far more than f32 loses of it; and what f64 loses, as a share of that. */
const [SLACK, IN_F64] = [2 ** -18, 2 ** -26];

/** A row is a plane of the boxes' own coordinates, and then the most that each of its entries can be off. */
const ROW = 8;
/** The rows: the composite's four; x and y of DC, times w; and the boundaries. */
const [W, X, Y, BOUNDARIES] = [3 * ROW, 4 * ROW, 5 * ROW, 6 * ROW];

/** What is still in doubt about a box is a bit for each boundary, and these two. */
const [IN_REGION, VALID] = [1 << 14, 1 << 15];
export const [OUTSIDE, INSIDE] = [-1, 0];

export class BoxTest {
  /** All that is in doubt before any box has been tested. */
  readonly allTests: number;
  readonly #lens: Lens;
  readonly #focus: Extent;
  readonly #region?: Region;
  readonly #rows: number[];
  #fitsF32 = true;

  /** `focus` is the extent of NPC that matters. */
  constructor(lens: Lens, focus: Extent, region?: Region) {
    const boundaries = FACES + lens.planes.length;
    this.allTests = ((1 << boundaries) - 1) | (region ? IN_REGION : 0) | VALID;
    this.#lens = lens;
    this.#focus = focus;
    this.#region = region;
    this.#rows = Array(BOUNDARIES + ROW * boundaries).fill(0.5);
  }

  /** Takes a plane of MC back through an instance's matrix, and then to the origin that the boxes are measured from. */
  #place(
    row: number,
    plane: ArrayLike<number>,
    at: number,
    step: number,
    m: Mat4,
    origin: Float32Array,
  ): void {
    const rows = this.#rows;
    let [height, size] = [0, 0];
    for (let i = 0; i < 4; i++) {
      let entry = 0;
      for (let k = 0; k < 4; k++) entry += plane[at + step * k] * m[4 * i + k];
      rows[row + i] = entry;
      rows[row + 4 + i] = SLACK * Math.abs(entry);
      height += entry * origin[i];
      size += Math.abs(entry * origin[i]);
      this.#fitsF32 &&= Math.abs(entry) <= F32_MAX;
    }
    rows[row + 3] = height;
    rows[row + 7] = SLACK * (Math.abs(height) + IN_F64 * size) + F32_TINY;
  }

  /** Sets a row to a times that of an axis, plus b times that of w. */
  #mix(row: number, axis: number, a: number, b: number): void {
    const rows = this.#rows;
    for (let i = 0; i < 4; i++) {
      rows[row + i] = a * rows[ROW * axis + i] + b * rows[W + i];
      rows[row + 4 + i] = Math.abs(a) * rows[ROW * axis + 4 + i] + Math.abs(b) * rows[W + 4 + i];
    }
  }

  /** Goes on to an instance, and an index whose `boxes` start with their origin. */
  enter(placement: Mat4, boxes: Float32Array): void {
    const { composite, planes, low, high, scale, offset } = this.#lens;
    this.#fitsF32 = true;
    for (let axis = 0; axis < 4; axis++) this.#place(ROW * axis, composite, axis, 4, placement, boxes);
    planes.forEach((plane, k) => this.#place(BOUNDARIES + ROW * (FACES + k), plane, 0, 1, placement, boxes));
    for (let axis = 0; axis < 3; axis++) {
      const least = axis < 2 ? Math.max(low[axis], this.#focus[axis]) : low[axis];
      const most = axis < 2 ? Math.min(high[axis], this.#focus[axis + 2]) : high[axis];
      this.#mix(BOUNDARIES + 2 * ROW * axis, axis, 1, -least);
      this.#mix(BOUNDARIES + 2 * ROW * axis + ROW, axis, -1, most);
      if (axis < 2) this.#mix(X + ROW * axis, axis, scale[axis], offset[axis]);
    }
  }

  /** A row's value at the middle of a box. */
  #height(row: number, boxes: Float32Array, at: number): number {
    const r = this.#rows;
    return r[row] * boxes[at] + r[row + 1] * boxes[at + 1] + r[row + 2] * boxes[at + 2] + r[row + 3];
  }

  /** How far from that a row's value can be at a vertex of the box; or the value of that row less `lean` times w. */
  #radius(row: number, boxes: Float32Array, at: number, lean: number): number {
    const r = this.#rows;
    let radius = r[row + 7] + Math.abs(lean) * r[W + 7];
    for (let i = 0; i < 3; i++) {
      const half = boxes[at + 4 + i];
      const error = r[row + 4 + i] + Math.abs(lean) * r[W + 4 + i];
      radius += Math.abs(r[row + i] - lean * r[W + i]) * half + error * (Math.abs(boxes[at + i]) + half);
    }
    return radius;
  }

  /** Whether the region holds all of a box or none. It cannot say of one that is not wholly in front of the eye. */
  #isHeld(boxes: Float32Array, at: number): boolean | undefined {
    const w = this.#height(W, boxes, at);
    const nearest = w - this.#radius(W, boxes, at, 0);
    if (!(nearest > 0)) return undefined;
    // prettier-ignore
    const x = this.#height(X, boxes, at) / w, dx = this.#radius(X, boxes, at, x) / nearest,
      y = this.#height(Y, boxes, at) / w, dy = this.#radius(Y, boxes, at, y) / nearest;
    return dx + dy < F32_MAX ? holdsExtent(this.#region!, x - dx, y - dy, x + dx, y + dy) : undefined;
  }

  /**
   * Tests the box that starts at `at` for what was in doubt about one that holds it. Returns what is still in doubt,
   * which is `INSIDE` where every vertex has code 0 and is in the region; or `OUTSIDE`.
   */
  test(boxes: Float32Array, at: number, doubts: number): number {
    if (boxes[at + 7] !== 0) return boxes[at + 7] > 0 ? doubts : OUTSIDE;
    for (let bit = 1, row = BOUNDARIES; bit <= (doubts & (IN_REGION - 1)); bit <<= 1, row += ROW) {
      if (!(doubts & bit)) continue;
      const [height, radius] = [this.#height(row, boxes, at), this.#radius(row, boxes, at, 0)];
      if (height < -radius) return OUTSIDE;
      if (height > radius && radius < (SLACK * F32_MAX) / 2) doubts ^= bit;
    }
    const isHeld = doubts & IN_REGION ? this.#isHeld(boxes, at) : true;
    if (isHeld === false) return OUTSIDE;
    return doubts & ~((isHeld ? IN_REGION : 0) | (boxes[at + 3] === 0 && this.#fitsF32 ? VALID : 0));
  }
}
