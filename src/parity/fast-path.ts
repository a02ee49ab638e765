// The fast path of `verify`. It can only pass a vertex; whatever it doubts goes to the full check in vertices.ts.
import type { Column } from '../geometry/column.ts';
import { requireArray, createDecoder } from '../geometry/decode.ts';

import { ClipCode, F32_MAX, F32_TINY } from '../viewing/clip-code.ts';
import type { ActualOutputs } from './verification.ts';
import { UNCHECKED_PIXELS, DIVIDE, ULP } from './error-bounds.ts';
import type { Expectation } from './expectation.ts';

export const BLOCK = 4096;

/** Positions as numbers that lie `step` apart from `at` on. */
export interface PositionBlock {
  values: ArrayLike<number>;
  at: number;
  step: number;
  components: number;
}

/** f32 data is read where it lies. Any other format is decoded a block at a time. */
export function blockReader(column: Column): (first: number, count: number) => PositionBlock {
  const { kind, bytes, offset, stride, components } = column;
  const data = requireArray(column);
  if (kind === 'float' && bytes === 4 && components > 1 && (data.byteOffset | offset | stride) % 4 === 0) {
    const values = new Float32Array(data.buffer, data.byteOffset, Math.floor(data.byteLength / 4));
    return (first) => ({ values, at: (offset + first * stride) / 4, step: stride / 4, components });
  }
  const [decode, values] = [createDecoder(column), new Float64Array(4 * BLOCK)];
  return (first, count) => {
    decode(first, count, values);
    return { values, at: 0, step: 4, components: 4 };
  };
}

/**
 * Passes over vertices `from` to `count - 1` of a block that starts at output vertex `base`, and stops at the first
 * that is not plainly right: its code the reference's own, and its errors at most `share` of their bounds. The
 * bounds here leave out small terms, so they are never wider than the full ones. Everything is kept in locals.
 */
export function firstDoubtful(
  expected: Expectation,
  { values, at, step, components }: PositionBlock,
  { clip, codes, ndc, window }: ActualOutputs,
  base: number,
  from: number,
  count: number,
  share: number,
): number {
  const { composite: m, errorMatrix: e, lens, planes } = expected;
  const { low, high, scale, offset, lowZBit, highZBit } = lens;
  const { fixed, growing } = expected.projected.slack;
  // prettier-ignore
  const m0 = m[0], m1 = m[1], m2 = m[2], m3 = m[3], m4 = m[4], m5 = m[5], m6 = m[6], m7 = m[7],
    m8 = m[8], m9 = m[9], m10 = m[10], m11 = m[11], m12 = m[12], m13 = m[13], m14 = m[14], m15 = m[15],
    e0 = e[0], e1 = e[1], e2 = e[2], e3 = e[3], e4 = e[4], e5 = e[5], e6 = e[6], e7 = e[7],
    e8 = e[8], e9 = e[9], e10 = e[10], e11 = e[11], e12 = e[12], e13 = e[13], e14 = e[14], e15 = e[15],
    lowX = +low[0], lowY = +low[1], lowZ = +low[2], highX = +high[0], highY = +high[1], highZ = +high[2],
    scaleX = +scale[0], scaleY = +scale[1], scaleZ = +scale[2],
    offsetX = +offset[0], offsetY = +offset[1], offsetZ = +offset[2],
    fixedX = +fixed[0], fixedY = +fixed[1], fixedZ = +fixed[2],
    growingX = +growing[0], growingY = +growing[1], growingZ = +growing[2],
    blur = fixedX + fixedY - UNCHECKED_PIXELS / 4,
    safeSize = F32_MAX / 2 / expected.largestEntry, division = DIVIDE * ULP, tiny = F32_TINY, planeCount = planes.length;
  const { abs } = Math;

  for (let i = from; i < count; i++) {
    const p = at + i * step;
    const x = values[p];
    const y = values[p + 1];
    const z = components > 2 ? values[p + 2] : 0;
    const w = components > 3 ? values[p + 3] : 1;
    if (!(abs(x) + abs(y) + abs(z) + abs(w) < safeSize)) return i;

    const cx = m0 * x + m4 * y + m8 * z + m12 * w;
    const cy = m1 * x + m5 * y + m9 * z + m13 * w;
    const cz = m2 * x + m6 * y + m10 * z + m14 * w;
    const cw = m3 * x + m7 * y + m11 * z + m15 * w;
    const ex = e0 * abs(x) + e4 * abs(y) + e8 * abs(z) + e12 * abs(w);
    const ey = e1 * abs(x) + e5 * abs(y) + e9 * abs(z) + e13 * abs(w);
    const ez = e2 * abs(x) + e6 * abs(y) + e10 * abs(z) + e14 * abs(w);
    const ew = e3 * abs(x) + e7 * abs(y) + e11 * abs(z) + e15 * abs(w);
    if (!(abs(cw) > tiny)) return i;

    if (codes) {
      let code =
        +(cx < lowX * cw) | (+(cx > highX * cw) << 1) | (+(cy < lowY * cw) << 2) | (+(cy > highY * cw) << 3);
      code |= (+(cz < lowZ * cw) * lowZBit) | (+(cz > highZ * cw) * highZBit) | (+(cw < 0) * ClipCode.BEHIND);
      for (let k = 0; k < planeCount; k++) {
        const plane = planes[k];
        code |= +(plane[0] * x + plane[1] * y + plane[2] * z + plane[3] * w < 0) << (8 + k);
      }
      if (codes[base + i] !== code) return i;
    }

    const o = 4 * (base + i);
    if (clip) {
      if (!(abs(clip[o] - cx) <= share * ex && abs(clip[o + 1] - cy) <= share * ey)) return i;
      if (!(abs(clip[o + 2] - cz) <= share * ez && abs(clip[o + 3] - cw) <= share * ew)) return i;
    }
    // Behind the eye, `front` makes every wanted value and every bound 0.
    const front = +(cw > 0);
    const q = front / cw;
    const nx = cx * q;
    const ny = cy * q;
    const nz = cz * q;
    const relative = ew * q + division;
    const bx = ex * q + abs(nx) * relative;
    const by = ey * q + abs(ny) * relative;
    const bz = ez * q + abs(nz) * relative;
    const bq = share * q * relative;
    // The full check counts a vertex in view whose bound is too wide to mean much.
    if (
      abs(scaleX) * bx + abs(scaleY) * by + blur > 0 &&
      nx >= lowX &&
      nx <= highX &&
      ny >= lowY &&
      ny <= highY
    )
      return i;
    if (ndc) {
      if (!(abs(ndc[o] - nx) <= share * bx && abs(ndc[o + 1] - ny) <= share * by)) return i;
      if (!(abs(ndc[o + 2] - nz) <= share * bz && abs(ndc[o + 3] - q) <= bq)) return i;
    }
    if (window) {
      const dx = abs(window[o] - (nx * scaleX + front * offsetX));
      const dy = abs(window[o + 1] - (ny * scaleY + front * offsetY));
      const dz = abs(window[o + 2] - (nz * scaleZ + front * offsetZ));
      if (!(dx <= share * (abs(scaleX) * bx + front * fixedX + growingX * abs(nx)))) return i;
      if (!(dy <= share * (abs(scaleY) * by + front * fixedY + growingY * abs(ny)))) return i;
      if (!(dz <= share * (abs(scaleZ) * bz + front * fixedZ + growingZ * abs(nz)))) return i;
      if (!(abs(window[o + 3] - q) <= bq)) return i;
    }
  }
  return count;
}
