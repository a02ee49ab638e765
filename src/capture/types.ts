// The public types of `clipspace/capture`.

/** A vertex shader, and what a draw would give it. */
export interface CaptureOptions {
  /** A WGSL module with a `@vertex` function. It needs no change to be captured. */
  code: string;
  /** The function's name. It is needed only where the code has several `@vertex` functions. */
  entryPoint?: string;
  /** The values of overrides, by name or `@id`, as in a pipeline. */
  constants?: Record<string, number>;
  /**
   * The vertex buffers, by slot. Each has a `layout`, as in a pipeline, and its bytes as `data`, of which the first
   * `offset` are skipped. A `GPUBuffer` needs `VERTEX` usage.
   */
  buffers?: readonly (
    | {
        /** The stride and the attributes, as in a pipeline's `vertex.buffers`. */
        layout: GPUVertexBufferLayout;
        /** The bytes of the vertices. A `GPUBuffer` needs `VERTEX` usage. */
        data: ArrayBufferView | ArrayBuffer | GPUBuffer;
        /** The number of bytes to skip, as in `setVertexBuffer`; by default 0. */
        offset?: number;
      }
    | null
    | undefined
  )[];
  /**
   * The resources, by their names in the WGSL. Those that the function does not use may be left out. A number, a plain
   * array, a `Float64Array` or an object with a struct's members is converted and padded. Any other typed array is
   * taken as bytes.
   */
  bindings?: Record<
    string,
    ArrayBufferView | ArrayBuffer | GPUBuffer | GPUTexture | GPUBindingResource | number | object
  >;
  /** The number of vertices in one instance. */
  count: number;
  /** The number of instances, by default 1. */
  instanceCount?: number;
  /** The first vertex to draw, by default 0. Output 0 is that vertex, in the first instance. */
  firstVertex?: number;
  /** The first instance to draw, by default 0. */
  firstInstance?: number;
}

/** What a vertex shader returned. Vertex `v` of instance `i` is number `i * count + v`. */
export interface Captured {
  /** The `@builtin(position)`, as 4 floats for each vertex. */
  clip: Float32Array;
  /**
   * Each other member of the returned struct, by name, packed in an array of its scalar type. An f16 is widened,
   * exactly.
   */
  outputs: Record<string, Float32Array | Int32Array | Uint32Array>;
}

/** A vertex shader that is ready to be captured every frame. */
export interface CaptureJob {
  /** The outputs on the device, with `STORAGE | VERTEX | COPY_SRC` usage. */
  readonly buffers: {
    /** The `@builtin(position)` of each vertex. It can be a job's `'float32x4'` positions. */
    readonly clip: GPUBuffer;
    /** A buffer for each other member of the returned struct, by name. */
    readonly outputs: Readonly<Record<string, GPUBuffer>>;
  };
  /**
   * Records the capture, which fills `buffers` when you submit it. It is synchronous, never submits and compiles
   * nothing.
   *
   * @param encoder - Your command encoder. It must have no pass open, since the job begins its own.
   */
  encode(encoder: GPUCommandEncoder): void;
  /** Reads back the outputs of the work submitted so far. */
  read(): Promise<Captured>;
  /** Frees the buffers that the job created. Yours are left alone. */
  destroy(): void;
}

/**
 * One of a renderer's draws, ready to be captured as it ran. It holds a copy of any buffer that the renderer wrote
 * again before `draws` ended. The rest are the renderer's own, and follow later frames.
 */
export interface RecordedDraw extends CaptureOptions {
  /** The label of its pipeline. */
  label: string;
  /** What the recorder's `tag` had last been given when it was encoded. */
  tag: unknown;
  /**
   * Its render pass, as an object that all the draws of that pass share. An attachment that is absent is null, and so
   * is one whose view is older than the recorder.
   */
  pass: {
    /** The label that the pass was begun with. */
    label: string;
    /** The texture of each colour attachment, by slot. */
    colors: (GPUTexture | null)[];
    /** The texture of the depth-stencil attachment. */
    depth: GPUTexture | null;
  };
  /** Its viewport, which is the whole target unless the pass set one. */
  viewport: {
    /** The pixels from the target's left edge to the viewport's. */
    x: number;
    /** The pixels from the target's top edge to the viewport's. */
    y: number;
    /**
     * The width in pixels. It is NaN if the pass set no viewport, and its attachments' views are older than the
     * recorder.
     */
    width: number;
    /** The height in pixels, or NaN likewise. */
    height: number;
    /** The depth that NPC z = 0 goes to. */
    minDepth: number;
    /** The depth that NPC z = 1 goes to. */
    maxDepth: number;
  };
  /** Its scissor rectangle, which is the whole target unless the pass set one. */
  scissor: {
    /** The pixels from the target's left edge to the rectangle's. */
    x: number;
    /** The pixels from the target's top edge to the rectangle's. */
    y: number;
    /** The width in pixels. */
    width: number;
    /** The height in pixels. */
    height: number;
  };
  /** The depth test of its pipeline, which is `'always'` if there is none. */
  depthCompare: GPUCompareFunction;
  /** The topology of its pipeline, as a geometry takes it. */
  topology: GPUPrimitiveTopology;
  /** The cull mode of its pipeline, as a geometry takes it. */
  cullMode: GPUCullMode;
  /** The front face of its pipeline, as a geometry takes it. */
  frontFace: GPUFrontFace;
  /** The vertex buffers, by slot. */
  buffers: ({
    /** The stride and the attributes, from its pipeline. */
    layout: GPUVertexBufferLayout;
    /** The renderer's buffer, or a copy of it. */
    data: GPUBuffer;
    /** The number of bytes of `data` before the first vertex. */
    offset: number;
  } | null)[];
  /** The resources that the vertex function uses, with any dynamic offset added in. */
  bindings: NonNullable<CaptureOptions['bindings']>;
  /** The number of instances that were drawn. */
  instanceCount: number;
  /**
   * The first vertex that was drawn. In an indexed draw it is the lowest in use, and `count` reaches to the
   * highest.
   */
  firstVertex: number;
  /** The first instance that was drawn. */
  firstInstance: number;
  /** The indices, if it had any. They number the captured vertices of one instance, and 0xffffffff restarts a strip. */
  indices?: Uint32Array;
  /**
   * Sentences that say why its capture may not be what was drawn: it was refused or never submitted, or something
   * that it read was changed and could not be copied. A draw with none has no such field.
   */
  warnings?: string[];
}

/** A recorder follows one device until it is stopped. */
export interface Recorder {
  /**
   * Calls `render`, and gathers the draws that are encoded or submitted meanwhile.
   *
   * @param render - A function that renders a frame. If it returns a promise, that is waited for.
   * @returns The draws, in the order in which they were encoded. Each can be passed to `capture`.
   */
  draws(render: () => unknown): Promise<RecordedDraw[]>;
  /**
   * Marks the draws that are encoded from now on.
   *
   * @param value - Anything, such as the object that is about to be drawn. It becomes each draw's `tag`. Pass
   *   `undefined` to stop marking.
   */
  tag(value: unknown): void;
  /** Puts the device back as it was. Draws that have been recorded can still be captured. */
  stop(): void;
}
