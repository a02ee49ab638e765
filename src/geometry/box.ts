// Checks or measures the box that stands for a mesh when whole instances are culled.
import { checkNumbers, checkObject } from '../math/check.ts';
import { fail, refuse } from '../math/error.ts';
import type { Box } from '../math/types.ts';
import { F32_MAX } from '../viewing/clip-code.ts';
import type { Column } from './column.ts';
import { createDecoder } from './decode.ts';

/** Positions are decoded this many at a time. */
const BLOCK_SIZE = 256;

/** Checks `geometry.box` and copies it. The box may be flat, or a single point. */
export function checkAndCopyBox(box: Box): Box {
  checkObject(box, 'box');
  const min = Array.from(checkNumbers(box.min, 3, 'box.min'));
  const max = Array.from(checkNumbers(box.max, 3, 'box.max'));
  for (let axis = 0; axis < 3; axis++) {
    if (min[axis] > max[axis]) {
      refuse(`box.min[${axis}]`, min[axis], `at most box.max[${axis}], ${max[axis]}`, 'invalid-volume');
    }
  }
  return { min, max };
}

/** Whether the xyzw that starts at `xyzw[at]` has no NaN, and fits f32. */
function isValidPosition(xyzw: Float64Array, at: number): boolean {
  const size = Math.max(
    Math.abs(xyzw[at]),
    Math.abs(xyzw[at + 1]),
    Math.abs(xyzw[at + 2]),
    Math.abs(xyzw[at + 3]),
  );
  return size <= F32_MAX;
}

/** Measures the box round the valid positions of a column. The result is null where there are none. */
export function measureBox(positions: Column): Box | null {
  const { count } = positions;
  const decode = createDecoder(positions);
  const block = new Float64Array(4 * Math.min(BLOCK_SIZE, count));
  const min = [Infinity, Infinity, Infinity];
  const max = [-Infinity, -Infinity, -Infinity];
  for (let first = 0; first < count; first += BLOCK_SIZE) {
    const blockCount = Math.min(BLOCK_SIZE, count - first);
    decode(first, blockCount, block);
    for (let i = 0; i < blockCount; i++) {
      if (!isValidPosition(block, 4 * i)) continue;
      const w = block[4 * i + 3];
      if (w <= 0) {
        fail(
          'invalid-geometry',
          `Vertex ${first + i} has a w of ${w}, so no box can be measured. Pass geometry.box.`,
        );
      }
      for (let axis = 0; axis < 3; axis++) {
        const value = block[4 * i + axis] / w;
        if (value < min[axis]) min[axis] = value;
        if (value > max[axis]) max[axis] = value;
      }
    }
  }
  return min[0] <= max[0] ? { min, max } : null;
}
