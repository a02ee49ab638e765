// Finds the vertices that are in the same place. Files often repeat a vertex, sometimes with its last digits changed.
import { measureModel, type Model } from './model.ts';

/** A cell of the grid is this share of the model's size. */
const CELL_SIZE = 2 ** -21;
/** A coordinate that is not finite goes in this cell, far beyond the model. */
const NOT_FINITE_CELL = 2 ** 30;
/** This is a prime near 2³² over the golden ratio. Multiplying by it mixes a word into its high bits. */
const HASH_MULTIPLIER = 0x9e3779b1;
const EMPTY = -1;

/** Gives the cell of each vertex, as packed xyz. */
function snapToGrid(positions: Model['positions']): Int32Array {
  const { center, size } = measureModel({ positions });
  const cellSize = CELL_SIZE * size;
  const cells = new Int32Array(positions.length);
  for (let i = 0; i < cells.length; i++) {
    const value = positions[i];
    cells[i] = Number.isFinite(value) ? Math.round((value - center[i % 3]) / cellSize) : NOT_FINITE_CELL;
  }
  return cells;
}

function hashCell(cells: Int32Array, vertex: number): number {
  let hash = 0;
  for (let axis = 0; axis < 3; axis++) {
    hash = Math.imul(hash ^ (hash >>> 15) ^ cells[3 * vertex + axis], HASH_MULTIPLIER);
  }
  return hash;
}

function shareCell(cells: Int32Array, a: number, b: number): boolean {
  return (
    cells[3 * a] === cells[3 * b] &&
    cells[3 * a + 1] === cells[3 * b + 1] &&
    cells[3 * a + 2] === cells[3 * b + 2]
  );
}

/** Gives, for each vertex, the first vertex that is in the same cell of a fine grid. */
export function weld({ positions }: Pick<Model, 'positions'>): Uint32Array {
  const count = positions.length / 3;
  const cells = snapToGrid(positions);

  // A hash table with linear probing holds the first vertex of each cell. It is never more than half full.
  const slotBits = Math.ceil(Math.log2(count)) + 1;
  const table = new Int32Array(2 ** slotBits).fill(EMPTY);
  const welded = new Uint32Array(count);
  for (let vertex = 0; vertex < count; vertex++) {
    let slot = hashCell(cells, vertex) >>> (32 - slotBits);
    while (table[slot] !== EMPTY && !shareCell(cells, vertex, table[slot])) slot = (slot + 1) % table.length;
    if (table[slot] === EMPTY) table[slot] = vertex;
    welded[vertex] = table[slot];
  }
  return welded;
}
