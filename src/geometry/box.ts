// The box that stands for a mesh when whole instances are culled.
import { checkNumbers, checkObject } from '../math/check.ts';
import { fail, refuse } from '../math/error.ts';
import type { Box } from '../math/types.ts';
import { F32_MAX } from '../viewing/clip-code.ts';
import type { Column } from './column.ts';
import { createDecoder } from './decode.ts';

/** A copy. It may be flat, or a point. */
export function checkAndCopyBox(box: Box): Box {
  const [min, max] = (['min', 'max'] as const).map((key) =>
    Array.from(checkNumbers(checkObject(box, 'box')[key], 3, `box.${key}`)),
  );
  for (let i = 0; i < 3; i++)
    if (min[i] > max[i])
      refuse(`box.min[${i}]`, min[i], `at most box.max[${i}], ${max[i]}`, 'invalid-volume');
  return { min, max };
}

const BLOCK = 256;

/** Of the valid positions; null where there are none. */
export function measureBox(positions: Column): Box | null {
  const [min, max] = [Infinity, -Infinity].map((start) => [start, start, start]);
  const [read, p] = [createDecoder(positions), new Float64Array(4 * Math.min(BLOCK, positions.count))];
  for (let vertex = 0; vertex < positions.count; vertex++) {
    const at = 4 * (vertex % BLOCK);
    if (at === 0) read(vertex, Math.min(BLOCK, positions.count - vertex), p);
    const w = p[at + 3];
    if (!(Math.max(Math.abs(p[at]), Math.abs(p[at + 1]), Math.abs(p[at + 2]), Math.abs(w)) <= F32_MAX))
      continue;
    if (w <= 0)
      fail(
        'invalid-geometry',
        `Vertex ${vertex} has a w of ${w}, so no box can be measured. Pass geometry.box.`,
      );
    for (let i = 0; i < 3; i++) {
      const value = p[at + i] / w;
      if (value < min[i]) min[i] = value;
      if (value > max[i]) max[i] = value;
    }
  }
  return min[0] <= max[0] ? { min, max } : null;
}
