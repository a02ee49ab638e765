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
  override readonly name = 'ClipspaceError';
  /** The kind of failure, for programs to switch on. */
  readonly code: ErrorCode;
  /** With `'capacity-exceeded'`: the `capacity` that would have been enough. */
  declare readonly needed?: number;

  constructor(code: ErrorCode, message: string) {
    super(message);
    this.code = code;
  }
}

export function fail(code: ErrorCode, message: string): never {
  throw new ClipspaceError(code, message);
}

/** A value as a message quotes it, and never a long one. */
export function show(value: unknown): string {
  if (typeof value === 'string') return `'${value.slice(0, 40)}'`;
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  const list = value as ArrayLike<unknown>;
  const flat = list.length <= 4 && Array.from(list).every((item) => typeof item !== 'object');
  const items = flat && `[${Array.from(list, show).join(', ')}]`;
  if (items) return Array.isArray(value) ? items : `${value.constructor?.name ?? 'Object'} ${items}`;
  return `${value.constructor?.name ?? 'Object'}${list.length >= 0 ? `(${list.length})` : ''}`;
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

/** The same for part of a geometry. */
export function refuseGeometry(name: string, value: unknown, wanted: string): never {
  return refuse(name, value, wanted, 'invalid-geometry');
}
