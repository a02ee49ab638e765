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

export const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

/** The loaders read "1,5" as 1 and a missing number as NaN, so each line that holds a vertex is checked first. */
export function checkVertexLines(text: string, keyword: string): void {
  for (const { 0: line, 1: rest, index } of text.matchAll(new RegExp(`^ *${keyword}(?= |$)(.*)`, 'gm'))) {
    const words = rest.split('#')[0].trim().split(/ +/, 3);
    if (words.length === 3 && words.every((word) => NUMBER.test(word))) continue;
    const number = text.slice(0, index).split('\n').length;
    throw new Error(
      `is truncated or damaged: line ${number}, "${line.slice(0, 60)}", does not hold three numbers with decimal points`,
    );
  }
}
