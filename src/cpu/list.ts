import { allocate, type ArrayType } from '../geometry/memory.ts';
import type { FloatArray } from '../geometry/outputs.ts';

/** A typed array that grows at its end. */
export class List<T extends FloatArray | Uint32Array> {
  readonly #type: ArrayType<T>;
  #items: T;
  length = 0;

  constructor(type: ArrayType<T>) {
    this.#type = type;
    this.#items = new type(64);
  }

  push(value: number): void {
    if (this.length === this.#items.length) {
      const larger = allocate(this.#type, 2 * this.length, 'a list of primitives');
      larger.set(this.#items);
      this.#items = larger;
    }
    this.#items[this.length++] = value;
  }

  push4(values: ArrayLike<number>): void {
    for (let i = 0; i < 4; i++) this.push(values[i]);
  }

  toArray(): T {
    const array = allocate(this.#type, this.length, 'a list of primitives');
    array.set(this.#items.subarray(0, this.length));
    return array;
  }
}
