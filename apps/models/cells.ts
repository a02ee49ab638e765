// The rows, cells and numbers of a table, as any spreadsheet in any country may have saved it.
import { linesOf, numberOf } from './text.ts';

export type Row = [text: string, line: number];
export type Mark = '.' | ',';

/** A space stands for any run of blanks. Where several read a table equally well, the first is taken. */
export const SEPARATORS = ['\t', ';', '|', ' ', ','];

const OPENS_QUOTE = /(^|[\t;|, ])"[^"]*$/;
const CELLS = new Map(
  SEPARATORS.map((mark) => [
    mark,
    mark === ' '
      ? /(?:"([^"]*)"|(\S+))/g
      : new RegExp(`[${mark}](?: *"([^"]*)" *|([^${mark}]*))(?=[${mark}]|$)`, 'g'),
  ]),
);

/** Those that are not empty. A quoted cell may hold line endings. */
export function* rowsOf(bytes: Uint8Array): Generator<Row> {
  let held: Row | undefined;
  for (const [given, line] of linesOf(bytes)) {
    // No number has a quote in it, so those within a cell can go.
    const text = given.includes('""') ? given.replace(/([^\t;|, ])""|""(?=[^\t;|, ])/g, '$1') : given;
    if (held) held[0] += ` ${text}`;
    if (held && (text.match(/"/g)?.length ?? 0) % 2 === 0) continue;
    const [row, wasHeld] = [held ?? ([text, line] as Row), !!held];
    held =
      !wasHeld &&
      text.includes('"') &&
      text.split('"').length % 2 === 0 &&
      OPENS_QUOTE.test(text) &&
      !isComment(text)
        ? row
        : undefined;
    if (!held && /[^\s;|,"]/.test(row[0])) yield row;
  }
  if (held) throw new Error(`is truncated or damaged: the quote that opens on line ${held[1]} never closes`);
}

export function isComment(text: string): boolean {
  return /^\s*(#(\s|#|$|[a-z]+(\s|$))|\/\/|%)/i.test(text);
}

export function cellsOf(text: string, separator: string): string[] {
  if (!text.includes('"'))
    return separator === ' ' ? text.trim().split(/\s+/) : text.split(separator).map((cell) => cell.trim());
  return Array.from(`${separator}${text}`.matchAll(CELLS.get(separator)!), ([, quoted, plain]) =>
    (quoted ?? plain).trim(),
  );
}

const GROUPED = {
  '.': /^[-+]?[1-9]\d{0,2}([,\s'’]\d{3})+(\.\d*)?$/,
  ',': /^[-+]?[1-9]\d{0,2}([.\s'’]\d{3})+(,\d*)?$/,
};

/** Undefined where it is no number with that decimal mark. Thousands may be grouped by the other mark, a blank or an apostrophe. */
export function numberIn(cell: string, mark: Mark): number | undefined {
  const plain = mark === '.' ? numberOf(cell) : undefined;
  if (plain !== undefined) return plain;
  let text = cell.replace(/^'/, '').replace(/^[−–]/, '-');
  if (GROUPED[mark].test(text)) text = text.replace(mark === '.' ? /[^-\d.]/g : /[^-\d,]/g, '');
  return mark === '.'
    ? numberOf(text)
    : text.includes('.') || text.endsWith(',')
      ? undefined
      : numberOf(text.replace(',', '.'));
}

export function isNumber(cell: string | undefined): boolean {
  return cell !== undefined && /\d/.test(cell) && (numberIn(cell, '.') ?? numberIn(cell, ',')) !== undefined;
}
