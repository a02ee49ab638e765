// The box that stands for a mesh when whole instances are culled.
import { numbers, record } from '../math/check.ts';
import { fail, refuse } from '../math/error.ts';
import type { Box } from '../math/types.ts';
import { F32_MAX } from '../viewing/clip-code.ts';
import type { Column } from './column.ts';
import { decoder } from './decode.ts';

/** A copy. It may be flat, or a point. */
export function checkedBox(box: Box): Box {
  const [min, max] = (['min', 'max'] as const).map((key) =>
    Array.from(numbers(record(box, 'box')[key], 3, `box.${key}`)),
  );
  for (let i = 0; i < 3; i++)
    if (min[i] > max[i])
      refuse(`box.min[${i}]`, min[i], `at most box.max[${i}], ${max[i]}`, 'invalid-volume');
  return { min, max };
}

/** Of the valid positions; null where there are none. */
export function measureBox(positions: Column): Box | null {
  const [min, max] = [Infinity, -Infinity].map((start) => [start, start, start]);
  const [read, p] = [decoder(positions), new Float64Array(4)];
  for (let vertex = 0; vertex < positions.count; vertex++) {
    read(vertex, 1, p);
    if (!(Math.max(Math.abs(p[0]), Math.abs(p[1]), Math.abs(p[2]), Math.abs(p[3])) <= F32_MAX)) continue;
    if (p[3] <= 0)
      fail(
        'invalid-geometry',
        `Vertex ${vertex} has a w of ${p[3]}, so no box can be measured. Pass geometry.box.`,
      );
    for (let i = 0; i < 3; i++) {
      min[i] = Math.min(min[i], p[i] / p[3]);
      max[i] = Math.max(max[i], p[i] / p[3]);
    }
  }
  return min[0] <= max[0] ? { min, max } : null;
}
