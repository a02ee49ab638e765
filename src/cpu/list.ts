import { allocate } from '../geometry/memory.ts';

/** A Uint32Array that grows at its end. */
export class List {
  items = new Uint32Array(64);
  length = 0;

  /** Makes room for `more` numbers, which the caller may then put in `items`. */
  reserve(more: number): void {
    if (this.length + more > this.items.length)
      this.items = this.#copy(Math.max(2 * this.items.length, this.length + more));
  }

  push(value: number): void {
    this.reserve(1);
    this.items[this.length++] = value;
  }

  toArray(): Uint32Array {
    return this.#copy(this.length);
  }

  #copy(length: number): Uint32Array<ArrayBuffer> {
    const array = allocate(Uint32Array, length, 'a list of results');
    array.set(this.items.subarray(0, this.length));
    return array;
  }
}
