// Works out from the first rows of a table which of its columns are x, y and z, and where its points begin.
import { BLANKS, isComment, isNumber, SEPARATORS, splitCells } from './cells.ts';
import type { TextLine } from './text.ts';

export interface TableLayout {
  separator: string;
  /** These are the columns of x, y and, if the table has one, z. */
  axisColumns: number[];
  /** No point comes before this line. */
  firstLine: number;
  /** A row should have this many cells. One with any other count may have its numbers in the wrong columns. */
  cellCount: number;
  hasHeader: boolean;
  /** This is true where no header names the columns, and more than three of them hold numbers. */
  hasSpareNumbers: boolean;
  warnings: string[];
}

const AXES = ['x', 'y', 'z'];

/** Blanks are tried last on a header, since its names may have blanks in them. */
const HEADER_SEPARATORS = [...SEPARATORS.filter((separator) => separator !== BLANKS), BLANKS];
/** A header may be a comment with a label, as in "# Columns: x y z". A "#" that is a whole cell is a name. */
const COMMENT_PREFIX = /^\s*(#+(?![\t;|,])|\/\/|%)([\w ]{1,20}:)?/;
/** Units stand in round or square brackets. */
const UNITS = /\([^()]*\)|\[[^[\]]*\]/g;

function withoutComments(rows: TextLine[]): TextLine[] {
  return rows.filter((row) => !isComment(row.text));
}

/** Lists the columns whose cells pass a test. */
function findColumns(cells: string[], matches: (cell: string) => boolean): number[] {
  return [...cells.keys()].filter((column) => matches(cells[column]));
}

function findNumberColumns(row: TextLine, separator: string): number[] {
  return findColumns(splitCells(row.text, separator), isNumber);
}

/** Finds the separator that gives the most numbers. A row counts only where it has at least two. */
function findSeparator(rows: TextLine[]): string {
  const scores = SEPARATORS.map((separator) => {
    let score = 0;
    for (const row of rows) {
      const count = findNumberColumns(row, separator).length;
      if (count >= 2) score += count;
    }
    return score;
  });
  return SEPARATORS[scores.indexOf(Math.max(...scores))];
}

/** Reads a row as the names of columns, in lower case and without units. */
function readNames(row: TextLine, separator: string): string[] {
  const plain = row.text.replace(COMMENT_PREFIX, '').replace(UNITS, '');
  return splitCells(plain.toLowerCase(), separator);
}

/** Tells whether a name has this axis as a word, and no other axis, as "pos_x" and "x coord" do. */
function mentionsOnly(name: string, axis: string): boolean {
  const words = name.split(/[^\p{L}\d]+/u);
  const mentioned = words.filter((word) => AXES.includes(word));
  return mentioned.length === 1 && mentioned[0] === axis;
}

/** Finds the columns that are named after an axis or, if there are none, those that mention it. */
function findAxisCandidates(names: string[], axis: string): number[] {
  const exact = findColumns(names, (name) => name === axis);
  return exact.length > 0 ? exact : findColumns(names, (name) => mentionsOnly(name, axis));
}

function namesXAndY(row: TextLine, separator: string): boolean {
  const names = readNames(row, separator);
  return findAxisCandidates(names, 'x').length > 0 && findAxisCandidates(names, 'y').length > 0;
}

/** Finds the columns of x, y and any z. It throws if two could be the same axis. */
function findAxisColumns(names: string[], line: number): number[] {
  const axisColumns: number[] = [];
  for (const axis of AXES) {
    const candidates = findAxisCandidates(names, axis);
    if (candidates.length > 1) {
      const listed = candidates.map((column) => column + 1).join(' and ');
      throw new Error(
        `is ambiguous: columns ${listed} of the header on line ${line} could each be ${axis}. Give that name to only one`,
      );
    }
    axisColumns.push(...candidates);
  }
  return axisColumns;
}

/** Reads a row that names x and y as a header. It gives undefined if the row proves to be a title. */
function readHeader(header: TextLine, headerSeparator: string, below: TextLine[]): TableLayout | undefined {
  const names = readNames(header, headerSeparator);
  const isBlankSeparated = headerSeparator === BLANKS;
  // A comment or a line of words does not show how the rows below it are separated.
  const separator = isComment(header.text) || isBlankSeparated ? findSeparator(below) : headerSeparator;

  // Words that only happen to include x and y are a title.
  if (isBlankSeparated && names.length > 3) {
    const fitsSomeRow = below.some((row) => splitCells(row.text, separator).length === names.length);
    if (!fitsSomeRow) return undefined;
  }

  const axisColumns = findAxisColumns(names, header.line);
  const warnings: string[] = [];
  if (axisColumns.length < 3) {
    warnings.push(`has no column called z in the header on line ${header.line}, so every z is 0`);
  }
  return {
    separator,
    axisColumns,
    firstLine: header.line + 1,
    cellCount: names.length,
    hasHeader: true,
    hasSpareNumbers: false,
    warnings,
  };
}

function holdsCoordinate(row: TextLine, { separator, axisColumns }: TableLayout): boolean {
  const cells = splitCells(row.text, separator);
  return axisColumns.some((column) => isNumber(cells[column]));
}

/** The header is the last row that names x and y before there are numbers under them. */
function findLayoutByHeader(rows: TextLine[]): TableLayout | undefined {
  let layout: TableLayout | undefined;
  for (const [i, row] of rows.entries()) {
    const headerSeparator = HEADER_SEPARATORS.find((separator) => namesXAndY(row, separator));
    if (headerSeparator) {
      const below = withoutComments(rows.slice(i + 1));
      layout = readHeader(row, headerSeparator, below) ?? layout;
    } else if (layout && holdsCoordinate(row, layout)) {
      break;
    }
  }
  return layout;
}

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

/** With no header that names them, x, y and z are the first columns that hold numbers in most rows. */
function findLayoutByPosition(rows: TextLine[]): TableLayout {
  const separator = findSeparator(rows);
  const numberColumnsByRow = rows.map((row) => findNumberColumns(row, separator));
  const numberColumns = findCommonestColumns(numberColumnsByRow);
  if (!numberColumns) {
    throw new Error('holds no rows of numbers. A table needs a row of x, y and z for each point');
  }
  const axisColumns = numberColumns.slice(0, 3);
  const hasSpareNumbers = numberColumns.length > 3;
  const firstRow = numberColumnsByRow.findIndex((columns) => looksLikePoint(columns, axisColumns));
  const cellCount = splitCells(rows[firstRow].text, separator).length;

  // Say what had to be guessed. Between blanks, a header cannot be told from a title.
  const warnings: string[] = [];
  if (axisColumns.length < 3) warnings.push('has only two columns of numbers, so every z is 0');
  if (separator !== BLANKS) {
    const above = rows[firstRow - 1];
    const isAboveAHeader = above && splitCells(above.text, separator).filter(Boolean).length === cellCount;
    if (isAboveAHeader) {
      const reason = `the header on line ${above.line} does not name x, y and z`;
      if (hasSpareNumbers) {
        throw new Error(
          `is ambiguous: it has ${numberColumns.length} columns of numbers, and ${reason}. Give three of them those names`,
        );
      }
      warnings.push(`has its columns read in order, since ${reason}`);
    } else if (hasSpareNumbers) {
      warnings.push('has no header, so its first three columns of numbers are read as x, y and z');
    }
  }

  const firstLine = rows[firstRow].line;
  return { separator, axisColumns, firstLine, cellCount, hasHeader: false, hasSpareNumbers, warnings };
}

export function findTableLayout(rows: TextLine[]): TableLayout {
  return findLayoutByHeader(rows) ?? findLayoutByPosition(withoutComments(rows));
}
