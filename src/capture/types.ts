// The public types of `clipspace/capture`.

/** A vertex shader, and what a draw would give it. */
export interface CaptureOptions {
  /** A WGSL module with a `@vertex` function. It needs no change to be captured. */
  code: string;
  /** The function's name. It is needed only where the code has several `@vertex` functions. */
  entryPoint?: string;
  /** The values of overrides, by name or `@id`, as in a pipeline. */
  constants?: Record<string, number>;
  /** The vertex buffers, by slot. A `GPUBuffer` needs `VERTEX` usage. `offset` is in bytes, as in `setVertexBuffer`. */
  buffers?: readonly (
    | { layout: GPUVertexBufferLayout; data: ArrayBufferView | ArrayBuffer | GPUBuffer; offset?: number }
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
  /** Each other member of the returned struct, packed, in an array of its scalar type. An f16 is widened, exactly. */
  outputs: Record<string, Float32Array | Int32Array | Uint32Array>;
}

/** A vertex shader that is ready to be captured every frame. */
export interface CaptureJob {
  /**
   * The outputs on the device, with `STORAGE | VERTEX | COPY_SRC` usage. `clip` can be a job's `'float32x4'`
   * positions.
   */
  readonly buffers: { readonly clip: GPUBuffer; readonly outputs: Readonly<Record<string, GPUBuffer>> };
  /** Records its own passes. It is synchronous, never submits and compiles nothing. */
  encode(encoder: GPUCommandEncoder): void;
  /** Reads back the outputs of the work submitted so far. */
  read(): Promise<Captured>;
  /** Frees the buffers that it created. The caller's are left alone. */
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
   * Its render pass, as an object that all the draws of that pass share. `colors` has the texture of each colour
   * attachment, by slot, and `depth` that of the depth-stencil attachment. One that is absent is null, and so is one
   * whose view is older than the recorder.
   */
  pass: { label: string; colors: (GPUTexture | null)[]; depth: GPUTexture | null };
  /** Its viewport, in the target's pixels from the top left. It is the whole target unless the pass set one. */
  viewport: { x: number; y: number; width: number; height: number; minDepth: number; maxDepth: number };
  /** Its scissor rectangle, in the same pixels. It is the whole target unless the pass set one. */
  scissor: { x: number; y: number; width: number; height: number };
  /** The depth test of its pipeline, which is `'always'` if there is none. */
  depthCompare: GPUCompareFunction;
  /** The topology of its pipeline, as a geometry takes it. */
  topology: GPUPrimitiveTopology;
  /** The cull mode of its pipeline, as a geometry takes it. */
  cullMode: GPUCullMode;
  /** The front face of its pipeline, as a geometry takes it. */
  frontFace: GPUFrontFace;
  /** The vertex buffers, by slot. */
  buffers: ({ layout: GPUVertexBufferLayout; data: GPUBuffer; offset: number } | null)[];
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
   * Calls `render`, waits for it if it returns a promise, and resolves to the draws that were encoded or
   * submitted meanwhile, in the order in which they were encoded.
   */
  draws(render: () => unknown): Promise<RecordedDraw[]>;
  /** Marks the draws that are encoded from now on with any value, such as the object that they are of. */
  tag(value: unknown): void;
  /** Puts the device back as it was. Draws that have been recorded can still be captured. */
  stop(): void;
}
