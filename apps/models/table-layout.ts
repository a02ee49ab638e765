// Describes where a table keeps its points, and has the helpers with which that is worked out.
import { isComment, isNumber, SEPARATORS, splitCells } from './cells.ts';
import type { TextLine } from './text.ts';

export interface TableLayout {
  separator: string;
  /** These are the columns of x, y and, if the table has one, z. */
  axisColumns: number[];
  /** No point comes before this line. */
  firstLine: number;
  /** No point comes after this line. */
  lastLine?: number;
  /** A line before the first says that this many points follow. */
  declaredCount?: number;
  /** A row should have this many cells. One with any other count may have its numbers in the wrong columns. */
  cellCount: number;
  /** These are the names in the header, if it is the header that says where the axes are. */
  names?: string[];
  /** Where nothing says which columns are the axes, this describes the columns of numbers. */
  guess?: ColumnGuess;
  warnings: string[];
}

export interface ColumnGuess {
  numberColumnCount: number;
  /** This is true where the first column is written with no decimal mark, and the next two with one. */
  isOnlyFirstWhole: boolean;
  /** This is true where all that follows the third column is colours or normals. */
  endsInAttributes: boolean;
}

/** Every message about a table that could be read in another way ends with this. */
export const COLUMNS_ADVICE = 'Choose x, y and z with --columns, or name them in a header';

const MAX_LISTED_COLUMNS = 40;

export function withoutComments(rows: TextLine[]): TextLine[] {
  return rows.filter((row) => !isComment(row.text));
}

/** Lists the columns whose cells pass a test. */
export function findColumns(cells: string[], matches: (cell: string) => boolean): number[] {
  return [...cells.keys()].filter((column) => matches(cells[column]));
}

/** Finds the separator that gives the most numbers. A row counts only where it has at least two. */
export function findSeparator(rows: TextLine[]): string {
  const scores = SEPARATORS.map((separator) => {
    let score = 0;
    for (const row of rows) {
      const count = splitCells(row.text, separator).filter(isNumber).length;
      if (count >= 2) score += count;
    }
    return score;
  });
  return SEPARATORS[scores.indexOf(Math.max(...scores))];
}

export function isWhole(cell: string): boolean {
  return /^\d+$/.test(cell);
}

/** Reads a row that holds a count and nothing else. Any other row gives undefined. */
export function readCount(cells: string[]): number | undefined {
  const isAlone = cells.every((cell, column) => column === 0 || cell === '');
  return isAlone && isWhole(cells[0]) ? Number(cells[0]) : undefined;
}

/** Lists a table's columns for a message, by the cells of its header or of its first row. */
export function listColumns(cells: string[]): string {
  const items = cells
    .slice(0, MAX_LISTED_COLUMNS)
    .map((cell, column) => `${column + 1} "${cell.slice(0, 40)}"`);
  if (cells.length > MAX_LISTED_COLUMNS) items.push(`and so on to ${cells.length}`);
  return `Its columns are ${items.join(', ')}`;
}

/** Gives columns as --columns takes them. */
export function formatColumns(columns: number[]): string {
  return columns.map((column) => column + 1).join(',');
}
