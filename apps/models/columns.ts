// Which columns of a table are x, y and z, and where its points begin, from its first rows.
import { cellsOf, isComment, isNumber, type Row, SEPARATORS } from './cells.ts';

export interface Columns {
  separator: string;
  /** Of x, y and, if it has one, z. */
  axes: number[];
  /** The points come after this line. */
  after: number;
  /** The cells of a row, where a row with any other count may have its numbers in the wrong ones. */
  width: number;
  hasHeader: boolean;
  /** Of a table with no header: how many of its columns hold numbers. */
  numbers: number;
  warnings: string[];
}

const AXES = ['x', 'y', 'z'];

/** In lower case, and without units. */
function namesIn(text: string, separator: string): string[] {
  const plain = text
    .replace(/^\s*(#+(?![\t;|,])|\/\/|%)([\w ]{1,20}:)?/, '')
    .replace(/\([^()]*\)|\[[^[\]]*\]/g, '');
  return cellsOf(plain.toLowerCase(), separator);
}

/** For each axis, the columns that are called that; or else those with it as a word, such as "pos_x" and "X coord". */
function candidatesIn(names: string[]): number[][] {
  const where = (matches: (name: string) => boolean): number[] =>
    names.flatMap((name, k) => (matches(name) ? k : []));
  const wordsOf = (name: string): string[] =>
    name.split(/[^\p{L}\d]+/u).filter((word) => AXES.includes(word));
  return AXES.map((axis) => {
    const exact = where((name) => name === axis);
    return exact.length > 0 ? exact : where((name) => wordsOf(name).join() === axis);
  });
}

function numbersIn(text: string, separator: string): number[] {
  return cellsOf(text, separator).flatMap((cell, k) => (isNumber(cell) ? k : []));
}

/** The separator that finds the most numbers. */
function separatorOf(rows: Row[]): string {
  const scores = SEPARATORS.map((separator) =>
    rows
      .map(([text]) => numbersIn(text, separator).length)
      .reduce((sum, count) => sum + (count > 1 ? count : 0), 0),
  );
  return SEPARATORS[scores.indexOf(Math.max(...scores))];
}

/** The header is the last row that names x and y before there are numbers under them. */
function byHeader(rows: Row[]): Columns | undefined {
  let found: Columns | undefined;
  for (const [i, [text, line]] of rows.entries()) {
    const own = SEPARATORS.filter((separator) => separator !== ' ')
      .concat(' ')
      .find((separator) =>
        candidatesIn(namesIn(text, separator))
          .slice(0, 2)
          .every(({ length }) => length > 0),
      );
    if (!own && found && found.axes.some((k) => isNumber(cellsOf(text, found!.separator)[k]))) break;
    if (!own) continue;
    const names = namesIn(text, own);
    const candidates = candidatesIn(names);
    const below = rows.slice(i + 1).filter(([text]) => !isComment(text));
    const separator = isComment(text) || own === ' ' ? separatorOf(below) : own;
    // Words that only happen to include x and y are a title.
    if (
      own === ' ' &&
      !below.some(([text]) => cellsOf(text, separator).length === names.length) &&
      names.length > 3
    )
      continue;
    const twice = candidates.findIndex(({ length }) => length > 1);
    if (twice >= 0)
      throw new Error(
        `is ambiguous: columns ${candidates[twice].map((k) => k + 1).join(' and ')} of the header on line ${line} could each be ${AXES[twice]}. Give that name to only one`,
      );
    const warnings =
      candidates[2].length > 0
        ? []
        : [`has no column called z in the header on line ${line}, so every z is 0`];
    found = {
      separator,
      axes: candidates.flat(),
      after: line,
      width: names.length,
      hasHeader: true,
      numbers: 0,
      warnings,
    };
  }
  return found;
}

/** With no header, they are the first columns that hold numbers in most rows. */
function byPosition(all: Row[]): Columns {
  const rows = all.filter(([text]) => !isComment(text));
  const separator = separatorOf(rows);
  const patterns = rows.map(([text]) => numbersIn(text, separator));
  const share = (pattern: number[]): number =>
    patterns.filter((other) => String(other) === String(pattern)).length;
  const usual = patterns
    .filter(({ length }) => length > 1)
    .reduce((best, each) => (share(each) >= share(best) || !best.length ? each : best), []);
  if (usual.length === 0)
    throw new Error('holds no rows of numbers. A table needs a row of x, y and z for each point');
  const axes = usual.slice(0, 3);
  const first = patterns.findIndex(
    (pattern) => axes.every((k) => pattern.includes(k)) || (pattern[0] === axes[0] && pattern.length > 1),
  );
  const [width, above] = [cellsOf(rows[first][0], separator).length, rows[first - 1]];
  const warnings = axes.length < 3 ? ['has only two columns of numbers, so every z is 0'] : [];
  if (above && cellsOf(above[0], separator).filter(Boolean).length === width && separator !== ' ') {
    const header = `the header on line ${above[1]} does not name x, y and z`;
    if (usual.length > 3)
      throw new Error(
        `is ambiguous: it has ${usual.length} columns of numbers, and ${header}. Give three of them those names`,
      );
    warnings.push(`has its columns read in order, since ${header}`);
  } else if (usual.length > 3 && separator !== ' ')
    warnings.push('has no header, so its first three columns of numbers are read as x, y and z');
  return {
    separator,
    axes,
    after: rows[first][1] - 1,
    width,
    hasHeader: false,
    numbers: usual.length,
    warnings,
  };
}

export function columnsOf(rows: Row[]): Columns {
  return byHeader(rows) ?? byPosition(rows);
}
