const PAGE = 65536;

/** Numbers of which the count is not known. It grows a page at a time, so it never holds much more than they need. */
export class PagedArray<T extends Float64Array | Uint32Array> {
  length = 0;
  readonly #type: new (length: number) => T;
  readonly #pages: T[] = [];

  constructor(type: new (length: number) => T) {
    this.#type = type;
  }

  push(value: number): void {
    if (this.length % PAGE === 0) this.#pages.push(new this.#type(PAGE));
    this.#pages[Math.floor(this.length / PAGE)][this.length++ % PAGE] = value;
  }

  at(i: number): number {
    return this.#pages[Math.floor(i / PAGE)][i % PAGE];
  }

  /** Empties it into one array. */
  drain(): T {
    const all = new this.#type(this.length);
    this.#pages.splice(0).forEach((page, i) => all.set(page.subarray(0, all.length - PAGE * i), PAGE * i));
    this.length = 0;
    return all;
  }
}
