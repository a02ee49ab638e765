// Orders the page's work. Each queue runs one piece at a time, and nothing that compiles a kernel holds up a frame.
import { setNotice, setStatus } from './status.ts';

type Work = () => Promise<void> | void;

export interface WatchOptions {
  /** The page counts as busy until work is done, unless that work is in the background, as an animation is. */
  inBackground?: boolean;
}

let busyCount = 0;

function showBusy(): void {
  document.body.ariaBusy = String(busyCount > 0);
}

function showError(error: Error): void {
  setNotice(error.message);
  setStatus('');
}

/** Lets the page follow work that nothing awaits. If the work fails, the page shows why and goes on. */
export function watch(work: Promise<void>, { inBackground }: WatchOptions = {}): void {
  if (!inBackground) busyCount++;
  showBusy();
  void work.catch(showError).then(() => {
    if (!inBackground) busyCount--;
    showBusy();
  });
}

class Queue {
  #last = Promise.resolve();

  /** Runs `work` after all that is already waiting, and settles as it does. */
  run(work: Work): Promise<void> {
    const done = this.#last.then(work);
    this.#last = done.catch(() => {});
    return done;
  }

  /** Does the same for a caller that does not wait. */
  add(work: Work, options?: WatchOptions): void {
    watch(this.run(work), options);
  }
}

/** This queue has all that uses or replaces a job, so that a frame never meets one that is being replaced. */
export const frameQueue = new Queue();
/** This one reads models and prepares them, while the old one is still drawn and answers the cursor. */
export const modelQueue = new Queue();
/** This one prepares the jobs for the cursor and the lasso, which a new model need not wait for. */
export const queryQueue = new Queue();

/** Returns a function that asks for `work` at the next frame. The work runs once, however often it was asked for. */
export function atNextFrame(work: Work, options: WatchOptions = {}): () => void {
  let isRequested = false;
  return () => {
    if (isRequested) return;
    isRequested = true;
    frameQueue.add(async () => {
      await new Promise(requestAnimationFrame);
      isRequested = false;
      await work();
    }, options);
  };
}
