// Gauss-Jordan elimination with scaled partial pivoting, which gives a matrix's determinant and its inverse.

/** One row of the augmented matrix [M | I]. */
interface AugmentedRow {
  entries: number[];
  /** A candidate for the pivot is compared with this, the size that its row had at first. */
  size: number;
}

interface Elimination {
  /** The product of the pivots is the determinant. One is negated where rows were swapped for it. */
  pivots: number[];
  /** The entries of the inverse, row by row. There is none when a pivot is exactly 0. */
  inverse?: number[];
}

function augmentRow(m: ArrayLike<number>, order: number, row: number): AugmentedRow {
  const entries: number[] = [];
  for (let column = 0; column < order; column++) entries.push(m[row + order * column]);
  for (let column = 0; column < order; column++) entries.push(column === row ? 1 : 0);
  // The translation is left out of a row's size: it grows with the distance from the origin alone.
  return { entries, size: Math.hypot(entries[0], entries[1], entries[2]) || 1 };
}

/** Finds the row, from row k on, whose entry in column k is the largest for the row's size. */
function findPivotRow(rows: AugmentedRow[], k: number): number {
  const weight = (row: number): number => Math.abs(rows[row].entries[k]) / rows[row].size;
  let best = k;
  for (let row = k + 1; row < rows.length; row++) {
    if (weight(row) > weight(best)) best = row;
  }
  return best;
}

/** Reduces [M | I] to [I | M⁻¹], for a checked matrix with `order` rows. */
export function eliminate(m: ArrayLike<number>, order: number): Elimination {
  const width = 2 * order;
  const rows: AugmentedRow[] = [];
  for (let row = 0; row < order; row++) rows.push(augmentRow(m, order, row));

  const pivots: number[] = [];
  for (let k = 0; k < order; k++) {
    const best = findPivotRow(rows, k);
    [rows[k], rows[best]] = [rows[best], rows[k]];
    const pivotRow = rows[k].entries;
    const pivot = pivotRow[k];
    pivots.push(best === k ? pivot : -pivot);
    if (pivot === 0) return { pivots };

    // Make the pivot 1, and the rest of its column 0.
    for (let column = 0; column < width; column++) pivotRow[column] /= pivot;
    for (const { entries } of rows) {
      if (entries === pivotRow) continue;
      const factor = entries[k];
      for (let column = 0; column < width; column++) entries[column] -= factor * pivotRow[column];
    }
  }

  const inverse: number[] = [];
  for (const { entries } of rows) {
    for (let column = order; column < width; column++) inverse.push(entries[column]);
  }
  return { pivots, inverse };
}
