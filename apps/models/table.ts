// Reads a table of points, which has a row of text for each.
import { BLANKS, type DecimalMark, isComment, isNumber, parseCell, readRows, splitCells } from './cells.ts';
import { findTableLayout } from './columns.ts';
import { checkGuess } from './id-column.ts';
import { checkVertexCount } from './limits.ts';
import type { LoadOptions, Model } from './model.ts';
import { findMoleculeLayout } from './molecule.ts';
import { PagedArray } from './paged-array.ts';
import { endsInDescription } from './table-header.ts';
import { readCount, type TableLayout } from './table-layout.ts';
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

function readSample(bytes: Uint8Array, firstLine?: number): TextLine[] {
  const sample: TextLine[] = [];
  for (const { text, line } of readRows(bytes, firstLine)) {
    sample.push({ text: text.slice(0, SAMPLE_ROW_LENGTH), line });
    if (sample.length === SAMPLE_ROWS) break;
  }
  return sample;
}

/** Yields the cells of each row from the first point on, but for comments. */
function* readBody(bytes: Uint8Array, layout: TableLayout): Generator<CellLine> {
  const { separator, firstLine, lastLine = Infinity } = layout;
  for (const { text, line } of readRows(bytes, firstLine)) {
    if (!isComment(text)) yield { cells: splitCells(text, separator), line };
    if (line >= lastLine) return;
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
function mayBeShifted(cells: string[], { separator, cellCount, names }: TableLayout): boolean {
  if (separator === BLANKS) {
    if (!names || cells.length === cellCount) return false;
    // A description at the end of a row may have no words, or several.
    const last = cellCount - 1;
    return !endsInDescription(names) || cells.length < last || isNumber(cells[last]);
  }
  if (!names && separator !== ',') return false;
  return cells.slice(cellCount).some(Boolean);
}

function checkCellCount(cells: string[], line: number, layout: TableLayout): void {
  if (!mayBeShifted(cells, layout)) return;
  const standard = layout.names ? 'its header' : 'its first row';
  const remedy =
    layout.separator === ','
      ? 'If its numbers have decimal commas, put semicolons between them'
      : 'Put quotes round a cell that holds the separator';
  const alternative = layout.names ? '. If the header is wrong, choose columns by number with --columns' : '';
  throw new Error(
    `is ambiguous: line ${line} has ${cells.length} cells, and ${standard} has ${layout.cellCount}. ${remedy}${alternative}`,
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
  throw new Error(
    `is truncated or damaged: line ${line} has "${excerpt}" for ${'xyz'[axis]}. If that column is no coordinate, choose others with --columns`,
  );
}

/** Reads the points of a table, and adds to the layout's warnings. */
function readPoints(bytes: Uint8Array, layout: TableLayout): Float64Array {
  const { axisColumns, warnings } = layout;
  const mark = findDecimalMark(bytes, layout);

  const coordinates = new PagedArray(Float64Array);
  let declaredCount = layout.declaredCount;
  let pointCount = 0;
  let skippedRows = 0;
  let firstSkippedLine = 0;
  for (const { cells, line } of readBody(bytes, layout)) {
    // A count may stand before the first point, and again wherever the points that it counted end.
    const blockCount = pointCount === (declaredCount ?? 0) ? readCount(cells) : undefined;
    if (blockCount !== undefined) {
      declaredCount = pointCount + blockCount;
      continue;
    }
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
    pointCount++;
    checkVertexCount(pointCount);
  }

  if (declaredCount !== undefined && declaredCount !== pointCount) {
    warnings.push(`has a count of ${declaredCount} for its points, but holds ${pointCount}`);
  }
  if (skippedRows > 0) {
    warnings.push(
      `has rows with no point in them, which are left out: ${skippedRows}, from line ${firstSkippedLine}`,
    );
  }
  return coordinates.drain();
}

export function readTable(bytes: Uint8Array, { columns }: LoadOptions): Model {
  const molecule = findMoleculeLayout(bytes);
  const layout = findTableLayout(readSample(bytes, molecule?.firstLine), columns, molecule);
  const positions = readPoints(bytes, layout);
  const warnings = [...checkGuess(positions, layout), ...layout.warnings];
  return { positions, indices: new Uint32Array(), warnings };
}

/** A PTS file has counts, and rows that start with x, y and z. So one that has a count leaves nothing to guess. */
export function readPts(bytes: Uint8Array, options: LoadOptions): Model {
  const [count, point] = readSample(bytes).map(({ text }) => splitCells(text, BLANKS));
  const isStandard = point?.length >= 3 && point.every(isNumber) && readCount(count) !== undefined;
  return readTable(bytes, { columns: options.columns ?? (isStandard ? { numbers: [1, 2, 3] } : undefined) });
}
