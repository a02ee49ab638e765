// Finds the header of a table, and in it the columns of x, y and z.
import { findReadings, type Reading, UNITS } from './axis-names.ts';
import { BLANKS, isComment, isNumber, SEPARATORS, splitCells } from './cells.ts';
import {
  findColumns,
  findSeparator,
  formatColumns,
  listColumns,
  type TableLayout,
  withoutComments,
} from './table-layout.ts';
import type { TextLine } from './text.ts';

interface Header {
  line: number;
  names: string[];
  /** This separates the cells of the rows below. */
  separator: string;
  readings: Reading[];
  warnings: string[];
}

/** Blanks are tried last on a header, since its names may have blanks in them. */
const HEADER_SEPARATORS = [...SEPARATORS.filter((separator) => separator !== BLANKS), BLANKS];
/** A header may be a comment with a label, as in "# Columns: x y z". A "#" that is a whole cell is a name. */
const COMMENT_PREFIX = /^\s*(#+(?![\t;|,])|\/\/|%)([\w ]{1,20}:(?!\d))?/;
/** Surveyors name an order of columns by their initials: point, northing, easting, z and description. */
const SURVEY_INITIALS = /^P?(NE|EN)[ZH]D?$/;

/** The "e" of an exponent starts no word. */
const START_OF_WORD = /(?<![\d.])\p{L}/u;

/** Joins units to their name, and takes out of them whatever could be a separator. */
function attachUnits(text: string): string {
  const attached = text.replace(/ +/g, ' ').replace(/ (?=[([])/g, '');
  return attached.replace(UNITS, (units) => units.replace(/[\s,;|]/g, ''));
}

/** Reads a row as the names of columns. */
export function readNames(row: TextLine, separator: string): string[] {
  const text = attachUnits(row.text.replace(COMMENT_PREFIX, ''));
  return SURVEY_INITIALS.test(text.trim()) ? [...text.trim()] : splitCells(text, separator);
}

/** Finds the columns with a name that the user gave. Case and units count only where they tell columns apart. */
export function findNamedColumns(names: string[], given: string): number[] {
  const wanted = attachUnits(given);
  const spellings = [
    (name: string) => name,
    (name: string) => name.toLowerCase(),
    (name: string) => name.toLowerCase().replace(UNITS, ''),
  ];
  const matches = spellings.map((spell) => findColumns(names, (name) => spell(name) === spell(wanted)));
  return matches.find((columns) => columns.length > 0) ?? [];
}

function readByChoice(names: string[], chosenNames: string[]): Reading[] {
  const reading = chosenNames.map((given) => findNamedColumns(names, given));
  return reading.every((columns) => columns.length > 0) ? [reading] : [];
}

/**
 * R gives the names of its rows no cell in the header. They are known by being quoted where the numbers are not, or
 * by being words. Plain numbers are taken for names only if they count the rows, and that is a guess.
 */
export function findRowNames(
  rows: TextLine[],
  separator: string,
  nameCount: number,
): 'certain' | 'guessed' | undefined {
  const cellsByRow = rows.map((row) => splitCells(row.text, separator));
  const isOneLonger = (cells: string[]): boolean => cells.length === nameCount + 1;
  if (!cellsByRow.every(isOneLonger) || !cellsByRow.some((cells) => cells[nameCount])) return undefined;

  const hasQuotedName = ({ text }: TextLine, i: number): boolean =>
    /^\s*"/.test(text) && cellsByRow[i].some((cell) => isNumber(cell) && !text.includes(`"${cell}"`));
  if (rows.every(hasQuotedName)) return 'certain';
  if (cellsByRow.every(([first]) => /^\p{L}/u.test(first) && !/^(nan?|inf)$/i.test(first))) return 'certain';

  const countsFrom = (start: number): boolean =>
    cellsByRow.every(([first], i) => first === String(start + i));
  return rows.length >= 2 && (countsFrom(0) || countsFrom(1)) ? 'guessed' : undefined;
}

/** Tells whether a row that names the axes is only words that happen to, or is itself a point. */
function isTitle(names: string[], isBlankSeparated: boolean, cellsBelow: string[][]): boolean {
  const hasLetters = names.some((name) => /^x$/i.test(name.replace(UNITS, '')));
  if (hasLetters && (!isBlankSeparated || names.length <= 3)) return false;
  if (!hasLetters && names.filter(isNumber).length >= 2) return true;

  const fits = (cells: string[]): boolean => {
    if (!isBlankSeparated) return cells.filter(isNumber).length >= 2 && names.length >= 3;
    // A description at the end of a row may have no words, or several.
    const missing = names.length - cells.length;
    return endsInDescription(names) && missing <= 1;
  };
  return !cellsBelow.some((cells) => cells.length === names.length || fits(cells));
}

export function endsInDescription(names: string[]): boolean {
  return /^(d|desc|description|code|notes?|comments?|remarks?|label|name)$/i.test(names[names.length - 1]);
}

/** Reads a row as a header. It gives undefined if the row does not name the axes, or proves to be a title. */
function readHeader(
  row: TextLine,
  rowsAfter: TextLine[],
  read: (names: string[]) => Reading[],
): Header | undefined {
  if (!START_OF_WORD.test(row.text)) return undefined;
  const headerSeparator = HEADER_SEPARATORS.find((separator) => read(readNames(row, separator)).length > 0);
  if (!headerSeparator) return undefined;
  const names = readNames(row, headerSeparator);
  const isBlankSeparated = headerSeparator === BLANKS;
  const below = withoutComments(rowsAfter);
  // A comment or a line of words does not show how the rows below it are separated.
  const isSeparatorShown = !isComment(row.text) && !isBlankSeparated && row.text.includes(headerSeparator);
  const separator = isSeparatorShown ? headerSeparator : findSeparator(below);

  const warnings: string[] = [];
  const rowNames = findRowNames(below, separator, names.length);
  if (rowNames) names.unshift('');
  if (rowNames === 'guessed') {
    warnings.push(
      `has a header that is one cell short on line ${row.line}, so its first column is read as the rows' numbers. Choose other columns with --columns`,
    );
  }
  const cellsBelow = below.map(({ text }) => splitCells(text, separator));
  if (isTitle(names, isBlankSeparated, cellsBelow)) return undefined;
  return { line: row.line, names, separator, readings: read(names), warnings };
}

/** Counts the axes for which a row has a number. */
function countCoordinates(row: TextLine, { separator, readings }: Header): number {
  const cells = splitCells(row.text, separator);
  return readings[0].filter((columns) => columns.some((column) => isNumber(cells[column]))).length;
}

/** The header is the last row that names x and y before there are numbers under them. */
function findHeader(rows: TextLine[], read: (names: string[]) => Reading[]): Header | undefined {
  let header: Header | undefined;
  for (const [i, row] of rows.entries()) {
    const coordinateCount = header ? countCoordinates(row, header) : 0;
    if (coordinateCount >= 2) break;
    const later = readHeader(row, rows.slice(i + 1), read);
    if (later) header = later;
    else if (coordinateCount > 0) break;
  }
  return header;
}

/** Gives the columns of x, y and any z. It throws if two could be the same axis. */
function chooseAxisColumns({ readings, names, line }: Header): number[] {
  for (const [axis, candidates] of readings[0].entries()) {
    if (candidates.length < 2) continue;
    const listed = candidates.map((column) => column + 1).join(' and ');
    throw new Error(
      `is ambiguous: columns ${listed} of the header on line ${line} could each be ${'xyz'[axis]}. Choose three by number with --columns. ${listColumns(names)}`,
    );
  }
  return readings[0].flat();
}

/** Finds the layout from a header that names the axes, or that has the three names that the user chose. */
export function findLayoutByHeader(rows: TextLine[], chosenNames?: string[]): TableLayout | undefined {
  const header = findHeader(rows, chosenNames ? (names) => readByChoice(names, chosenNames) : findReadings);
  if (!header) return undefined;
  const { line, names, separator, readings, warnings } = header;
  const axisColumns = chooseAxisColumns(header);

  if (readings.some(([xs]) => !xs.includes(axisColumns[0]))) {
    const chosen = axisColumns.map((column) => `"${names[column]}"`).join(', ');
    warnings.push(
      `has more than one set of coordinates, and is read by ${chosen}, as with --columns ${formatColumns(axisColumns)}`,
    );
  }
  const isLostPoint = (row: TextLine): boolean => row.line < line && countCoordinates(row, header) === 3;
  const lostPoint = withoutComments(rows).find(isLostPoint);
  if (lostPoint) {
    warnings.push(
      `has rows of numbers above its header, which are left out, from line ${lostPoint.line}. To read them, choose columns by number with --columns`,
    );
  }
  if (axisColumns.length < 3) {
    warnings.push(
      `has no column called z in the header on line ${line}, so every z is 0. Choose three columns with --columns`,
    );
  }
  return { separator, axisColumns, firstLine: line + 1, cellCount: names.length, names, warnings };
}
