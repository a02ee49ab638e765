// What the outputs that are lists of numbers share.
import { concatenate } from '../../geometry/memory.ts';
import type { Part } from '../plan/request.ts';

/** The chunks' lists as one, numbered as in the whole. */
export function mergeNumbers(parts: Part<Uint32Array>[]): Uint32Array {
  for (const { value, first } of parts) for (let i = 0; first > 0 && i < value.length; i++) value[i] += first;
  return concatenate<Uint32Array>(
    Uint32Array,
    parts.map(({ value }) => value),
    'the result',
  );
}
