// Sums up a block of vertices. Where the block lies in the SIMD kernel's memory, assembly/scan.ts does the work.
import { countBits, lowestBit } from '../geometry/bit-set.ts';
import type { FloatArray } from '../geometry/outputs.ts';
import type { Extent } from '../viewing/extent.ts';
import type { Block } from './collector.ts';

function isInExtent(extent: Extent, x: number, y: number): boolean {
  return x >= extent[0] && y >= extent[1] && x <= extent[2] && y <= extent[3];
}

/** Returns an extent that holds all within a radius of a place in DC, with a unit to spare for rounding. */
export function extentAround(x: number, y: number, radius: number): Extent {
  const reach = radius + 1;
  return [x - reach, y - reach, x + reach, y + reach];
}

/**
 * Marks the vertices of a block that are inside the volume, and in `extent` if there is one. Vertex i of the block has
 * bit i % 32 of word i / 32. The words are the caller's until the next call.
 */
export function markInside({ count, codes, window, simd }: Block, extent?: Extent): Int32Array {
  const wordCount = Math.ceil(count / 32);
  if (simd) {
    simd.run.markInside(count);
    if (extent) simd.run.keepInExtent(count, extent[0], extent[1], extent[2], extent[3]);
    return new Int32Array(simd.bytes.buffer, simd.constants.marks, wordCount);
  }

  const marks = new Int32Array(wordCount);
  for (let i = 0; i < count; i++) {
    if (codes[i] !== 0) continue;
    if (!extent || isInExtent(extent, window[4 * i], window[4 * i + 1])) marks[i >>> 5] |= 1 << (i & 31);
  }
  return marks;
}

/** Whether every vertex of a block is inside the volume. */
export function isAllInside(block: Block): boolean {
  const marks = markInside(block);
  let insideCount = 0;
  for (let word = 0; word < marks.length; word++) insideCount += countBits(marks[word]);
  return insideCount === block.count;
}

/** Visits, in order, the vertices that `markInside` marks, by their numbers in the block. */
export function forEachInside(block: Block, extent: Extent, visit: (i: number) => void): void {
  const marks = markInside(block, extent);
  for (let word = 0; word < marks.length; word++) {
    // Each turn takes the lowest bit off.
    for (let bits = marks[word]; bits !== 0; bits &= bits - 1) visit(32 * word + lowestBit(bits));
  }
}

/** Grows a box of DC to hold the vertices of a block that are inside the volume. It is its least xyzw and its greatest. */
export function growBox({ count, codes, window, simd }: Block, box: FloatArray): void {
  if (simd) {
    const boxAt = simd.constants.box / 4;
    for (let i = 0; i < 8; i++) simd.floats[boxAt + i] = box[i];
    simd.run.growBox(count);
    for (let i = 0; i < 8; i++) box[i] = simd.floats[boxAt + i];
    return;
  }

  for (let i = 0; i < count; i++) {
    if (codes[i] !== 0) continue;
    for (let axis = 0; axis < 3; axis++) {
      const value = window[4 * i + axis];
      if (value < box[axis]) box[axis] = value;
      if (value > box[4 + axis]) box[4 + axis] = value;
    }
  }
}
