// Reads the body of a PLY file one value after another, from text or from binary.
import { findBinaryBody, type PlyHeader } from './ply-header.ts';
import { parseNumber, readWords, type WordLine } from './text.ts';

export interface PlyValues {
  /** Reads the next value, to which the header gives this type. */
  next(type: string): number;
  /** Moves on to the next record, such as the next vertex or face. */
  endRecord(): void;
  /** Returns warnings about what the file holds beyond all that its header declares. */
  finish(): string[];
}

export const TRUNCATED = 'is truncated: it ends before all that its header promises';

/** In text, each record is a line. */
class TextValues implements PlyValues {
  readonly #lines: Generator<WordLine, void>;
  #words: string[] = [];
  #line = 0;
  #wordsRead = 0;
  #overlongLines = 0;

  constructor(bytes: Uint8Array) {
    this.#lines = readWords(bytes);
    // The header is skipped by hand, because leaving a for...of loop would close the generator.
    let next = this.#lines.next();
    while (!next.done && next.value.words[0].toLowerCase() !== 'end_header') next = this.#lines.next();
  }

  #startLine(): void {
    const next = this.#lines.next();
    if (next.done) throw new Error(TRUNCATED);
    this.#words = next.value.words;
    this.#line = next.value.line;
  }

  next(): number {
    if (this.#wordsRead === 0) this.#startLine();
    if (this.#wordsRead === this.#words.length) {
      throw new Error(
        `is truncated or damaged: line ${this.#line} has only ${this.#wordsRead} values, and its header declares more`,
      );
    }
    const word = this.#words[this.#wordsRead++];
    const value = parseNumber(word);
    if (value === undefined) {
      throw new Error(
        `is damaged: on line ${this.#line}, "${word.slice(0, 40)}" stands where a number should`,
      );
    }
    return value;
  }

  endRecord(): void {
    if (this.#wordsRead < this.#words.length) this.#overlongLines++;
    this.#wordsRead = 0;
  }

  finish(): string[] {
    const warnings: string[] = [];
    if (this.#overlongLines > 0) {
      warnings.push(
        `has more values than its header declares on ${this.#overlongLines} of its lines. Those values are left out`,
      );
    }
    let spareLines = 0;
    while (!this.#lines.next().done) spareLines++;
    if (spareLines > 0) {
      const theLast = spareLines === 1 ? 'The last is' : `The last ${spareLines} are`;
      warnings.push(`has more lines than its header counts. ${theLast} left out`);
    }
    return warnings;
  }
}

/** PLY has two names for each type. `getter` is the method of DataView that reads it. */
const BINARY_TYPES = [
  { names: ['char', 'int8'], byteLength: 1, getter: 'getInt8' },
  { names: ['uchar', 'uint8'], byteLength: 1, getter: 'getUint8' },
  { names: ['short', 'int16'], byteLength: 2, getter: 'getInt16' },
  { names: ['ushort', 'uint16'], byteLength: 2, getter: 'getUint16' },
  { names: ['int', 'int32'], byteLength: 4, getter: 'getInt32' },
  { names: ['uint', 'uint32'], byteLength: 4, getter: 'getUint32' },
  { names: ['float', 'float32'], byteLength: 4, getter: 'getFloat32' },
  { names: ['double', 'float64'], byteLength: 8, getter: 'getFloat64' },
] as const;

/** Some tools end a binary file with a line ending, which needs no warning. */
const LINE_ENDING_BYTES = 2;

interface BinaryReader {
  byteLength: number;
  read(offset: number, isLittleEndian: boolean): number;
}

class BinaryValues implements PlyValues {
  readonly #readers = new Map<string, BinaryReader>();
  readonly #isLittleEndian: boolean;
  readonly #end: number;
  #offset: number;

  constructor(bytes: Uint8Array, format: PlyHeader['format']) {
    this.#isLittleEndian = format === 'binary_little_endian';
    this.#end = bytes.length;
    this.#offset = findBinaryBody(bytes);
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    for (const { names, byteLength, getter } of BINARY_TYPES) {
      const reader = { byteLength, read: view[getter].bind(view) };
      for (const name of names) this.#readers.set(name, reader);
    }
  }

  next(type: string): number {
    const reader = this.#readers.get(type);
    if (!reader) throw new Error(`has a property of the unknown type "${type}"`);
    const start = this.#offset;
    this.#offset += reader.byteLength;
    if (this.#offset > this.#end) throw new Error(TRUNCATED);
    return reader.read(start, this.#isLittleEndian);
  }

  endRecord(): void {
    // Nothing separates one binary record from the next.
  }

  finish(): string[] {
    const spareBytes = this.#end - this.#offset;
    if (spareBytes <= LINE_ENDING_BYTES) return [];
    return [`has ${spareBytes} more bytes than its header counts. They are left out`];
  }
}

export function openPlyValues(bytes: Uint8Array, format: PlyHeader['format']): PlyValues {
  return format === 'ascii' ? new TextValues(bytes) : new BinaryValues(bytes, format);
}
