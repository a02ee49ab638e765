// Long work that is done in slices, so that a page goes on answering.

/** How long a task may hold the thread. */
const SLICE_MILLISECONDS = 8;
/** A task that is put off starts once nothing has put it off again for this long. */
const QUIET_MILLISECONDS = 50;

/** It yields what it must wait for, or nothing where it could pause. */
export type Task<T = void> = Generator<Promise<void> | void, T>;

/** A timer that does not keep Node running. */
export function backgroundTimeout(action: () => void, milliseconds: number): ReturnType<typeof setTimeout> {
  const timer = setTimeout(action, milliseconds);
  (timer as { unref?(): void }).unref?.();
  return timer;
}

/** Lets the page handle its events. A timer would be slowed to one a second in a hidden tab. */
function nextTask(): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  port2.postMessage(0);
  return new Promise((resolve) => (port1.onmessage = () => resolve(port1.close())));
}

/** Runs the latest task that it has been given. */
export class Background {
  #generation = 0;
  #timer?: ReturnType<typeof setTimeout>;

  /** Resolves when the task has ended, or has been cancelled. */
  async run(task: Task): Promise<void> {
    const generation = this.#generation;
    try {
      for (let since = performance.now(); generation === this.#generation;) {
        const { done, value } = task.next();
        if (done) return;
        if (!value && performance.now() - since < SLICE_MILLISECONDS) continue;
        await (value ?? nextTask());
        since = performance.now();
      }
    } finally {
      task.return();
    }
  }

  /** However many calls come in a row, only the last one's task runs. */
  runSoon(task: Task, onFailure: (error: unknown) => void): void {
    this.cancel();
    this.#timer = backgroundTimeout(() => this.run(task).catch(onFailure), QUIET_MILLISECONDS);
  }

  cancel(): void {
    this.#generation++;
    clearTimeout(this.#timer);
  }
}

/** The elements between two pauses. */
export const STRIDE = 32768;

export function* inStrides(count: number, work: (first: number, end: number) => void): Generator<void> {
  for (let first = 0; first < count; first += STRIDE) yield work(first, Math.min(first + STRIDE, count));
}
