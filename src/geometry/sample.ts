// What a few elements say of a whole column, such that no stray one can sway it.
import type { Point } from '../math/types.ts';
import type { Column } from './column.ts';
import { createDecoder } from './decode.ts';

/** (√5 - 1) / 2. */
const GOLDEN_RATIO = 0.6180339887498949;

/** Up to `most` of the numbers below `count`, evenly spread, and with no period for the data to fall in with. */
export function sampleIndices(count: number, most: number): number[] {
  return Array.from({ length: Math.min(count, most) }, (_, i) =>
    count <= most ? i : Math.floor(((i * GOLDEN_RATIO) % 1) * count),
  );
}

/** The finite values, in order. */
export function sortFinite(values: number[]): Float64Array {
  return Float64Array.from(values.filter(Number.isFinite)).sort();
}

/** The median x, y and z of some of a column's positions, or of its matrices' translations. */
export function medianPoint(column: Column): Point | undefined {
  const [read, numbers] = [createDecoder(column), new Float64Array(Math.max(column.components, 4))];
  const points = sampleIndices(column.count, 31).map(
    (element) => (read(element, 1, numbers), numbers.slice(-4)),
  );
  const [x, y, z] = [0, 1, 2].map((axis) => {
    const values = sortFinite(points.map((point) => point[axis] / point[3]));
    return values[values.length >> 1];
  });
  return Number.isFinite(x + y + z) ? [x, y, z] : undefined;
}
