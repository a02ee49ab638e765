// A set of vertex or primitive numbers, which sorts them at no extra cost.
//
// These functions run for each element of a result, so they use shifts and masks: `n >>> 5` is the word that holds bit
// n, `n & 31` is its place in that word, and `bits &= bits - 1` clears the lowest bit that is set.
import { allocate } from './memory.ts';

/** A word with all 32 of its bits set reads as this. */
const FULL_WORD = -1;

/** Finds the place, from 0 to 31, of the lowest bit that is set. */
export function lowestBit(bits: number): number {
  const lowestAlone = bits & -bits;
  return 31 - Math.clz32(lowestAlone);
}

/** Counts the bits that are set, by summing them in ever wider fields. */
export function countBits(bits: number): number {
  const pairs = bits - ((bits >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  const bytes = (nibbles + (nibbles >>> 4)) & 0x0f0f0f0f;
  // The product gathers the sum of the four bytes in the top one.
  return Math.imul(bytes, 0x01010101) >>> 24;
}

/** A set of whole numbers below a limit, with a bit for each. They may be added in any order, and come out sorted. */
export class BitSet {
  readonly #words: Int32Array;
  /** The summary has a bit for each word that may be in use, so that the members of a sparse set are found quickly. */
  readonly #summary: Int32Array;

  constructor(limit: number) {
    // `addBits` may touch one word beyond the last number.
    const wordCount = Math.ceil(limit / 32) + 1;
    this.#words = allocate(Int32Array, wordCount, 'a list of results');
    this.#summary = new Int32Array(Math.ceil(wordCount / 32));
  }

  #addToWord(word: number, bits: number): void {
    this.#words[word] |= bits;
    this.#summary[word >>> 5] |= 1 << (word & 31);
  }

  add(number: number): void {
    this.#addToWord(number >>> 5, 1 << (number & 31));
  }

  /** Adds `first + k` for each bit k that is set in `bits`. */
  addBits(first: number, bits: number): void {
    const word = first >>> 5;
    const shift = first & 31;
    this.#addToWord(word, bits << shift);
    if (shift !== 0) this.#addToWord(word + 1, bits >>> (32 - shift));
  }

  /**
   * Empties the set into `out` from `out[at]` on, with `base` added to each number. Returns the index after the last.
   */
  drain(out: Uint32Array, at: number, base: number): number {
    const words = this.#words;
    const summary = this.#summary;
    for (let i = 0; i < summary.length; i++) {
      if (summary[i] === 0) continue;
      for (let usedWords = summary[i]; usedWords !== 0; usedWords &= usedWords - 1) {
        const word = 32 * i + lowestBit(usedWords);
        const first = base + 32 * word;
        if (words[word] === FULL_WORD) {
          // A full word needs no search for its bits. This was timed.
          for (let k = 0; k < 32; k += 4) {
            out[at + k] = first + k;
            out[at + k + 1] = first + k + 1;
            out[at + k + 2] = first + k + 2;
            out[at + k + 3] = first + k + 3;
          }
          at += 32;
        } else {
          for (let bits = words[word]; bits !== 0; bits &= bits - 1) out[at++] = first + lowestBit(bits);
        }
        words[word] = 0;
      }
      summary[i] = 0;
    }
    return at;
  }

  /** Empties the set into a new array. */
  toArray(): Uint32Array {
    let count = 0;
    for (let i = 0; i < this.#words.length; i++) count += countBits(this.#words[i]);
    const array = allocate(Uint32Array, count, 'a list of results');
    this.drain(array, 0, 0);
    return array;
  }
}
