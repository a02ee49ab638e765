// An animation loop for frames that wait for an answer.

let isStopped = false;
let lastFrame: Promise<void> | undefined;

/**
 * Calls `frame` for each frame of the screen, with the time in seconds. A frame starts only when the last has ended,
 * so a slow adapter never falls behind.
 */
export function startLoop(frame: (seconds: number) => Promise<void>): void {
  requestAnimationFrame(async (milliseconds) => {
    if (isStopped) return;
    lastFrame = frame(milliseconds / 1000);
    await lastFrame;
    startLoop(frame);
  });
}

/** Resolves when the last frame has ended. A test then draws frames of its own. */
export async function stopLoop(): Promise<void> {
  isStopped = true;
  await lastFrame;
}
