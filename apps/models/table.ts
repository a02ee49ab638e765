// A table of points, as .xyz or .csv.
import { cellsOf, isComment, isNumber, type Mark, numberIn, type Row, rowsOf } from './cells.ts';
import { type Columns, columnsOf } from './columns.ts';
import { checkCount } from './limits.ts';
import type { Model } from './model.ts';
import { PagedArray } from './paged-array.ts';

/** The rows in which the header and the separator are looked for, and how much of each. */
const [SAMPLE, LONGEST] = [200, 2 ** 14];
const SUMMARY = /^((grand |sub)?total|sum|mean|average):?$/i;
const MISSING = /^(|-|n\/?a|#n\/a|null|none)$/i;

function* pointsOf(
  bytes: Uint8Array,
  { separator, after }: Columns,
): Generator<[cells: string[], line: number]> {
  for (const [text, line] of rowsOf(bytes))
    if (line > after && !isComment(text)) yield [cellsOf(text, separator), line];
}

/** By the first number that can be read in only one way. */
function markOf(bytes: Uint8Array, columns: Columns, warnings: string[]): Mark {
  let doubt: [cell: string, line: number] | undefined;
  for (const [cells, line] of pointsOf(bytes, columns)) {
    for (const cell of columns.axes.map((k) => cells[k] ?? '').filter((cell) => /\d[.,]|[.,]\d/.test(cell))) {
      const [point, comma] = [numberIn(cell, '.'), numberIn(cell, ',')];
      if ((point === undefined) !== (comma === undefined)) return comma === undefined ? '.' : ',';
      if (point !== undefined) doubt ??= [cell, line];
    }
  }
  if (!doubt || (doubt[0].includes('.') && columns.separator !== ';')) return '.';
  const [cell, line] = doubt;
  const why = `"${cell}" on line ${line} could be ${numberIn(cell, '.')} or ${numberIn(cell, ',')}, and no other number settles it`;
  if (columns.separator !== ';')
    throw new Error(`is ambiguous: ${why}. Save it with decimal points, and no separator of thousands`);
  warnings.push(`is ambiguous: ${why}. It is read with a decimal ${cell.includes('.') ? 'point' : 'comma'}`);
  return cell.includes('.') ? '.' : ',';
}

/** Blanks cannot show an empty cell, and a decimal comma between commas makes two cells of one. */
function checkWidth(cells: string[], line: number, { separator, width, hasHeader }: Columns): void {
  const isShifted =
    separator === ' '
      ? hasHeader && cells.length !== width
      : (hasHeader || separator === ',') && cells.slice(width).some(Boolean);
  if (isShifted)
    throw new Error(
      `is ambiguous: line ${line} has ${cells.length} cells, and ${hasHeader ? 'its header' : 'its first row'} has ${width}. ${separator === ',' ? 'If its numbers have decimal commas, put semicolons between them' : 'Put quotes round a cell that holds the separator'}`,
    );
}

export function readTable(bytes: Uint8Array): Model {
  const sample: Row[] = [];
  for (const [text, line] of rowsOf(bytes)) if (sample.push([text.slice(0, LONGEST), line]) === SAMPLE) break;
  const columns = columnsOf(sample);
  const { axes, warnings } = columns;
  const [mark, vertices, skipped] = [
    markOf(bytes, columns, warnings),
    new PagedArray(Float64Array),
    { rows: 0, first: 0 },
  ];
  for (const [cells, line] of pointsOf(bytes, columns)) {
    // Such as units, a footer, or the header again.
    if (
      SUMMARY.test(cells[0]) ||
      !axes.some((k) => isNumber(cells[k]) || /^[-+]?(nan|inf(inity)?)$/i.test(cells[k]))
    ) {
      if (skipped.rows++ === 0) skipped.first = line;
      continue;
    }
    checkWidth(cells, line, columns);
    for (let i = 0; i < 3; i++) {
      const cell = i < axes.length ? cells[axes[i]] : '0';
      const value =
        cell === undefined ? undefined : (numberIn(cell, mark) ?? (MISSING.test(cell) ? NaN : undefined));
      if (value !== undefined) vertices.push(value);
      else if (isNumber(cell))
        throw new Error(
          `is ambiguous: it has both decimal points and decimal commas, as "${cell.slice(0, 40)}" on line ${line} shows. Use one of them`,
        );
      else
        throw new Error(
          `is truncated or damaged: line ${line} has ${cell === undefined ? 'nothing' : `"${cell.slice(0, 40)}"`} for ${'xyz'[i]}`,
        );
    }
    checkCount(vertices.length / 3);
  }
  const positions = vertices.drain();
  const isNumbered =
    positions.length > 6 && positions.every((x, at) => at % 3 > 0 || x === positions[0] + at / 3);
  if (columns.numbers > 3 && isNumbered && (positions[0] === 0 || positions[0] === 1))
    throw new Error(
      'is ambiguous: it has no header, and its first column may be x or may number the rows. Add a header that names x, y and z',
    );
  if (skipped.rows > 0)
    warnings.push(
      `has rows with no point in them, which are left out: ${skipped.rows}, from line ${skipped.first}`,
    );
  return { positions, indices: new Uint32Array(), warnings };
}
