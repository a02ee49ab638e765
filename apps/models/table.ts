// Reads a table of points, from an .xyz or a .csv file.
import { BLANKS, type DecimalMark, isComment, isNumber, parseCell, readRows, splitCells } from './cells.ts';
import { findTableLayout, type TableLayout } from './columns.ts';
import { checkVertexCount } from './limits.ts';
import type { Model } from './model.ts';
import { PagedArray } from './paged-array.ts';
import type { TextLine } from './text.ts';

interface CellLine {
  cells: string[];
  line: number;
}

/** The header and the separator are looked for in this many rows, and in this many characters of each. */
const SAMPLE_ROWS = 200;
const SAMPLE_ROW_LENGTH = 2 ** 14;

const SUMMARY_LABEL = /^((grand |sub)?total|sum|mean|average):?$/i;
const MISSING_VALUE = /^(|-|n\/?a|#n\/a|null|none)$/i;
const NAN_OR_INFINITY = /^[-+]?(nan|inf(inity)?)$/i;
const MARK_BESIDE_DIGIT = /\d[.,]|[.,]\d/;

function readSample(bytes: Uint8Array): TextLine[] {
  const sample: TextLine[] = [];
  for (const { text, line } of readRows(bytes)) {
    sample.push({ text: text.slice(0, SAMPLE_ROW_LENGTH), line });
    if (sample.length === SAMPLE_ROWS) break;
  }
  return sample;
}

/** Yields the cells of each row from the first point on, but for comments. */
function* readBody(bytes: Uint8Array, { separator, firstLine }: TableLayout): Generator<CellLine> {
  for (const { text, line } of readRows(bytes)) {
    if (line >= firstLine && !isComment(text)) yield { cells: splitCells(text, separator), line };
  }
}

/** Decides how to read a cell such as "1,234" when no other number settles it. It may warn, or throw. */
function guessDecimalMark(cell: string, line: number, { separator, warnings }: TableLayout): DecimalMark {
  const hasPoint = cell.includes('.');
  // Semicolons come from countries that write decimal commas, and where a point may group thousands.
  const hasSemicolons = separator === ';';
  if (hasPoint && !hasSemicolons) return '.';

  const readings = `${parseCell(cell, '.')} or ${parseCell(cell, ',')}`;
  const problem = `is ambiguous: "${cell}" on line ${line} could be ${readings}, and no other number settles it`;
  if (!hasSemicolons) {
    throw new Error(`${problem}. Save it with decimal points, and no separator of thousands`);
  }
  warnings.push(`${problem}. It is read with a decimal ${hasPoint ? 'point' : 'comma'}`);
  return hasPoint ? '.' : ',';
}

/** The decimal mark is that of the first coordinate that can be read in only one way. */
function findDecimalMark(bytes: Uint8Array, layout: TableLayout): DecimalMark {
  let firstAmbiguous: { cell: string; line: number } | undefined;
  for (const { cells, line } of readBody(bytes, layout)) {
    for (const column of layout.axisColumns) {
      const cell = cells[column] ?? '';
      if (!MARK_BESIDE_DIGIT.test(cell)) continue;
      const readsWithPoint = parseCell(cell, '.') !== undefined;
      const readsWithComma = parseCell(cell, ',') !== undefined;
      if (readsWithPoint && readsWithComma) firstAmbiguous ??= { cell, line };
      else if (readsWithPoint) return '.';
      else if (readsWithComma) return ',';
    }
  }
  return firstAmbiguous ? guessDecimalMark(firstAmbiguous.cell, firstAmbiguous.line, layout) : '.';
}

/** A row may hold something other than a point, such as units, a total, a footer or the header again. */
function holdsPoint(cells: string[], { axisColumns }: TableLayout): boolean {
  if (SUMMARY_LABEL.test(cells[0])) return false;
  return axisColumns.some((column) => isNumber(cells[column]) || NAN_OR_INFINITY.test(cells[column]));
}

/** Blanks cannot show an empty cell, and a decimal comma between commas makes two cells of one. */
function mayBeShifted(cells: string[], { separator, cellCount, hasHeader }: TableLayout): boolean {
  if (separator === BLANKS) return hasHeader && cells.length !== cellCount;
  if (!hasHeader && separator !== ',') return false;
  return cells.slice(cellCount).some(Boolean);
}

function checkCellCount(cells: string[], line: number, layout: TableLayout): void {
  if (!mayBeShifted(cells, layout)) return;
  const standard = layout.hasHeader ? 'its header' : 'its first row';
  const remedy =
    layout.separator === ','
      ? 'If its numbers have decimal commas, put semicolons between them'
      : 'Put quotes round a cell that holds the separator';
  throw new Error(
    `is ambiguous: line ${line} has ${cells.length} cells, and ${standard} has ${layout.cellCount}. ${remedy}`,
  );
}

/** Reads one coordinate, or throws. A value that is marked as missing is NaN. */
function readCoordinate(cell: string | undefined, mark: DecimalMark, axis: number, line: number): number {
  if (cell === undefined) {
    throw new Error(`is truncated or damaged: line ${line} has nothing for ${'xyz'[axis]}`);
  }
  const value = parseCell(cell, mark);
  if (value !== undefined) return value;
  if (MISSING_VALUE.test(cell)) return NaN;

  const excerpt = cell.slice(0, 40);
  if (isNumber(cell)) {
    throw new Error(
      `is ambiguous: it has both decimal points and decimal commas, as "${excerpt}" on line ${line} shows. Use one of them`,
    );
  }
  throw new Error(`is truncated or damaged: line ${line} has "${excerpt}" for ${'xyz'[axis]}`);
}

/** Tells whether x counts up from 0 or 1, through at least three points. */
function xNumbersTheRows(positions: Float64Array): boolean {
  const count = positions.length / 3;
  const start = positions[0];
  if (count < 3 || (start !== 0 && start !== 1)) return false;
  for (let point = 0; point < count; point++) {
    if (positions[3 * point] !== start + point) return false;
  }
  return true;
}

export function readTable(bytes: Uint8Array): Model {
  const layout = findTableLayout(readSample(bytes));
  const { axisColumns, warnings } = layout;
  const mark = findDecimalMark(bytes, layout);

  const coordinates = new PagedArray(Float64Array);
  let skippedRows = 0;
  let firstSkippedLine = 0;
  for (const { cells, line } of readBody(bytes, layout)) {
    if (!holdsPoint(cells, layout)) {
      if (skippedRows === 0) firstSkippedLine = line;
      skippedRows++;
      continue;
    }
    checkCellCount(cells, line, layout);
    for (let axis = 0; axis < axisColumns.length; axis++) {
      coordinates.push(readCoordinate(cells[axisColumns[axis]], mark, axis, line));
    }
    // A table with no z lies in the plane z = 0.
    if (axisColumns.length === 2) coordinates.push(0);
    checkVertexCount(coordinates.length / 3);
  }
  const positions = coordinates.drain();

  if (layout.hasSpareNumbers && xNumbersTheRows(positions)) {
    throw new Error(
      'is ambiguous: it has no header, and its first column may be x or may number the rows. Add a header that names x, y and z',
    );
  }
  if (skippedRows > 0) {
    warnings.push(
      `has rows with no point in them, which are left out: ${skippedRows}, from line ${firstSkippedLine}`,
    );
  }
  return { positions, indices: new Uint32Array(), warnings };
}
