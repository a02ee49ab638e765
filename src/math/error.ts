// The library's error, and how it is raised and worded.

/** Why a call failed. A code keeps its meaning for good; the wording of a message may change. */
export type ErrorCode =
  | 'invalid-argument'
  | 'degenerate'
  | 'singular-matrix'
  | 'not-rigid'
  | 'invalid-volume'
  | 'invalid-geometry'
  | 'index-out-of-range'
  | 'invalid-buffer'
  | 'limit-exceeded'
  | 'capacity-exceeded'
  | 'no-webgpu'
  | 'device-lost'
  | 'out-of-memory'
  | 'gpu-error'
  | 'destroyed';

/** What the library throws. The message names the argument, its value and the remedy. */
export class ClipspaceError extends Error {
  /** It tells the error from others where `instanceof` cannot, as with two copies of the library. */
  override readonly name = 'ClipspaceError';
  /** The kind of failure, for programs to switch on. */
  readonly code: ErrorCode;
  /** With `'capacity-exceeded'`: the `capacity` that would have been enough. */
  declare readonly needed?: number;

  /**
   * Creates an error like the library's own, as for a test of a handler.
   *
   * @param code - The kind of failure.
   * @param message - What went wrong, for a person to read.
   */
  constructor(code: ErrorCode, message: string) {
    super(message);
    this.code = code;
  }
}

export function fail(code: ErrorCode, message: string): never {
  throw new ClipspaceError(code, message);
}

/** A message quotes at most this many characters of a string, and lists at most this many items. */
const MAX_SHOWN_CHARACTERS = 40;
const MAX_SHOWN_ITEMS = 4;

/** Whether a value is a typed array whose buffer has been transferred. Such an array looks like an empty one. */
export function isDetached(value: unknown): boolean {
  if (!ArrayBuffer.isView(value)) return false;
  try {
    new Uint8Array(value.buffer, 0, 0);
    return false;
  } catch {
    return true;
  }
}

/** Writes a value as a message quotes it. A long list is given by its type and its length. */
function show(value: unknown): string {
  if (typeof value === 'string') return `'${value.slice(0, MAX_SHOWN_CHARACTERS)}'`;
  if (typeof value === 'function') return 'a function';
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value !== 'object' || value === null) return String(value);

  const list = value as ArrayLike<unknown>;
  const type = value.constructor?.name ?? 'Object';
  if (isDetached(value)) return `a ${type} whose buffer has been detached`;
  if (typeof list.length !== 'number') return type;

  const isShortAndFlat =
    list.length <= MAX_SHOWN_ITEMS && Array.from(list).every((item) => typeof item !== 'object');
  if (isShortAndFlat) {
    const items = `[${Array.from(list, show).join(', ')}]`;
    return Array.isArray(value) ? items : `${type} ${items}`;
  }
  return list.length >= 0 ? `${type}(${list.length})` : type;
}

/** Fails with "name is value. Pass wanted." */
export function refuse(
  name: string,
  value: unknown,
  wanted: string,
  code: ErrorCode = 'invalid-argument',
): never {
  return fail(code, `${name} is ${show(value)}. Pass ${wanted}.`);
}

/** Refuses a part of a geometry, with the code `'invalid-geometry'`. */
export function refuseGeometry(name: string, value: unknown, wanted: string): never {
  return refuse(name, value, wanted, 'invalid-geometry');
}
