// Work runs one piece at a time, so that a frame never meets a job that is being replaced.
import { setNotice, setStatus } from './dom.ts';

let queue = Promise.resolve();
let waiting = 0;

/** The page counts as busy until it is done, unless it is `quiet`. */
export function enqueue(work: () => Promise<void> | void, quiet: boolean = false): void {
  const count = (change: number): void =>
    void (document.body.ariaBusy = String((waiting += quiet ? 0 : change) > 0));
  count(1);
  queue = queue
    .then(work)
    .catch((error: Error) => (setNotice(error.message), setStatus('')))
    .then(() => count(-1));
}

/** Returns what asks for `work` at the next frame, once however often it is called. */
export function atNextFrame(work: () => Promise<void> | void, quiet: boolean = false): () => void {
  let wanted = false;
  return () => {
    if (wanted) return;
    wanted = true;
    enqueue(async () => {
      await new Promise(requestAnimationFrame);
      wanted = false;
      await work();
    }, quiet);
  };
}
