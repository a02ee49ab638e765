// Runs the page's work one piece at a time, so that a frame never meets a job that is being replaced.
import { setNotice, setStatus } from './status.ts';

type Work = () => Promise<void> | void;

interface QueueOptions {
  /** The page counts as busy until work is done, unless that work is in the background, as an animation is. */
  inBackground?: boolean;
}

let queue = Promise.resolve();
let busyCount = 0;

function showBusy(): void {
  document.body.ariaBusy = String(busyCount > 0);
}

function showError(error: Error): void {
  setNotice(error.message);
  setStatus('');
}

/** Runs `work` after all that is already waiting. If it fails, the page shows why and goes on. */
export function enqueue(work: Work, { inBackground }: QueueOptions = {}): void {
  if (!inBackground) busyCount++;
  showBusy();
  queue = queue
    .then(work)
    .catch(showError)
    .then(() => {
      if (!inBackground) busyCount--;
      showBusy();
    });
}

/** Returns a function that asks for `work` at the next frame. The work runs once, however often it was asked for. */
export function atNextFrame(work: Work, options: QueueOptions = {}): () => void {
  let isRequested = false;
  return () => {
    if (isRequested) return;
    isRequested = true;
    enqueue(async () => {
      await new Promise(requestAnimationFrame);
      isRequested = false;
      await work();
    }, options);
  };
}
