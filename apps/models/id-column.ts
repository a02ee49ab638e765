// Judges whether the column that was taken for x, in a table with no header, holds the points' ids.
import { type ColumnGuess, COLUMNS_ADVICE, formatColumns, type TableLayout } from './table-layout.ts';

/** This many points are looked at, which is enough for the x of a grid to come round again. */
const SAMPLE_POINTS = 2 ** 16;
/** A survey may use an id twice, so only this share of them need differ. */
const MIN_DISTINCT_SHARE = 0.9;

function sampleAxis(positions: Float64Array, axis: number): number[] {
  const length = Math.min(positions.length / 3, SAMPLE_POINTS);
  return Array.from({ length }, (_, point) => positions[3 * point + axis]);
}

function areDistinctIntegers(values: number[]): boolean {
  if (values.length < 2 || !values.every((value) => Number.isInteger(value) && value >= 0)) return false;
  return new Set(values).size >= MIN_DISTINCT_SHARE * values.length;
}

/** Tells whether three or more integers fill over half of their range, as a numbering with some gaps does. */
function areDense(values: number[]): boolean {
  const sorted = Float64Array.from(values).sort();
  const range = sorted[sorted.length - 1] - sorted[0] + 1;
  return values.length >= 3 && range < 2 * values.length;
}

function looksLikeIds(positions: Float64Array, guess: ColumnGuess): boolean {
  const xs = sampleAxis(positions, 0);
  if (!areDistinctIntegers(xs)) return false;
  if (guess.numberColumnCount === 3 || guess.endsInAttributes) return guess.isOnlyFirstWhole && areDense(xs);
  if (guess.isOnlyFirstWhole) return true;
  const isOneRowOfGrid = guess.numberColumnCount === 4 && new Set(sampleAxis(positions, 1)).size === 1;
  return areDense(xs) && !isOneRowOfGrid;
}

/** Throws if the guess at the columns is likely to be wrong, and returns a warning if it may be. */
export function checkGuess(positions: Float64Array, { guess, axisColumns }: TableLayout): string[] {
  if (!guess || axisColumns.length < 3) return [];
  const hasSpareNumbers = guess.numberColumnCount > 3;
  const asRead = `--columns ${formatColumns(axisColumns)}`;

  if (looksLikeIds(positions, guess)) {
    const doubt = `column ${axisColumns[0] + 1} may be x or may number the rows`;
    if (!hasSpareNumbers) return [`has no header, and ${doubt}. It is read as x, as with ${asRead}`];
    const [, second, third] = axisColumns;
    throw new Error(
      `is ambiguous: no header names its columns, and ${doubt}. Pass ${asRead} if it is x. If not, pass the columns of east, north and height, such as --columns ${formatColumns([second, third, third + 1])}, or name them in a header`,
    );
  }
  const isPlainlyXyz = guess.endsInAttributes && !sampleAxis(positions, 0).every(Number.isInteger);
  if (!hasSpareNumbers || isPlainlyXyz) return [];
  return [
    `has no header that names x, y and z, so its first three columns of numbers are read as those. ${COLUMNS_ADVICE}`,
  ];
}
