// Limits how many tasks run at once.

export class Limiter {
  #freePlaces: number;
  /** Each of these starts a task that is waiting for a place. */
  readonly #waiting: (() => void)[] = [];

  constructor(places: number) {
    this.#freePlaces = places;
  }

  /**
   * Runs a task at once if a place is free. Of those that wait, the newest goes first, so that a small request is not
   * held up by all of a large one that was made before it.
   */
  async run<T>(task: () => Promise<T>): Promise<T> {
    if (this.#freePlaces > 0) this.#freePlaces--;
    else await new Promise<void>((start) => this.#waiting.push(start));
    try {
      return await task();
    } finally {
      const startNext = this.#waiting.pop();
      if (startNext) startNext();
      else this.#freePlaces++;
    }
  }
}
