// The two ways that CPU memory can fail a call, as errors of our own.
import { fail } from '../math/error.ts';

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

/** The bytes of a caller's array, which may have been transferred or shrunk at any time since it was checked. */
export function viewBytes(view: ArrayBufferView, name: string, start: number = 0, end?: number): Uint8Array {
  try {
    end ??= view.byteLength;
    if (end <= view.byteLength) return new Uint8Array(view.buffer, view.byteOffset + start, end - start);
  } catch {
    // A detached buffer throws, and one that has shrunk does not.
  }
  return fail(
    'invalid-argument',
    `${name} lies in an ArrayBuffer that has been detached or has shrunk. Transfer or resize it only after the call has settled.`,
  );
}

/** Some arrays of one type, as one. */
export function concatenate<T extends Float32Array | Uint32Array>(type: ArrayType<T>, arrays: T[]): T {
  if (arrays.length === 1) return arrays[0];
  const total = arrays.reduce((sum, { length }) => sum + length, 0);
  const all = allocate(type, total, 'the result');
  for (let i = 0, at = 0; i < arrays.length; at += arrays[i++].length) all.set(arrays[i], at);
  return all;
}

/** WebGPU takes no ArrayBuffer whose size can change. */
export function isResizable({ buffer }: ArrayBufferView): boolean {
  const { resizable, growable } = buffer as { resizable?: boolean; growable?: boolean };
  return !!(resizable || growable);
}
