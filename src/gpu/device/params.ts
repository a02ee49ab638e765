// Lays out the parameters of all of a program's steps in one buffer.
import type { Step } from '../plan/step.ts';
import { ALIGNMENT } from '../plan/usage.ts';

/** A step may have this many uniform structs, each of which gets `ALIGNMENT` bytes. */
const STRUCTS_PER_STEP = 2;

/**
 * Finds where one of a step's uniform structs starts, in bytes. Structs go in the order of their bindings.
 */
export function paramsOffset(stepIndex: number, structIndex: number = 0): number {
  return ALIGNMENT * (STRUCTS_PER_STEP * stepIndex + structIndex);
}

export function paramsSize(steps: Step[]): number {
  return paramsOffset(steps.length);
}

/** Fills every step's uniform structs from its parameters. A field that has no parameter is 0. */
export function packParams(steps: Step[]): Uint8Array {
  const bytes = new Uint8Array(paramsSize(steps));
  const words = new Uint32Array(bytes.buffer);
  const floats = new Float32Array(bytes.buffer);
  steps.forEach(({ kernel, params }, stepIndex) => {
    const { entries, structs } = kernel.shader;
    let structIndex = 0;
    for (const { type, struct } of entries[kernel.entry].bindings) {
      if (type !== 'uniform') continue;
      const start = paramsOffset(stepIndex, structIndex++);
      for (const [field, offset] of Object.entries(structs[struct!].offsets)) {
        const value = params[field] ?? 0;
        const word = (start + offset) / 4;
        if (typeof value === 'number') words[word] = value;
        else floats.set(value, word);
      }
    }
  });
  return bytes;
}
