// The ray through the cursor, as a test of boxes and of vertices. It is where two planes meet: those on which x and y of
// DC are the cursor's. It errs only by keeping what is within rounding of it.
import type { Mat4 } from '../math/types.ts';
import type { PickQuery } from '../cpu/hit.ts';

/** Far more than f32 loses of a box, and than f64 loses of a sum of terms. */
const [IN_F32, IN_F64] = [2 ** -20, 2 ** -40];

/** Where each plane's four entries start: the two of the ray; clip w; the numerator of nearness; and the sizes of the terms of the first two. */
const [X, Y, W, NEARNESS, TERMS] = [0, 4, 8, 12, 16];

export class Ray {
  readonly #query: PickQuery;
  /** Of an instance's own coordinates; and the same, of those that its boxes are measured in. */
  readonly #planes: number[] = Array(20).fill(0.5);
  readonly #shifted: number[] = Array(20).fill(0.5);

  constructor(query: PickQuery) {
    this.#query = query;
  }

  /** Goes on to the tracer's instance, and an index whose `boxes` start with their origin. */
  enter(composite: Mat4, placement: Mat4, boxes: Float32Array): void {
    const { tracer, cursor, ranking } = this.#query;
    const [{ scale, offset }, planes, shifted] = [tracer.lens, this.#planes, this.#shifted];
    const [dx, dy] = [offset[0] - cursor.x, offset[1] - cursor.y];
    for (let i = 0; i < 4; i++) {
      // prettier-ignore
      const x = scale[0] * composite[4 * i], y = scale[1] * composite[4 * i + 1], w = composite[4 * i + 3];
      planes[X + i] = x + dx * w;
      planes[Y + i] = y + dy * w;
      planes[W + i] = w;
      planes[NEARNESS + i] =
        ranking.z * composite[4 * i + 2] + ranking.w * w + ranking.modelW * placement[4 * i + 3];
      planes[TERMS + i] = Math.abs(x) + Math.abs(y) + (Math.abs(dx) + Math.abs(dy)) * Math.abs(w);
    }
    for (let at = 0; at <= TERMS; at += 4) {
      shifted[at + 3] = planes[at + 3];
      for (let i = 0; i < 3; i++) {
        shifted[at + i] = planes[at + i];
        shifted[at + 3] += planes[at + i] * (at === TERMS ? Math.abs(boxes[i]) : boxes[i]);
      }
    }
  }

  /** A bit for each side of each of the two planes that the vertex that starts at `at` is surely on. */
  sidesOf(points: Float64Array, at: number): number {
    const [r, { abs }] = [this.#planes, Math];
    // prettier-ignore
    const a = points[at], b = points[at + 1], c = points[at + 2], d = points[at + 3],
      x = r[X] * a + r[X + 1] * b + r[X + 2] * c + r[X + 3] * d,
      y = r[Y] * a + r[Y + 1] * b + r[Y + 2] * c + r[Y + 3] * d,
      error = IN_F64 * (r[TERMS] * abs(a) + r[TERMS + 1] * abs(b) + r[TERMS + 2] * abs(c) + r[TERMS + 3] * abs(d));
    return +(x < -error) | (+(x > error) << 1) | (+(y < -error) << 2) | (+(y > error) << 3);
  }

  /** About the greatest nearness in the box that starts at `at`, and no less; or NaN where the ray misses it. */
  meet(boxes: Float32Array, at: number): number {
    if (boxes[at + 7] !== 0) return boxes[at + 7] > 0 ? Infinity : NaN;
    const [r, { abs }] = [this.#shifted, Math];
    // prettier-ignore
    const mx = boxes[at], my = boxes[at + 1], mz = boxes[at + 2],
      pad = IN_F32 * (abs(mx) + abs(my) + abs(mz) + boxes[at + 4] + boxes[at + 5] + boxes[at + 6]),
      hx = boxes[at + 4] + pad, hy = boxes[at + 5] + pad, hz = boxes[at + 6] + pad,
      x = r[X] * mx + r[X + 1] * my + r[X + 2] * mz + r[X + 3],
      y = r[Y] * mx + r[Y + 1] * my + r[Y + 2] * mz + r[Y + 3],
      error = IN_F64 * r[TERMS + 3];
    // A line misses a box when a plane through it that is parallel to an edge does. (u, v, t) is its direction.
    // prettier-ignore
    const u = abs(r[X + 1] * r[Y + 2] - r[X + 2] * r[Y + 1]), v = abs(r[X + 2] * r[Y] - r[X] * r[Y + 2]), t = abs(r[X] * r[Y + 1] - r[X + 1] * r[Y]);
    if (abs(x * r[Y] - y * r[X]) > t * hy + v * hz + error * (abs(r[X]) + abs(r[Y]))) return NaN;
    if (abs(x * r[Y + 1] - y * r[X + 1]) > t * hx + u * hz + error * (abs(r[X + 1]) + abs(r[Y + 1])))
      return NaN;
    if (abs(x * r[Y + 2] - y * r[X + 2]) > v * hx + u * hy + error * (abs(r[X + 2]) + abs(r[Y + 2])))
      return NaN;

    const w = r[W] * mx + r[W + 1] * my + r[W + 2] * mz + r[W + 3];
    const depth =
      abs(r[W]) * hx + abs(r[W + 1]) * hy + abs(r[W + 2]) * hz + IN_F64 * abs(this.#planes[W + 3]);
    if (!(w > depth)) return w < -depth ? NaN : Infinity;
    const n = (r[NEARNESS] * mx + r[NEARNESS + 1] * my + r[NEARNESS + 2] * mz + r[NEARNESS + 3]) / w;
    // prettier-ignore
    const spread = abs(r[NEARNESS] - n * r[W]) * hx + abs(r[NEARNESS + 1] - n * r[W + 1]) * hy + abs(r[NEARNESS + 2] - n * r[W + 2]) * hz;
    const rounding = IN_F64 * (abs(this.#planes[NEARNESS + 3]) + abs(n * this.#planes[W + 3]));
    return n + (spread + rounding) / (w - depth);
  }
}
