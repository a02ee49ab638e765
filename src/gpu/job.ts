// A job on the GPU, as its user sees it. prepared-job.ts implements it.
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
    /**
     * The arguments of `drawIndirect` for the pieces that fit. A fifth u32 follows, which is the capacity
     * that all the pieces would need.
     */
    indirect: GPUBuffer;
  };
  /**
   * Two vec4f, the least corner and the greatest, with w = 1. They are all zeros when no vertex is inside.
   */
  bounds: GPUBuffer;
  selected: {
    /** The selected output vertices, as a `'uint32'` index buffer for points. */
    indices: GPUBuffer;
    /** The arguments of `drawIndexedIndirect`. */
    indirect: GPUBuffer;
  };
  /**
   * Two vec4f, the window position with w = 1 and the weights, and then the primitive as a u32. It is all
   * zeros when nothing is picked.
   */
  picked: GPUBuffer;
  /** It is laid out as `picked` is, with the vertex in place of the primitive. */
  nearest: GPUBuffer;
  /** It is laid out as `visible` is, so that a selection can be drawn. */
  touched: JobBuffers['visible'];
  visibleInstances: {
    /** A u32 for each visible instance. */
    numbers: GPUBuffer;
    /** Their matrices, packed, in f32. */
    matrices: GPUBuffer;
    /**
     * The arguments that draw the whole mesh once for each of them. They are for `drawIndexedIndirect` if it
     * has indices, and otherwise for `drawIndirect`.
     */
    indirect: GPUBuffer;
  };
}

/** What a job computes, and where. */
export interface PrepareOptions<O extends Output = Output> extends OutputOptions<O> {
  /**
   * How many pieces `clipped` can hold. By default there is one for each point or line, and for triangles an
   * eighth more and 4,096.
   */
  capacity?: number;
  /**
   * Builds a spatial index, which suits positions that do not change. The answers stay the same, at a cost
   * that follows what is in view, in the region or at the cursor. It is refused with `morph` or `skin`.
   */
  spatialIndex?: boolean;
  /**
   * The caller's own buffers, in place of any of `job.buffers`. They need `STORAGE`, and `COPY_SRC` for
   * `read`.
   */
  buffers?: {
    [K in keyof JobBuffers]?: JobBuffers[K] extends GPUBuffer ? GPUBuffer : Partial<JobBuffers[K]>;
  };
}

/** A geometry on the device, ready to be transformed every frame. */
export interface Job<O extends Output = 'window' | 'codes'> {
  /** The buffers of just those outputs that were asked for. */
  readonly buffers: Readonly<Pick<JobBuffers, O>>;
  /**
   * Records the work for one view. It is synchronous, never submits and compiles nothing. Each call keeps its
   * own view, however many are recorded before a submit. In an open pass, it sets the pipeline and bind
   * groups 0 to 2.
   */
  encode(encoder: GPUCommandEncoder | GPUComputePassEncoder, view: View): void;
  /**
   * Reads the outputs of the last frame that was submitted, with the counts that it had. Rejects with
   * `'capacity-exceeded'` if `clipped` overflowed.
   */
  read(options?: Pick<TransformOptions<O>, 'into'>): Promise<Result<O>>;
  /**
   * Encodes, submits and reads. `outputs` is any of those prepared, by default all, and no other is computed
   * or read. Runs may overlap: each is submitted before the call returns, and resolves to the answer for its
   * own view.
   */
  run<P extends O = O>(
    view: View,
    options?: Pick<TransformOptions<P>, 'outputs' | 'into'>,
  ): Promise<Result<P>>;
  /**
   * Uploads new input, after which the arrays are the caller's again. Like `writeBuffer`, it takes effect
   * before all the commands of the next submit.
   */
  update(arrays: JobUpdate): void;
  /** Frees the buffers that the job created. The caller's are left alone. */
  destroy(): void;
}
