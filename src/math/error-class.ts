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
