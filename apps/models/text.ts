// Text as any tool may have saved it.

/** UTF-16 is known by its byte-order mark or, since these formats begin with ASCII, by its zeros. */
export function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || (first === 0 && second !== 0) ? 'utf-16be' : 'utf-8';
}

/** With no byte-order mark, LF for every line ending, and a space for every other kind of blank. */
export function decodeText(bytes: Uint8Array): string {
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes);
  // Old DOS tools end a file with Ctrl-Z.
  const body = text.endsWith('\x1a') ? text.slice(0, -1) : text;
  return body.replace(/\r+\n?/g, '\n').replace(/[^\S\n ]/g, ' ');
}

const CHUNK = 2 ** 18;

/** Each line, with its number. Only a little of the text is in memory at a time. */
export function* linesOf(bytes: Uint8Array): Generator<[text: string, number: number], void> {
  const decoder = new TextDecoder(encodingOf(bytes));
  let [open, returns, number] = ['', '', 0];
  for (let at = 0; at < bytes.length; at += CHUNK) {
    const stream = at + CHUNK < bytes.length;
    const text = returns + decoder.decode(bytes.subarray(at, at + CHUNK), { stream });
    // A CR at the end may be half of a CRLF.
    returns = stream && text.endsWith('\r') ? '\r' : '';
    const lines = (returns || (!stream && text.endsWith('\x1a')) ? text.slice(0, -1) : text).split(
      /\r+\n?|\n/,
    );
    lines[0] = open + lines[0];
    open = stream ? lines.pop()! : '';
    for (const line of lines) yield [line, ++number];
  }
}

/** The words of each line that has any. */
export function* wordsOf(bytes: Uint8Array): Generator<[words: string[], line: number], void> {
  for (const [text, line] of linesOf(bytes)) {
    const words = text.match(/\S+/g);
    if (words) yield [words, line];
  }
}

const NUMBER = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;
/** As C libraries print them. */
const NOT_FINITE = /^[-+]?(nan|inf|1\.#)/i;

/** Undefined for anything else, such as "1,5". */
export function numberOf(word: string | undefined = ''): number | undefined {
  return NUMBER.test(word) ? Number(word) : NOT_FINITE.test(word) ? NaN : undefined;
}

/** Adds the three numbers after a line's keyword to a list. */
export function pushVertex(list: { push(value: number): void }, words: string[], line: number): void {
  for (let k = 1; k <= 3; k++) {
    const value = numberOf(words[k]);
    if (value === undefined)
      throw new Error(
        `is truncated or damaged: line ${line}, "${words.join(' ').slice(0, 60)}", does not hold three numbers with decimal points`,
      );
    list.push(value);
  }
}
