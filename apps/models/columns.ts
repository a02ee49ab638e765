// Works out from the first rows of a table which of its columns are x, y and z, and where its points begin.
import { isNumber, parseCell, splitCells } from './cells.ts';
import type { ColumnChoice } from './model.ts';
import { findLayoutByHeader, findNamedColumns, findRowNames, readNames } from './table-header.ts';
import {
  type ColumnGuess,
  COLUMNS_ADVICE,
  findColumns,
  findSeparator,
  isWhole,
  listColumns,
  readCount,
  type TableLayout,
  withoutComments,
} from './table-layout.ts';
import type { TextLine } from './text.ts';

/** A body is the rows of numbers of a table, as they are found without reading any names. */
interface Body {
  separator: string;
  /** These are the cells of each sampled row, from the first point on. */
  rows: string[][];
  firstLine: number;
  declaredCount?: number;
  /** These columns hold numbers in most rows, and are not the rows' names. */
  numberColumns: number[];
  /** This is the row above the numbers, if it has a name for each column. */
  header?: { line: number; names: string[] };
  warnings: string[];
}

const MAX_COLOUR = 255;
/** The length of a normal may differ from 1 by this much, since it is written with few digits. */
const NORMAL_TOLERANCE = 0.02;

/** Finds the list of two or more columns that the most rows have. Where lists tie, the later row wins. */
function findCommonestColumns(columnsByRow: number[][]): number[] | undefined {
  let commonest: number[] | undefined;
  let mostRows = 0;
  for (const columns of columnsByRow) {
    if (columns.length < 2) continue;
    const rowCount = columnsByRow.filter((other) => other.join() === columns.join()).length;
    if (rowCount >= mostRows) {
      commonest = columns;
      mostRows = rowCount;
    }
  }
  return commonest;
}

/** A row is taken for a point if it has a number for every axis, or if it has several and the first is x. */
function looksLikePoint(numberColumns: number[], axisColumns: number[]): boolean {
  if (axisColumns.every((column) => numberColumns.includes(column))) return true;
  return numberColumns.length >= 2 && numberColumns[0] === axisColumns[0];
}

function hasDecimalMark(rows: string[][], column: number): boolean {
  return rows.some((cells) => isNumber(cells[column]) && /[.,]/.test(cells[column]));
}

/** pandas names columns that have no names 0, 1, 2 and so on. Such a row could also be a point. */
function judgeNumberedRow([first, ...below]: string[][]): 'header' | 'doubtful' | undefined {
  const hasIndex = first[0] === '';
  const labels = hasIndex ? first.slice(1) : first;
  const countsFrom = (start: number): boolean => labels.every((cell, i) => cell === String(start + i));
  if (below.length === 0 || labels.length < 3 || !(countsFrom(0) || countsFrom(1))) return undefined;
  if (hasIndex && below.every(([index]) => index !== '')) return 'header';

  const fractionalCount = first.filter((_, column) => hasDecimalMark(below, column)).length;
  if (countsFrom(0)) return fractionalCount >= 2 ? 'header' : 'doubtful';
  // The point (1, 2, 3) is too common to be left out.
  const isUnlikeTheRest = below.length >= 2 && below.every((cells) => !cells.slice(0, 3).some(isWhole));
  return isUnlikeTheRest ? 'doubtful' : undefined;
}

/** Reads the row above the numbers as their names, if it has as many. The names of rows get an empty one. */
function readUnknownHeader(above: TextLine | undefined, rows: TextLine[], separator: string): Body['header'] {
  if (!above) return undefined;
  const names = readNames(above, separator);
  if (findRowNames(rows, separator, names.length) === 'certain') names.unshift('');
  const hasEveryName = names.slice(1).every((name) => name !== '' && !isNumber(name));
  const fits = names.length === splitCells(rows[0].text, separator).length;
  return fits && hasEveryName ? { line: above.line, names } : undefined;
}

function findBody(rows: TextLine[], chosenColumns?: number[]): Body {
  const separator = findSeparator(rows);
  const cellsByRow = rows.map((row) => splitCells(row.text, separator));
  const numberColumnsByRow = cellsByRow.map((cells) => findColumns(cells, isNumber));
  const commonest = findCommonestColumns(numberColumnsByRow);
  if (!commonest) {
    throw new Error('holds no rows of numbers. A table needs a row of x, y and z for each point');
  }
  // A first point may lack a number in some column that is not an axis, as when its id is a name.
  const axisGuesses = [commonest.slice(0, 3), chosenColumns ?? commonest.slice(1, 4)];
  const isPoint = (columns: number[]): boolean =>
    looksLikePoint(columns, axisGuesses[0]) ||
    (axisGuesses[1].length === 3 && axisGuesses[1].every((column) => columns.includes(column)));
  let first = numberColumnsByRow.findIndex(isPoint);

  const warnings: string[] = [];
  const numberedRow = judgeNumberedRow(cellsByRow.slice(first));
  if (numberedRow) {
    const reading =
      numberedRow === 'header' ? 'a header, with or without --columns' : 'a point, with or without --columns';
    warnings.push(
      `has a row on line ${rows[first].line} that may be a point or may number the columns. It is read as ${reading}`,
    );
  }
  if (numberedRow === 'header') first++;

  const declaredCount = first > 0 ? readCount(cellsByRow[first - 1]) : undefined;
  const above = rows[declaredCount === undefined ? first - 1 : first - 2];
  const header = readUnknownHeader(above, rows.slice(first), separator);
  const names = numberedRow === 'header' ? cellsByRow[first - 1] : header?.names;
  const hasRowNames = names?.[0] === '' && commonest.length > 3;
  return {
    separator,
    rows: cellsByRow.slice(first),
    firstLine: rows[first].line,
    declaredCount,
    numberColumns: hasRowNames ? commonest.filter((column) => column > 0) : commonest,
    header,
    warnings,
  };
}

function isColourOrNormal(cells: string[]): boolean {
  if (cells.every((cell) => isWhole(cell) && Number(cell) <= MAX_COLOUR)) return true;
  const values = cells.map((cell) => parseCell(cell, '.') ?? parseCell(cell, ',') ?? NaN);
  return Math.abs(Math.hypot(...values) - 1) < NORMAL_TOLERANCE;
}

function describeGuess({ rows, numberColumns }: Body): ColumnGuess {
  const numberColumnCount = numberColumns.length;
  const [first, second, third] = numberColumns.map((column) => hasDecimalMark(rows, column));
  const triples = [numberColumns.slice(3, 6), numberColumns.slice(6, 9)].filter(
    (triple) => triple.length > 0,
  );
  const hasAttributes = (cells: string[]): boolean =>
    cells.length === 1 ||
    triples.every((triple) => isColourOrNormal(triple.map((column) => cells[column] ?? '')));
  return {
    numberColumnCount,
    isOnlyFirstWhole: !first && second && third,
    endsInAttributes: (numberColumnCount === 6 || numberColumnCount === 9) && rows.every(hasAttributes),
  };
}

function layOut(
  { separator, rows, firstLine, declaredCount, warnings }: Body,
  axisColumns: number[],
): TableLayout {
  return { separator, axisColumns, firstLine, declaredCount, cellCount: rows[0].length, warnings };
}

/** With no header that names them, x, y and z are the first columns that hold numbers in most rows. */
function findLayoutByPosition(body: Body): TableLayout {
  const { numberColumns, header, warnings } = body;
  const layout = layOut(body, numberColumns.slice(0, 3));
  if (numberColumns.length < 3) warnings.push('has only two columns of numbers, so every z is 0');
  if (!header) return { ...layout, guess: describeGuess(body) };

  const reason = `the header on line ${header.line} does not name x, y and z`;
  // Words above a table may be only its title, so it is refused only if its first column could be of ids.
  if (numberColumns.length > 3 && !hasDecimalMark(body.rows, numberColumns[0])) {
    throw new Error(
      `is ambiguous: it has ${numberColumns.length} columns of numbers, and ${reason}. Choose three with --columns. ${listColumns(header.names)}`,
    );
  }
  warnings.push(
    `has its columns read in order, since ${reason}. Choose others with --columns. ${listColumns(header.names)}`,
  );
  return layout;
}

/** Finds the names that a message should list. A table with no header is described by its first point. */
function findLabels(sample: TextLine[]): { labels: string[]; areNames: boolean } {
  const body = findBody(withoutComments(sample));
  const above = sample.findLast((row) => row.line < body.firstLine);
  const names = above ? readNames(above, body.separator) : [];
  const header = body.header?.names ?? (names.length === body.rows[0].length ? names : undefined);
  return { labels: header ?? body.rows[0], areNames: header !== undefined };
}

function findLayoutByNames(sample: TextLine[], chosenNames: string[]): TableLayout {
  const layout = findLayoutByHeader(sample, chosenNames);
  if (layout) return layout;
  const { labels, areNames } = findLabels(sample);
  const missing = chosenNames.find((given) => findNamedColumns(labels, given).length === 0);
  const problem = areNames && missing ? `no column called "${missing}"` : 'no header with the names';
  throw new Error(
    `has ${problem} for --columns. Give it three names or three numbers. ${listColumns(labels)}`,
  );
}

/** Throws unless the chosen columns differ, and each has a number in it. */
function checkChosenColumns(
  sample: TextLine[],
  { axisColumns, separator, firstLine, names }: TableLayout,
): void {
  const rows = sample.filter(({ line }) => line >= firstLine).map(({ text }) => splitCells(text, separator));
  for (const [axis, column] of axisColumns.entries()) {
    const isRepeated = axisColumns.indexOf(column) < axis;
    if (!isRepeated && rows.some((cells) => isNumber(cells[column]))) continue;
    const exists = rows.some((cells) => column < cells.length);
    const lack = exists ? `no numbers in column ${column + 1}` : `no column ${column + 1}`;
    const problem = isRepeated ? `column ${column + 1} chosen twice by` : `${lack} for`;
    throw new Error(`has ${problem} --columns. ${listColumns(names ?? findLabels(sample).labels)}`);
  }
}

function findChosenLayout(sample: TextLine[], choice: ColumnChoice, molecule?: TableLayout): TableLayout {
  if ('names' in choice) return findLayoutByNames(sample, choice.names);
  const axisColumns = choice.numbers.map((number) => number - 1);
  if (!molecule) return layOut(findBody(withoutComments(sample), axisColumns), axisColumns);
  const warnings = molecule.warnings.filter((warning) => !warning.endsWith(COLUMNS_ADVICE));
  return { ...molecule, axisColumns, warnings };
}

/** The user's choice comes first, then the layout of a molecule, then a header, and then the order of the columns. */
export function findTableLayout(
  sample: TextLine[],
  choice?: ColumnChoice,
  molecule?: TableLayout,
): TableLayout {
  if (!choice) {
    return molecule ?? findLayoutByHeader(sample) ?? findLayoutByPosition(findBody(withoutComments(sample)));
  }
  const layout = findChosenLayout(sample, choice, molecule);
  checkChosenColumns(sample, layout);
  return layout;
}
