// Runs long work in slices, so that a page goes on answering.

/** How long a task may hold the thread. */
export const SLICE_MILLISECONDS = 8;
/** A task that is put off starts once nothing has put it off again for this long. */
export const QUIET_MILLISECONDS = 50;

/** A task is a generator. It yields a promise that it must wait for, or nothing where it could pause. */
export type Task<T = void> = Generator<Promise<void> | void, T>;

/** Sets a timer that does not keep Node running. */
export function backgroundTimeout(action: () => void, milliseconds: number): ReturnType<typeof setTimeout> {
  const timer = setTimeout(action, milliseconds);
  (timer as { unref?(): void }).unref?.();
  return timer;
}

/** Lets the page handle its events. It posts a message, since a hidden tab slows timers to one a second. */
function yieldToEventLoop(): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  port2.postMessage(0);
  return new Promise((resolve) => {
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
  });
}

/** Runs the latest task that it has been given. */
export class Background {
  /** This counts the cancellations. A task stops when it sees that there has been another. */
  #generation = 0;
  #timer?: ReturnType<typeof setTimeout>;

  /** Starts a task at once, and resolves when it has ended or has been cancelled. */
  async run(task: Task): Promise<void> {
    const generation = this.#generation;
    let sliceStart = performance.now();
    try {
      while (generation === this.#generation) {
        const { done, value: awaited } = task.next();
        if (done) return;
        if (!awaited && performance.now() - sliceStart < SLICE_MILLISECONDS) continue;
        await (awaited ?? yieldToEventLoop());
        sliceStart = performance.now();
      }
    } finally {
      task.return();
    }
  }

  /** Starts a task after a quiet spell. However many calls come in a row, only the last one's task runs. */
  runSoon(task: Task, onFailure: (error: unknown) => void): void {
    this.cancel();
    this.#timer = backgroundTimeout(() => this.run(task).catch(onFailure), QUIET_MILLISECONDS);
  }

  cancel(): void {
    this.#generation++;
    clearTimeout(this.#timer);
  }
}

/** Runs a task to its end with no pause. It must be one that waits for no promise. */
export function runAtOnce<T>(task: Task<T>): T {
  let step = task.next();
  while (!step.done) step = task.next();
  return step.value;
}

/** A task offers to pause after it has worked through this many elements. */
export const ELEMENTS_PER_PAUSE = 32768;

/** Calls `work` on consecutive ranges that cover `count` elements, and offers to pause after each. */
export function* withPauses(count: number, work: (first: number, end: number) => void): Generator<void> {
  for (let first = 0; first < count; first += ELEMENTS_PER_PAUSE) {
    work(first, Math.min(first + ELEMENTS_PER_PAUSE, count));
    yield;
  }
}
