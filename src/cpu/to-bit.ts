// Lets a per-vertex loop turn a test into a bit, with no branch for the processor to mispredict.

/** Returns 1 for true and 0 for false. */
export function toBit(condition: boolean): number {
  // eslint-disable-next-line no-implicit-coercion -- It runs for each vertex, and + needs no call or branch.
  return +condition;
}
