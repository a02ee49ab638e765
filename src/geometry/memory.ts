// Makes and views arrays. An allocation can fail and a caller's buffer can be detached, and both are reported here as
// the library's own errors.
import { fail } from '../math/error.ts';

/** The constructor of a typed array. */
export type ArrayType<T> = { new (length: number): T; name: string };

/** Every array that grows with a job is made here. `what` says in a message what it was for. */
export function allocate<T>(type: ArrayType<T>, length: number, what: string): T {
  try {
    return new type(length);
  } catch {
    return fail(
      'out-of-memory',
      `There is no room for the ${length} numbers of ${what}. Split the geometry.`,
    );
  }
}

/** Views the bytes of a caller's array, which may have been transferred or shrunk at any time since it was checked. */
export function viewBytes(view: ArrayBufferView, name: string, start: number = 0, end?: number): Uint8Array {
  try {
    end ??= view.byteLength;
    if (end <= view.byteLength) return new Uint8Array(view.buffer, view.byteOffset + start, end - start);
  } catch {
    // A detached buffer throws, and one that has shrunk does not. Both get the same message.
  }
  return fail(
    'invalid-argument',
    `${name} lies in an ArrayBuffer that has been detached or has shrunk. Transfer or resize it only after the call has settled.`,
  );
}

/** Joins arrays of one type. A single array is returned as it is, without a copy. */
export function concatenate<T extends Float32Array | Uint32Array>(type: ArrayType<T>, arrays: T[]): T {
  if (arrays.length === 1) return arrays[0];
  const total = arrays.reduce((sum, { length }) => sum + length, 0);
  const joined = allocate(type, total, 'the result');
  let at = 0;
  for (const array of arrays) {
    joined.set(array, at);
    at += array.length;
  }
  return joined;
}

/** Whether an array lies in a buffer whose size can change, which WebGPU does not take. */
export function isResizable({ buffer }: ArrayBufferView): boolean {
  const { resizable, growable } = buffer as { resizable?: boolean; growable?: boolean };
  return !!(resizable || growable);
}
