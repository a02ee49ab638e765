// A list of numbers for a reader that does not know how many are coming.

const PAGE_LENGTH = 65536;

/** It grows a page at a time, so it never holds much more memory than its numbers need. */
export class PagedArray<T extends Float64Array | Uint32Array> {
  length = 0;
  readonly #arrayType: new (length: number) => T;
  readonly #pages: T[] = [];

  constructor(arrayType: new (length: number) => T) {
    this.#arrayType = arrayType;
  }

  push(value: number): void {
    const page = Math.floor(this.length / PAGE_LENGTH);
    const offset = this.length % PAGE_LENGTH;
    if (offset === 0) this.#pages.push(new this.#arrayType(PAGE_LENGTH));
    this.#pages[page][offset] = value;
    this.length++;
  }

  at(index: number): number {
    return this.#pages[Math.floor(index / PAGE_LENGTH)][index % PAGE_LENGTH];
  }

  /** Moves all the numbers into one array, and leaves the list empty. */
  drain(): T {
    const all = new this.#arrayType(this.length);
    for (const [i, page] of this.#pages.entries()) {
      const start = PAGE_LENGTH * i;
      all.set(page.subarray(0, all.length - start), start);
    }
    this.#pages.length = 0;
    this.length = 0;
    return all;
  }
}
