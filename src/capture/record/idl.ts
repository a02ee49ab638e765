// Reads the arguments of a WebGPU call as WebIDL does, which takes more than the types suggest.

/** Converts a whole number: a fraction is cut off, null is 0, and a string is read. */
export function toInteger(value: unknown, fallback: number = 0): number {
  if (value === undefined) return fallback;
  // Cutting off a negative fraction gives -0.
  return Math.trunc(Number(value)) || 0;
}

/** Converts a string or a member of an enumeration, which may be any object that has such a `toString`. */
export function toText<T extends string | undefined>(value: T): T {
  return value === undefined ? value : (String(value) as T);
}

/**
 * A sequence may be an iterator, which can be read only once. This reads one into an array, for the recorder and WebGPU
 * to share. Anything that is no sequence is returned as it is, for WebGPU to refuse in its own words.
 */
export function toArray<T>(sequence: Iterable<T>): T[] {
  const isIterable = typeof sequence === 'object' && typeof sequence?.[Symbol.iterator] === 'function';
  return isIterable && !Array.isArray(sequence) ? [...sequence] : (sequence as T[]);
}

/** Returns a dictionary with one member changed. The renderer's own is left alone. */
export function withMember<T extends object, K extends keyof T>(dictionary: T, name: K, value: T[K]): T {
  if (!dictionary || dictionary[name] === value) return dictionary;
  // A dictionary's members may be inherited, or be getters that work only on the original.
  const inherited = new Proxy(dictionary, { get: (original, key) => Reflect.get(original, key) });
  return Object.setPrototypeOf({ ...dictionary, [name]: value }, inherited);
}

/** Returns a dictionary in which the sequence called `name` is an array. */
export function withArray<T extends object, K extends keyof T>(dictionary: T, name: K): T {
  const sequence = dictionary?.[name] as Iterable<unknown>;
  return withMember(dictionary, name, toArray(sequence) as T[K]);
}

/**
 * Finds the bytes that `writeBuffer` or `setImmediates` takes from `data`. `first` and `count` are in a typed array's
 * elements, or else in bytes.
 */
export function findDataRange(
  data: AllowSharedBufferSource,
  first: number | undefined,
  count: number | undefined,
): { offset: number; size: number } {
  const elementBytes = (data as Uint8Array)?.BYTES_PER_ELEMENT ?? 1;
  const offset = elementBytes * toInteger(first);
  const size = count === undefined ? data?.byteLength - offset : elementBytes * toInteger(count);
  return { offset, size };
}
