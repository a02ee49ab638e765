// A job on the GPU, as its user sees it. prepared-job.ts implements it.
import type { Output, OutputOptions, Result, TransformOptions } from '../geometry/outputs.ts';
import type { JobUpdate } from '../geometry/update.ts';
import type { View } from '../viewing/view.ts';

/**
 * The outputs on the device. Every buffer has `STORAGE | VERTEX | COPY_SRC` usage, and those for an indexed or an
 * indirect draw have `INDEX` or `INDIRECT` too.
 */
export interface JobBuffers {
  /** A vec4f for each vertex: x, y, z and w in HNPC. */
  clip: GPUBuffer;
  /** A u32 for each vertex: its `ClipCode` bits. */
  codes: GPUBuffer;
  /** A vec4f for each vertex: x, y and z in NPC, and 1/w. */
  ndc: GPUBuffer;
  /** A vec4f for each vertex: x, y and depth in DC, and 1/w. */
  window: GPUBuffer;
  /** A vec4f for each vertex: the unit normal in VRC, and 0. */
  normals: GPUBuffer;
  /** The primitives that survive culling, ready to draw. */
  visible: {
    /** The number of each, as a u32. */
    primitives: GPUBuffer;
    /** Their output vertices, as a `'uint32'` index buffer for a list topology. */
    indices: GPUBuffer;
    /** The arguments of `drawIndexedIndirect`. */
    indirect: GPUBuffer;
  };
  /** The pieces that clipping leaves, ready to draw as a list with no indices. */
  clipped: {
    /** A vec4f for each vertex of each piece: x, y, z and w in HNPC. */
    clip: GPUBuffer;
    /** A vec4f for each such vertex: x, y and depth in DC, and 1/w. */
    window: GPUBuffer;
    /** A vec4f for each such vertex: the share of each corner of its primitive, then zeros. */
    weights: GPUBuffer;
    /** A u32 for each piece: the primitive that it is part of. */
    source: GPUBuffer;
    /**
     * The arguments of `drawIndirect` for the pieces that fit. A fifth u32 follows, which is the capacity
     * that all the pieces would need.
     */
    indirect: GPUBuffer;
  };
  /** Two vec4f, the least corner in DC and the greatest, with w = 1. They are all zeros when no vertex is inside. */
  bounds: GPUBuffer;
  /** The vertices in the view's region, ready to draw. */
  selected: {
    /** The selected output vertices, as a `'uint32'` index buffer for points. */
    indices: GPUBuffer;
    /** The arguments of `drawIndexedIndirect`. */
    indirect: GPUBuffer;
  };
  /**
   * 48 bytes: a vec4f of the window position with w = 1, a vec4f of the weights, and the primitive as a u32 at byte 32.
   * It is all zeros when nothing is picked.
   */
  picked: GPUBuffer;
  /** It is laid out as `picked` is, with the vertex in place of the primitive. */
  nearest: GPUBuffer;
  /** It is laid out as `visible` is, so that a selection can be drawn. */
  touched: JobBuffers['visible'];
  /** The instances that survive culling, ready to draw. */
  visibleInstances: {
    /** The number of each, as a u32. */
    numbers: GPUBuffer;
    /** Their matrices in f32, packed at 64 bytes each. */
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
   * How many pieces `clipped` can hold. By default there is one for each primitive, and for triangles an eighth more
   * and 4,096; but no more than the device's largest buffer holds.
   */
  capacity?: number;
  /**
   * Builds a spatial index, which suits positions that do not change. The answers stay the same, at a cost that follows
   * what is in view, in the region or at the cursor. It is false by default, and is refused with `morph` or `skin`.
   */
  spatialIndex?: boolean;
  /**
   * Your own buffers, in place of any of `job.buffers`, and in the same shape: `{ window: buffer }`, say. They need
   * `STORAGE` usage, and `COPY_SRC` for `job.read`. The job never destroys them.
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
   * Records the work for one view, which fills `buffers` when you submit it. It is synchronous, never submits and
   * compiles nothing.
   *
   * @param encoder - Your command encoder, or an open compute pass, in which it sets the pipeline and bind groups 0 to
   *   2.
   * @param view - The view, as it is at the call. Each call keeps its own, however many are recorded before a submit.
   * @example
   * ```ts
   * const job = await engine.prepare(geometry, { outputs: ['clip', 'visible'] });
   * // Every frame:
   * job.encode(encoder, view);
   * // Then, in a render pass of the same encoder:
   * pass.setVertexBuffer(0, job.buffers.clip);
   * pass.setIndexBuffer(job.buffers.visible.indices, 'uint32');
   * pass.drawIndexedIndirect(job.buffers.visible.indirect, 0);
   * ```
   */
  encode(encoder: GPUCommandEncoder | GPUComputePassEncoder, view: View): void;
  /**
   * Reads the outputs of the last frame that was submitted, with the counts that it had.
   *
   * @param options - `into` is an earlier result, whose per-vertex arrays are filled again.
   * @returns Every output that was prepared. The promise rejects with `'capacity-exceeded'` if `clipped` overflowed.
   */
  read(options?: Pick<TransformOptions<O>, 'into'>): Promise<Result<O>>;
  /**
   * Encodes, submits and reads. Runs may overlap, since each is submitted before the call returns.
   *
   * @param view - The matrices and the viewport, with any clip planes, cursor or region, as they are at the call.
   * @param options - `outputs` is any of those prepared, by default all, and no other is computed or read. `into` is an
   *   earlier result, whose per-vertex arrays are filled again.
   * @returns The answer for this view. The promise rejects with `'capacity-exceeded'` if `clipped` overflowed.
   * @example
   * ```ts
   * const job = await engine.prepare(geometry, { outputs: ['picked', 'selected'] });
   * const { picked } = await job.run({ ...view, cursor: { x: 400, y: 300 } }, { outputs: ['picked'] });
   * ```
   */
  run<P extends O = O>(
    view: View,
    options?: Pick<TransformOptions<P>, 'outputs' | 'into'>,
  ): Promise<Result<P>>;
  /**
   * Uploads new input. Like `writeBuffer`, it takes effect before all the commands of the next submit.
   *
   * @param arrays - The parts of the geometry that have changed. Afterwards, the arrays are yours again.
   * @example
   * ```ts
   * const job = await engine.prepare({ positions: { data: xyz, format: 'float32x3' } });
   * xyz[0] += 1;
   * job.update({ positions: xyz });
   * ```
   */
  update(arrays: JobUpdate): void;
  /** Frees the buffers that the job created. Yours are left alone. */
  destroy(): void;
}
