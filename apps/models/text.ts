// Decodes text as any tool may have saved it, and splits it into lines, words and numbers.

export interface TextLine {
  text: string;
  /** Lines are numbered from 1, as an editor shows them. */
  line: number;
}

export interface WordLine {
  words: string[];
  line: number;
}

/** A file is decoded this many bytes at a time, so that only a little of its text is in memory. */
const CHUNK_BYTES = 2 ** 18;
/** Old DOS tools end a file with this character. */
const CTRL_Z = '\x1a';
const LINE_ENDING = /\r+\n?|\n/;

const DECIMAL_NUMBER = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;
/** C libraries print NaN and infinity in these ways. */
const NOT_FINITE = /^[-+]?(nan|inf|1\.#)/i;

/** UTF-16 is known by its byte-order mark or, since these formats begin with ASCII, by its zeros. */
function detectEncoding([first, second]: Uint8Array): string {
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  if (first === 0xfe && second === 0xff) return 'utf-16be';
  if (first !== 0 && second === 0) return 'utf-16le';
  if (first === 0 && second !== 0) return 'utf-16be';
  return 'utf-8';
}

/**
 * Decodes all of `bytes` at once. The text has no byte-order mark, LF for every line ending, and a space for
 * every other kind of blank.
 */
export function decodeText(bytes: Uint8Array): string {
  const text = new TextDecoder(detectEncoding(bytes)).decode(bytes);
  const body = text.endsWith(CTRL_Z) ? text.slice(0, -1) : text;
  return body.replace(/\r+\n?/g, '\n').replace(/[^\S\n ]/g, ' ');
}

/** Yields each line of a file, without its ending. */
export function* readLines(bytes: Uint8Array): Generator<TextLine, void> {
  const decoder = new TextDecoder(detectEncoding(bytes));
  let unfinishedLine = '';
  let heldReturn = '';
  let line = 0;
  for (let start = 0; start < bytes.length; start += CHUNK_BYTES) {
    const end = start + CHUNK_BYTES;
    const isLast = end >= bytes.length;
    let chunk = heldReturn + decoder.decode(bytes.subarray(start, end), { stream: !isLast });

    // A CR at the end of a chunk may be half of a CRLF, so it waits for the next chunk.
    heldReturn = !isLast && chunk.endsWith('\r') ? '\r' : '';
    const endsWithCtrlZ = isLast && chunk.endsWith(CTRL_Z);
    if (heldReturn || endsWithCtrlZ) chunk = chunk.slice(0, -1);

    const texts = chunk.split(LINE_ENDING);
    texts[0] = unfinishedLine + texts[0];
    unfinishedLine = isLast ? '' : texts.pop()!;
    for (const text of texts) {
      line++;
      yield { text, line };
    }
  }
}

/** Yields the words of each line that has any. */
export function* readWords(bytes: Uint8Array): Generator<WordLine, void> {
  for (const { text, line } of readLines(bytes)) {
    const words = text.match(/\S+/g);
    if (words) yield { words, line };
  }
}

/** Reads a number with a decimal point. An infinity reads as NaN. Any other word, such as "1,5", gives undefined. */
export function parseNumber(word: string = ''): number | undefined {
  if (DECIMAL_NUMBER.test(word)) return Number(word);
  if (NOT_FINITE.test(word)) return NaN;
  return undefined;
}

/** Adds the three numbers that follow the keyword in `words[0]` to `coordinates`. */
export function pushVertex(coordinates: { push(value: number): void }, words: string[], line: number): void {
  for (let k = 1; k <= 3; k++) {
    const value = parseNumber(words[k]);
    if (value === undefined) {
      const excerpt = words.join(' ').slice(0, 60);
      throw new Error(
        `is truncated or damaged: line ${line}, "${excerpt}", does not hold three numbers with decimal points`,
      );
    }
    coordinates.push(value);
  }
}
