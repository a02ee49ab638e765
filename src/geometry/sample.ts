// Estimates where a column's elements lie from a few of them, in a way that no stray one can sway.
import type { Point } from '../math/types.ts';
import type { Column } from './column.ts';
import { createDecoder } from './decode.ts';

/** This is (√5 - 1) / 2. The fractional parts of its multiples spread evenly between 0 and 1, and never repeat. */
const GOLDEN_RATIO = 0.6180339887498949;

/** A median is taken over at most this many elements. */
const MEDIAN_SAMPLES = 31;

/** Chooses up to `limit` of the numbers below `count`, evenly spread, with no period for the data to fall in with. */
export function sampleIndices(count: number, limit: number): number[] {
  const samples: number[] = [];
  for (let i = 0; i < Math.min(count, limit); i++) {
    const fraction = (i * GOLDEN_RATIO) % 1;
    samples.push(count <= limit ? i : Math.floor(fraction * count));
  }
  return samples;
}

/** Sorts the finite values in ascending order, and leaves out the rest. */
export function sortFinite(values: number[]): Float64Array {
  return Float64Array.from(values.filter(Number.isFinite)).sort();
}

/** Finds the median of one coordinate of some homogeneous points. It is undefined where none is finite. */
function medianCoordinate(points: Float64Array[], axis: number): number {
  const values = sortFinite(points.map((point) => point[axis] / point[3]));
  return values[Math.floor(values.length / 2)];
}

/** Finds the median x, y and z of a sample of a column's positions, or of its matrices' translations. */
export function medianPoint(column: Column): Point | undefined {
  const decode = createDecoder(column);
  const element = new Float64Array(Math.max(column.components, 4));
  const points = sampleIndices(column.count, MEDIAN_SAMPLES).map((index) => {
    decode(index, 1, element);
    // The last four numbers are all of a position, or the last column of a matrix.
    return element.slice(-4);
  });
  const x = medianCoordinate(points, 0);
  const y = medianCoordinate(points, 1);
  const z = medianCoordinate(points, 2);
  return Number.isFinite(x + y + z) ? [x, y, z] : undefined;
}
