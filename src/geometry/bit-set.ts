import { allocate } from './memory.ts';

/** The place of the lowest bit that is set. */
export function lowestBit(bits: number): number {
  return 31 - Math.clz32(bits & -bits);
}

function bitCount(bits: number): number {
  bits -= (bits >>> 1) & 0x55555555;
  bits = (bits & 0x33333333) + ((bits >>> 2) & 0x33333333);
  return Math.imul((bits + (bits >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** A set of numbers below a limit, with a bit for each. They go in in any order, and come out sorted. */
export class BitSet {
  readonly #words: Int32Array;
  /** A bit for each word that may be in use, so that a few marks are found quickly. */
  readonly #summary: Int32Array;

  constructor(limit: number) {
    this.#words = allocate(Int32Array, Math.ceil(limit / 32) + 1, 'a list of results');
    this.#summary = new Int32Array(Math.ceil(this.#words.length / 32));
  }

  #set(word: number, bits: number): void {
    this.#words[word] |= bits;
    this.#summary[word >>> 5] |= 1 << word;
  }

  add(number: number): void {
    this.#set(number >>> 5, 1 << number);
  }

  /** Adds `first + k` for each bit k. */
  addBits(first: number, bits: number): void {
    this.#set(first >>> 5, bits << first);
    if (first & 31) this.#set((first >>> 5) + 1, bits >>> -first);
  }

  /** Moves them all to an array from a place on, each plus `base`, and returns where they end. */
  drain(out: Uint32Array, at: number, base: number): number {
    const [words, summary] = [this.#words, this.#summary];
    for (let i = 0; i < summary.length; i++) {
      for (let used = summary[i]; used !== 0; used &= used - 1) {
        const word = 32 * i + lowestBit(used);
        const first = base + 32 * word;
        for (let bits = words[word]; bits !== 0; bits &= bits - 1) out[at++] = first + lowestBit(bits);
        words[word] = summary[i] = 0;
      }
    }
    return at;
  }

  toArray(): Uint32Array {
    let count = 0;
    for (let i = 0; i < this.#words.length; i++) count += bitCount(this.#words[i]);
    const array = allocate(Uint32Array, count, 'a list of results');
    this.drain(array, 0, 0);
    return array;
  }
}
