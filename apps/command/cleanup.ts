// Undoes unfinished work when the command is interrupted.
import { constants } from 'node:os';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** By the shell's convention, a program that a signal ends has this exit code plus the signal's number. */
const SIGNAL_EXIT_BASE = 128;

/**
 * Calls `cleanUp` if the process ends or is interrupted. It returns a function that calls it at once instead, for
 * when the work is over.
 */
export function ensureCleanup(cleanUp: () => void): () => void {
  // While Node has a listener for a signal, a busy program cannot be stopped by it. So none is kept longer than needed.
  const exit = (signal: NodeJS.Signals): never => process.exit(SIGNAL_EXIT_BASE + constants.signals[signal]);
  for (const signal of SIGNALS) process.on(signal, exit);
  process.on('exit', cleanUp);

  return () => {
    cleanUp();
    process.off('exit', cleanUp);
    for (const signal of SIGNALS) process.off(signal, exit);
  };
}
