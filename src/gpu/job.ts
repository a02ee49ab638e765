// A job, as its user sees it.
import type { Output, OutputOptions, Result, TransformOptions } from '../geometry/outputs.ts';
import type { JobUpdate } from '../geometry/update.ts';
import type { View } from '../viewing/view.ts';

/** The outputs on the device. Every buffer has `STORAGE | VERTEX | COPY_SRC` usage. */
export interface JobBuffers {
  clip: GPUBuffer;
  codes: GPUBuffer;
  ndc: GPUBuffer;
  window: GPUBuffer;
  normals: GPUBuffer;
  visible: {
    /** A u32 for each visible primitive. */
    primitives: GPUBuffer;
    /** Their output vertices, as a `'uint32'` index buffer for a list topology. */
    indices: GPUBuffer;
    /** The arguments of `drawIndexedIndirect`. */
    indirect: GPUBuffer;
  };
  clipped: {
    clip: GPUBuffer;
    window: GPUBuffer;
    weights: GPUBuffer;
    source: GPUBuffer;
    /** The arguments of `drawIndirect` for the pieces that fit; then a fifth u32, the capacity that all would need. */
    indirect: GPUBuffer;
  };
  /** Two vec4f, the least corner and the greatest, with w = 1. All zeros when no vertex is inside. */
  bounds: GPUBuffer;
  selected: {
    /** The selected output vertices, as a `'uint32'` index buffer for points. */
    indices: GPUBuffer;
    /** The arguments of `drawIndexedIndirect`. */
    indirect: GPUBuffer;
  };
  /** Two vec4f, the window position with w = 1 and the weights, and then the primitive as a u32. All zeros for none. */
  picked: GPUBuffer;
  /** Laid out as `picked`, with the vertex in place of the primitive. */
  nearest: GPUBuffer;
  /** As `visible`, so that a selection can be drawn. */
  touched: JobBuffers['visible'];
  visibleInstances: {
    /** A u32 for each survivor. */
    numbers: GPUBuffer;
    /** Their matrices in f32, packed. */
    matrices: GPUBuffer;
    /** The arguments that draw the whole mesh so many times: of `drawIndexedIndirect` if it has indices, or else of `drawIndirect`. */
    indirect: GPUBuffer;
  };
}

/** What a job computes, and where. */
export interface PrepareOptions<O extends Output = Output> extends OutputOptions<O> {
  /**
   * The pieces that `clipped` has room for. By default there is one for each point or line, and for triangles an
   * eighth more and 4,096.
   */
  capacity?: number;
  /**
   * For positions that do not change: the answers stay the same, at a cost that follows what is in view, in the
   * region or at the cursor. It is refused with `morph` or `skin`.
   */
  spatialIndex?: boolean;
  /** The caller's own buffers, in place of any of `job.buffers`. They need `STORAGE`, and `COPY_SRC` for `read`. */
  buffers?: {
    [K in keyof JobBuffers]?: JobBuffers[K] extends GPUBuffer ? GPUBuffer : Partial<JobBuffers[K]>;
  };
}

/** A geometry on the device, ready to be transformed every frame. */
export interface Job<O extends Output = 'window' | 'codes'> {
  /** Just the outputs that were asked for. */
  readonly buffers: Readonly<Pick<JobBuffers, O>>;
  /**
   * Records the work for one view. It is synchronous, never submits and compiles nothing. Each call keeps its own
   * view, however many are recorded before a submit. In an open pass, it sets the pipeline and bind groups 0 to 2.
   */
  encode(encoder: GPUCommandEncoder | GPUComputePassEncoder, view: View): void;
  /** The outputs of the last frame that was submitted, with the counts that it had. Rejects with `'capacity-exceeded'` if `clipped` overflowed. */
  read(options?: Pick<TransformOptions<O>, 'into'>): Promise<Result<O>>;
  /**
   * Encodes, submits and reads. `outputs` is any of those prepared, by default all, and no other is computed or read.
   * Runs may overlap: each is submitted before the call returns, and resolves to the answer for its own view.
   */
  run<P extends O = O>(
    view: View,
    options?: Pick<TransformOptions<P>, 'outputs' | 'into'>,
  ): Promise<Result<P>>;
  /** Uploads new input, after which the arrays are the caller's again. Like `writeBuffer`, it takes effect before all the commands of the next submit. */
  update(arrays: JobUpdate): void;
  /** Frees the buffers that the job created. The caller's are left alone. */
  destroy(): void;
}
