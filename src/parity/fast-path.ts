// The fast path of `verify`: the whole vertex pass and its error bounds in one loop. Its bounds leave out small terms,
// so they are never wider than the full ones. It can only pass a vertex. Any other gets the full test in vertices.ts.
import type { Column } from '../geometry/column.ts';
import { createDecoder, requireArray } from '../geometry/decode.ts';
import { ClipCode, F32_MAX, F32_TINY } from '../viewing/clip-code.ts';
import { DIVIDE_ULPS, ULP, UNCHECKED_PIXELS } from './error-bounds.ts';
import type { ExpectedVertex } from './expected-vertex.ts';
import type { ActualOutputs } from './verification.ts';

export const FAST_BLOCK_VERTICES = 4096;

/** Up to `FAST_BLOCK_VERTICES` positions of one instance. Position i starts at `values[offset + i * stride]`. */
export interface PositionBlock {
  values: ArrayLike<number>;
  offset: number;
  stride: number;
  components: number;
  count: number;
}

/** Returns a function that reads a block of positions. f32 data is read where it lies, and any other is decoded. */
export function createBlockReader(column: Column): (first: number, count: number) => PositionBlock {
  const { kind, bytes, offset, stride, components } = column;
  const data = requireArray(column);
  const isF32 = kind === 'float' && bytes === 4;
  const isAligned = data.byteOffset % 4 === 0 && offset % 4 === 0 && stride % 4 === 0;
  if (isF32 && isAligned && components > 1) {
    const values = new Float32Array(data.buffer, data.byteOffset, Math.floor(data.byteLength / 4));
    return (first, count) => ({
      values,
      offset: (offset + first * stride) / 4,
      stride: stride / 4,
      components,
      count,
    });
  }

  const decode = createDecoder(column);
  const values = new Float64Array(4 * FAST_BLOCK_VERTICES);
  return (first, count) => {
    decode(first, count, values);
    return { values, offset: 0, stride: 4, components: 4, count };
  };
}

/* eslint-disable max-params, max-lines-per-function, no-implicit-coercion --
   This loop sees every vertex. It keeps everything in locals, calls nothing, and uses `+` on a comparison to get 0 or 1
   without a branch. */

/**
 * Returns the index of the first vertex of a block, from `start` on, that is not plainly right; or the block's count.
 * A vertex is plainly right if its code is the reference's own, and its errors are at most `maxRatio` of their bounds.
 * `firstVertex` is the number of the block's first vertex in the outputs.
 */
export function skipCorrectVertices(
  expected: ExpectedVertex,
  { values, offset, stride, components, count }: PositionBlock,
  { clip, codes, ndc, window }: ActualOutputs,
  firstVertex: number,
  start: number,
  maxRatio: number,
): number {
  const { abs } = Math;
  const { composite, errorMatrix, lens, planes } = expected;
  const { lowZBit, highZBit } = lens;
  const { fixed, perNdc } = expected.projected.viewportError;

  // The matrices are unpacked a column to a line. An array pattern would run an iterator.
  const { 0: m0, 1: m1, 2: m2, 3: m3 } = composite;
  const { 4: m4, 5: m5, 6: m6, 7: m7 } = composite;
  const { 8: m8, 9: m9, 10: m10, 11: m11 } = composite;
  const { 12: m12, 13: m13, 14: m14, 15: m15 } = composite;
  const { 0: e0, 1: e1, 2: e2, 3: e3 } = errorMatrix;
  const { 4: e4, 5: e5, 6: e6, 7: e7 } = errorMatrix;
  const { 8: e8, 9: e9, 10: e10, 11: e11 } = errorMatrix;
  const { 12: e12, 13: e13, 14: e14, 15: e15 } = errorMatrix;

  // These come from plain arrays. The `+` tells the compiler, ahead of the loop, that each is a number.
  const lowX = +lens.low[0];
  const lowY = +lens.low[1];
  const lowZ = +lens.low[2];
  const highX = +lens.high[0];
  const highY = +lens.high[1];
  const highZ = +lens.high[2];
  const scaleX = +lens.scale[0];
  const scaleY = +lens.scale[1];
  const scaleZ = +lens.scale[2];
  const offsetX = +lens.offset[0];
  const offsetY = +lens.offset[1];
  const offsetZ = +lens.offset[2];
  const fixedX = +fixed[0];
  const fixedY = +fixed[1];
  const fixedZ = +fixed[2];
  const perNdcX = +perNdc[0];
  const perNdcY = +perNdc[1];
  const perNdcZ = +perNdc[2];

  // No partial sum can overflow for a vertex whose magnitudes add up to less than this.
  const safeMagnitude = F32_MAX / 2 / expected.largestEntry;
  // A vertex whose error in pixels is above this may be unchecked. The quarter leaves room for the terms left out.
  const maxPixelError = UNCHECKED_PIXELS / 4 - (fixedX + fixedY);
  const divideError = DIVIDE_ULPS * ULP;
  const minW = F32_TINY;
  const planeCount = planes.length;

  for (let i = start; i < count; i++) {
    const from = offset + i * stride;
    const x = values[from];
    const y = values[from + 1];
    const z = components > 2 ? values[from + 2] : 0;
    const w = components > 3 ? values[from + 3] : 1;
    if (!(abs(x) + abs(y) + abs(z) + abs(w) < safeMagnitude)) return i;

    const clipX = m0 * x + m4 * y + m8 * z + m12 * w;
    const clipY = m1 * x + m5 * y + m9 * z + m13 * w;
    const clipZ = m2 * x + m6 * y + m10 * z + m14 * w;
    const clipW = m3 * x + m7 * y + m11 * z + m15 * w;
    const clipErrorX = e0 * abs(x) + e4 * abs(y) + e8 * abs(z) + e12 * abs(w);
    const clipErrorY = e1 * abs(x) + e5 * abs(y) + e9 * abs(z) + e13 * abs(w);
    const clipErrorZ = e2 * abs(x) + e6 * abs(y) + e10 * abs(z) + e14 * abs(w);
    const clipErrorW = e3 * abs(x) + e7 * abs(y) + e11 * abs(z) + e15 * abs(w);
    if (!(abs(clipW) > minW)) return i;

    if (codes) {
      // The shifts are those of LEFT, RIGHT, BOTTOM and TOP, and the clip planes' bits start at bit 8.
      let code = +(clipX < lowX * clipW);
      code |= +(clipX > highX * clipW) << 1;
      code |= +(clipY < lowY * clipW) << 2;
      code |= +(clipY > highY * clipW) << 3;
      code |= +(clipZ < lowZ * clipW) * lowZBit;
      code |= +(clipZ > highZ * clipW) * highZBit;
      code |= +(clipW < 0) * ClipCode.BEHIND;
      for (let k = 0; k < planeCount; k++) {
        const plane = planes[k];
        const distance = plane[0] * x + plane[1] * y + plane[2] * z + plane[3] * w;
        code |= +(distance < 0) << (8 + k);
      }
      if (codes[firstVertex + i] !== code) return i;
    }

    const at = 4 * (firstVertex + i);
    if (clip) {
      if (!(abs(clip[at] - clipX) <= maxRatio * clipErrorX)) return i;
      if (!(abs(clip[at + 1] - clipY) <= maxRatio * clipErrorY)) return i;
      if (!(abs(clip[at + 2] - clipZ) <= maxRatio * clipErrorZ)) return i;
      if (!(abs(clip[at + 3] - clipW) <= maxRatio * clipErrorW)) return i;
    }

    // Behind the eye, `inFront` is 0, which makes every expected value and every bound 0.
    const inFront = +(clipW > 0);
    const inverseW = inFront / clipW;
    const ndcX = clipX * inverseW;
    const ndcY = clipY * inverseW;
    const ndcZ = clipZ * inverseW;
    const relativeError = clipErrorW * inverseW + divideError;
    const ndcErrorX = clipErrorX * inverseW + abs(ndcX) * relativeError;
    const ndcErrorY = clipErrorY * inverseW + abs(ndcY) * relativeError;
    const ndcErrorZ = clipErrorZ * inverseW + abs(ndcZ) * relativeError;
    const inverseWTolerance = maxRatio * inverseW * relativeError;

    // The full test must count a vertex in view whose bound is too wide to mean much.
    if (abs(scaleX) * ndcErrorX + abs(scaleY) * ndcErrorY > maxPixelError) {
      if (ndcX >= lowX && ndcX <= highX && ndcY >= lowY && ndcY <= highY) return i;
    }

    if (ndc) {
      if (!(abs(ndc[at] - ndcX) <= maxRatio * ndcErrorX)) return i;
      if (!(abs(ndc[at + 1] - ndcY) <= maxRatio * ndcErrorY)) return i;
      if (!(abs(ndc[at + 2] - ndcZ) <= maxRatio * ndcErrorZ)) return i;
      if (!(abs(ndc[at + 3] - inverseW) <= inverseWTolerance)) return i;
    }

    if (window) {
      const windowX = ndcX * scaleX + inFront * offsetX;
      const windowY = ndcY * scaleY + inFront * offsetY;
      const windowZ = ndcZ * scaleZ + inFront * offsetZ;
      const windowErrorX = abs(scaleX) * ndcErrorX + inFront * fixedX + perNdcX * abs(ndcX);
      const windowErrorY = abs(scaleY) * ndcErrorY + inFront * fixedY + perNdcY * abs(ndcY);
      const windowErrorZ = abs(scaleZ) * ndcErrorZ + inFront * fixedZ + perNdcZ * abs(ndcZ);
      if (!(abs(window[at] - windowX) <= maxRatio * windowErrorX)) return i;
      if (!(abs(window[at + 1] - windowY) <= maxRatio * windowErrorY)) return i;
      if (!(abs(window[at + 2] - windowZ) <= maxRatio * windowErrorZ)) return i;
      if (!(abs(window[at + 3] - inverseW) <= inverseWTolerance)) return i;
    }
  }
  return count;
}
