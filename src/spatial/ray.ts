// The ray through the cursor, as a test of boxes and of vertices. The ray is where two planes meet: the one on which x
// of DC is the cursor's, and the one on which y is. The tests err only by keeping what is within rounding of it.
import type { Mat4 } from '../math/types.ts';
import type { Cursor } from '../viewing/cursor.ts';
import type { Lens } from '../viewing/lens.ts';
import type { Ranking } from '../viewing/nearness.ts';
import { BOX_ERROR, boxCentre, boxHalfEdge, boxOrigin, isEmptyBox, isUnboundedBox } from './boxes.ts';

/** f64 loses far less of a sum than this share of the sizes of its terms. */
const RAY_ERROR = 2 ** -40;

// A ray keeps five linear functions of a point, each as a row of four coefficients. These say where each row starts.
/** X and Y are the ray's two planes: the distance from the cursor in DC, times clip w. */
const X = 0;
const Y = 4;
/** W is clip w. */
const W = 8;
/** NEARNESS is nearness, times clip w. */
const NEARNESS = 12;
/** TERMS holds the sizes of the terms that went into X and Y, which bound their rounding. */
const TERMS = 16;
const ROWS_LENGTH = 20;

export class Ray {
  readonly ranking: Ranking;
  readonly #lens: Lens;
  readonly #cursor: Cursor;
  // The first rows take a vertex of the current instance, and the second a point that is measured from the boxes'
  // origin. Filling them with a fraction makes them arrays of doubles from the start.
  readonly #vertexRows: number[] = Array(ROWS_LENGTH).fill(0.5);
  readonly #boxRows: number[] = Array(ROWS_LENGTH).fill(0.5);

  constructor(lens: Lens, cursor: Cursor, ranking: Ranking) {
    this.#lens = lens;
    this.#cursor = cursor;
    this.ranking = ranking;
  }

  /** Moves on to an instance with these matrices, and to boxes that are measured from the origin of `boxes`. */
  enter(composite: Mat4, instanceMatrix: Mat4, boxes: Float32Array): void {
    const { ranking } = this;
    const { scale, offset } = this.#lens;
    const rows = this.#vertexRows;
    const dx = offset[0] - this.#cursor.x;
    const dy = offset[1] - this.#cursor.y;
    for (let i = 0; i < 4; i++) {
      const x = scale[0] * composite[4 * i];
      const y = scale[1] * composite[4 * i + 1];
      const z = composite[4 * i + 2];
      const w = composite[4 * i + 3];
      rows[X + i] = x + dx * w;
      rows[Y + i] = y + dy * w;
      rows[W + i] = w;
      rows[NEARNESS + i] = ranking.z * z + ranking.w * w + ranking.modelW * instanceMatrix[4 * i + 3];
      rows[TERMS + i] = Math.abs(x) + Math.abs(y) + (Math.abs(dx) + Math.abs(dy)) * Math.abs(w);
    }

    // For the boxes, each row's constant becomes its value at their origin.
    const boxRows = this.#boxRows;
    for (let row = 0; row < ROWS_LENGTH; row += 4) {
      boxRows[row + 3] = rows[row + 3];
      for (let axis = 0; axis < 3; axis++) {
        const origin = boxOrigin(boxes, axis);
        boxRows[row + axis] = rows[row + axis];
        boxRows[row + 3] += rows[row + axis] * (row === TERMS ? Math.abs(origin) : origin);
      }
    }
  }

  /**
   * Returns a bit for each side of each of the two planes that the xyzw at `at` is surely on. The ray misses a triangle
   * whose corners share a bit.
   */
  sides(points: Float64Array, at: number): number {
    const { abs } = Math;
    const rows = this.#vertexRows;
    const px = points[at];
    const py = points[at + 1];
    const pz = points[at + 2];
    const pw = points[at + 3];
    const x = rows[X] * px + rows[X + 1] * py + rows[X + 2] * pz + rows[X + 3] * pw;
    const y = rows[Y] * px + rows[Y + 1] * py + rows[Y + 2] * pz + rows[Y + 3] * pw;
    const termSizes =
      rows[TERMS] * abs(px) +
      rows[TERMS + 1] * abs(py) +
      rows[TERMS + 2] * abs(pz) +
      rows[TERMS + 3] * abs(pw);
    const error = RAY_ERROR * termSizes;
    // eslint-disable-next-line no-implicit-coercion -- It runs for each corner, and + makes a bit with no branch.
    return +(x < -error) | (+(x > error) << 1) | (+(y < -error) << 2) | (+(y > error) << 3);
  }

  /** An upper bound on the nearness of anything in the box that starts at `at`, or NaN where the ray misses the box. */
  maxNearness(boxes: Float32Array, at: number): number {
    if (isEmptyBox(boxes, at)) return NaN;
    if (isUnboundedBox(boxes, at)) return Infinity;
    const { abs } = Math;
    const rows = this.#boxRows;

    // The box has its centre at (cx, cy, cz). Its half edges are padded by what f32 may have lost of it.
    const cx = boxCentre(boxes, at, 0);
    const cy = boxCentre(boxes, at, 1);
    const cz = boxCentre(boxes, at, 2);
    let hx = boxHalfEdge(boxes, at, 0);
    let hy = boxHalfEdge(boxes, at, 1);
    let hz = boxHalfEdge(boxes, at, 2);
    const padding = BOX_ERROR * (abs(cx) + abs(cy) + abs(cz) + hx + hy + hz);
    hx += padding;
    hy += padding;
    hz += padding;

    // The ray's planes have the normals a and b, and the values x and y at the centre. Its direction is a × b.
    const ax = rows[X];
    const ay = rows[X + 1];
    const az = rows[X + 2];
    const bx = rows[Y];
    const by = rows[Y + 1];
    const bz = rows[Y + 2];
    const x = ax * cx + ay * cy + az * cz + rows[X + 3];
    const y = bx * cx + by * cy + bz * cz + rows[Y + 3];
    const alongX = abs(ay * bz - az * by);
    const alongY = abs(az * bx - ax * bz);
    const alongZ = abs(ax * by - ay * bx);

    // A line misses a box when one of the three planes through it that are parallel to an edge does.
    const error = RAY_ERROR * rows[TERMS + 3];
    if (abs(x * bx - y * ax) > alongZ * hy + alongY * hz + error * (abs(ax) + abs(bx))) return NaN;
    if (abs(x * by - y * ay) > alongZ * hx + alongX * hz + error * (abs(ay) + abs(by))) return NaN;
    if (abs(x * bz - y * az) > alongY * hx + alongX * hy + error * (abs(az) + abs(bz))) return NaN;

    // A box behind the eye is missed, and one that reaches the eye's plane has no bound.
    const wError = RAY_ERROR * abs(this.#vertexRows[W + 3]);
    const w = rows[W] * cx + rows[W + 1] * cy + rows[W + 2] * cz + rows[W + 3];
    const wRadius = abs(rows[W]) * hx + abs(rows[W + 1]) * hy + abs(rows[W + 2]) * hz + wError;
    if (!(w > wRadius)) return w < -wRadius ? NaN : Infinity;

    // The bound is the nearness at the centre, plus the most that it can change within the box.
    const nearness =
      (rows[NEARNESS] * cx + rows[NEARNESS + 1] * cy + rows[NEARNESS + 2] * cz + rows[NEARNESS + 3]) / w;
    const spread =
      abs(rows[NEARNESS] - nearness * rows[W]) * hx +
      abs(rows[NEARNESS + 1] - nearness * rows[W + 1]) * hy +
      abs(rows[NEARNESS + 2] - nearness * rows[W + 2]) * hz;
    const rounding =
      RAY_ERROR * (abs(this.#vertexRows[NEARNESS + 3]) + abs(nearness * this.#vertexRows[W + 3]));
    return nearness + (spread + rounding) / (w - wRadius);
  }
}
