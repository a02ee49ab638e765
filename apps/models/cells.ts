// Splits a table into rows, cells and numbers, as any spreadsheet in any country may have saved it.
import { parseNumber, readLines, type TextLine } from './text.ts';

export type DecimalMark = '.' | ',';

/** As a separator, a space stands for any run of blanks. */
export const BLANKS = ' ';
/** Where several of these read a table equally well, the first is taken. */
export const SEPARATORS = ['\t', ';', '|', BLANKS, ','];

/** A comment starts with "//", with "%", or with a "#" that is followed by a blank, a "#", a word or nothing. */
const COMMENT = /^\s*(#(\s|#|$|[a-z]+(\s|$))|\/\/|%)/i;
/** A row is empty unless it holds something besides blanks, separators and quotes. */
const CONTENT = /[^\s;|,"]/;
/** A doubled quote stands for one quote, unless it is a whole cell, which is then empty. */
const ESCAPED_QUOTE = /([^\t;|, ])""|""(?=[^\t;|, ])/g;
/** This matches where the last quote of a line is at the start of a cell. */
const LAST_QUOTE_OPENS_CELL = /(^|[\t;|, ])"[^"]*$/;

/** These match a number whose thousands are grouped by the other mark, a blank or an apostrophe. */
const GROUPED_WITH_DECIMAL_POINT = /^[-+]?[1-9]\d{0,2}([,\s'’]\d{3})+(\.\d*)?$/;
const GROUPED_WITH_DECIMAL_COMMA = /^[-+]?[1-9]\d{0,2}([.\s'’]\d{3})+(,\d*)?$/;

/** The pattern matches a cell after a separator. Its first group is a quoted cell, and its second a plain one. */
function buildCellPattern(separator: string): RegExp {
  if (separator === BLANKS) return /(?:"([^"]*)"|(\S+))/g;
  return new RegExp(`[${separator}](?: *"([^"]*)" *|([^${separator}]*))(?=[${separator}]|$)`, 'g');
}

const CELL_PATTERNS = new Map(SEPARATORS.map((separator) => [separator, buildCellPattern(separator)]));

export function isComment(text: string): boolean {
  return COMMENT.test(text);
}

/** No number has a quote in it, so the quotes within a cell can go. */
function dropEscapedQuotes(text: string): string {
  return text.includes('""') ? text.replace(ESCAPED_QUOTE, '$1') : text;
}

function hasUnpairedQuote(text: string): boolean {
  if (!text.includes('"')) return false;
  const quoteCount = text.split('"').length - 1;
  return quoteCount % 2 === 1;
}

function endsInsideQuotes(text: string): boolean {
  return hasUnpairedQuote(text) && LAST_QUOTE_OPENS_CELL.test(text) && !isComment(text);
}

/** Yields the rows that are not empty. A quoted cell may hold line endings, so a row may span several lines. */
export function* readRows(bytes: Uint8Array, firstLine: number = 1): Generator<TextLine> {
  let unfinishedRow: TextLine | undefined;
  for (const { text: rawText, line } of readLines(bytes)) {
    if (line < firstLine) continue;
    const text = dropEscapedQuotes(rawText);
    if (unfinishedRow) {
      unfinishedRow.text += ` ${text}`;
      if (!hasUnpairedQuote(text)) continue;
      if (CONTENT.test(unfinishedRow.text)) yield unfinishedRow;
      unfinishedRow = undefined;
    } else if (endsInsideQuotes(text)) {
      unfinishedRow = { text, line };
    } else if (CONTENT.test(text)) {
      yield { text, line };
    }
  }
  if (unfinishedRow) {
    throw new Error(
      `is truncated or damaged: the quote that opens on line ${unfinishedRow.line} never closes`,
    );
  }
}

/** Splits a row into its cells, without their quotes or the blanks round them. */
export function splitCells(text: string, separator: string): string[] {
  if (text.includes('"')) {
    // The pattern needs a separator before the first cell too.
    const matches = `${separator}${text}`.matchAll(CELL_PATTERNS.get(separator)!);
    return Array.from(matches, ([, quoted, plain]) => (quoted ?? plain).trim());
  }
  if (separator === BLANKS) return text.trim().split(/\s+/);
  return text.split(separator).map((cell) => cell.trim());
}

/** Drops the apostrophe with which a spreadsheet marks a cell as text, and makes a typeset minus a plain one. */
function withPlainSign(cell: string): string {
  return cell.replace(/^'/, '').replace(/^[−–]/, '-');
}

function parseWithDecimalPoint(cell: string): number | undefined {
  const plain = parseNumber(cell);
  if (plain !== undefined) return plain;
  let text = withPlainSign(cell);
  if (GROUPED_WITH_DECIMAL_POINT.test(text)) text = text.replace(/[^-\d.]/g, '');
  return parseNumber(text);
}

function parseWithDecimalComma(cell: string): number | undefined {
  let text = withPlainSign(cell);
  if (GROUPED_WITH_DECIMAL_COMMA.test(text)) text = text.replace(/[^-\d,]/g, '');
  if (text.includes('.') || text.endsWith(',')) return undefined;
  return parseNumber(text.replace(',', '.'));
}

/** Reads a cell as a number with this decimal mark, or gives undefined if it is not one. */
export function parseCell(cell: string, mark: DecimalMark): number | undefined {
  return mark === '.' ? parseWithDecimalPoint(cell) : parseWithDecimalComma(cell);
}

/** Tells whether a cell has digits, and is a number with either decimal mark. */
export function isNumber(cell: string | undefined): boolean {
  if (cell === undefined || !/\d/.test(cell)) return false;
  return parseWithDecimalPoint(cell) !== undefined || parseWithDecimalComma(cell) !== undefined;
}
