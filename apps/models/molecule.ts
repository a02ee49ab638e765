// Recognises the XYZ format of chemistry. Each frame has a count, a title, and then an element and x, y, z on each line.
import { findReadings } from './axis-names.ts';
import { BLANKS, isNumber, splitCells } from './cells.ts';
import { COLUMNS_ADVICE, readCount, type TableLayout } from './table-layout.ts';
import { readLines } from './text.ts';

const LAST_ELEMENT = 118;
/** Extended XYZ lists its columns in the title, each as a name, a type and a width. */
const PROPERTIES_BEFORE_POSITION = /\bProperties="?((?:\w+:[SRIL]:\d+:)*?)pos:R:3/i;

function findDeclaredXColumn(title: string): number | undefined {
  const before = PROPERTIES_BEFORE_POSITION.exec(title)?.[1];
  if (before === undefined) return undefined;
  const widths = before.split(':').filter((_, i) => i % 3 === 2);
  return widths.reduce((sum, width) => sum + Number(width), 0);
}

function isElement(cell: string): boolean {
  const isAtomicNumber = /^[1-9]\d*$/.test(cell) && Number(cell) <= LAST_ELEMENT;
  return isAtomicNumber || /^[a-z][\w+'*-]*$/i.test(cell);
}

function isAtom(cells: string[]): boolean {
  return isElement(cells[0]) && [1, 2, 3].every((column) => isNumber(cells[column]));
}

/** Gives the layout of a molecule's first frame, or undefined for any other table. */
export function findMoleculeLayout(bytes: Uint8Array): TableLayout | undefined {
  const lines = readLines(bytes);
  let start = lines.next().value;
  while (start?.text.trim() === '') start = lines.next().value;
  const declaredCount = start && readCount(splitCells(start.text, BLANKS));
  const title = lines.next().value;
  if (!declaredCount || !title) return undefined;
  const declaredXColumn = findDeclaredXColumn(title.text);

  let firstAtom: string[] | undefined;
  let atomCount = 0;
  let hasWholeZOnly = true;
  let hasMoreFrames = false;
  let lastLine = title.line;
  for (const { text, line } of lines) {
    if (text.trim() === '') continue;
    const cells = splitCells(text, BLANKS);
    if (atomCount === declaredCount) {
      hasMoreFrames = readCount(cells) !== undefined;
      break;
    }
    if (declaredXColumn === undefined && !isAtom(cells)) return undefined;
    firstAtom ??= cells;
    hasWholeZOnly &&= !/[.,]/.test(cells[3]);
    atomCount++;
    lastLine = line;
  }
  if (!firstAtom) return undefined;

  // In a table that starts with a count, the second line is a header or the first point.
  const titleCells = splitCells(title.text, BLANKS);
  const isTitleARow = titleCells.length === firstAtom.length;
  if (isTitleARow && findReadings(titleCells).length > 0 && !hasMoreFrames) return undefined;
  if (isTitleARow && isNumber(titleCells[1]) && atomCount < declaredCount) return undefined;

  const warnings: string[] = [];
  if (hasMoreFrames) {
    warnings.push(`has more than one frame. Only the first is read, which ends on line ${lastLine}`);
  }
  if (declaredXColumn === undefined && isNumber(firstAtom[0]) && hasWholeZOnly) {
    warnings.push(`is read as a molecule, with atomic numbers in its first column. ${COLUMNS_ADVICE}`);
  }
  const xColumn = declaredXColumn ?? 1;
  return {
    separator: BLANKS,
    axisColumns: [xColumn, xColumn + 1, xColumn + 2],
    firstLine: title.line + 1,
    lastLine: hasMoreFrames ? lastLine : undefined,
    declaredCount,
    cellCount: firstAtom.length,
    warnings,
  };
}
