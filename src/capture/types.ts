// A capture, as its user sees it.

/** A vertex shader, and what a draw would give it. */
export interface CaptureOptions {
  /** WGSL with a `@vertex` function, unchanged. */
  code: string;
  /** Needed only where the code has several `@vertex` functions. */
  entryPoint?: string;
  constants?: Record<string, number>;
  /** By slot. A `GPUBuffer` needs `VERTEX` usage. `offset` is in bytes, as in `setVertexBuffer`. */
  buffers?: readonly (
    | { layout: GPUVertexBufferLayout; data: ArrayBufferView | ArrayBuffer | GPUBuffer; offset?: number }
    | null
    | undefined
  )[];
  /**
   * By their names in the WGSL. Those that the function does not use may be left out. A number, a plain array, a
   * `Float64Array` or an object with a struct's members is converted and padded. Any other typed array is bytes.
   */
  bindings?: Record<
    string,
    ArrayBufferView | ArrayBuffer | GPUBuffer | GPUTexture | GPUBindingResource | number | object
  >;
  /** The vertices of one instance. */
  count: number;
  /** 1 by default. */
  instanceCount?: number;
  /** As in `draw`, and 0 by default. Output 0 is the first vertex that is drawn, of the first instance. */
  firstVertex?: number;
  /** As in `draw`, and 0 by default. */
  firstInstance?: number;
}

/** What a vertex shader returned. Vertex `v` of instance `i` is number `i * count + v`. */
export interface Captured {
  /** `@builtin(position)`: 4 floats for each vertex. */
  clip: Float32Array;
  /** Each other member of the returned struct, packed, in an array of its scalar type. An f16 is widened, exactly. */
  outputs: Record<string, Float32Array | Int32Array | Uint32Array>;
}

/** A vertex shader that is ready to be captured every frame. */
export interface CaptureJob {
  /** The outputs on the device, with `STORAGE | VERTEX | COPY_SRC` usage. `clip` can be a job's `'float32x4'` positions. */
  readonly buffers: { readonly clip: GPUBuffer; readonly outputs: Readonly<Record<string, GPUBuffer>> };
  /** Records its own passes. It is synchronous, never submits and compiles nothing. */
  encode(encoder: GPUCommandEncoder): void;
  /** The outputs of the work submitted so far. */
  read(): Promise<Captured>;
  /** Frees the buffers that it created. The caller's are left alone. */
  destroy(): void;
}

/** One of a renderer's draws, ready to be captured. It holds the renderer's own buffers and textures, not copies. */
export interface RecordedDraw extends CaptureOptions {
  /** Its pipeline's. */
  label: string;
  /** Its pipeline's, as a geometry takes it. */
  topology: GPUPrimitiveTopology;
  /** Likewise. */
  cullMode: GPUCullMode;
  /** Likewise. */
  frontFace: GPUFrontFace;
  /** By slot. */
  buffers: ({ layout: GPUVertexBufferLayout; data: GPUBuffer; offset: number } | null)[];
  /** Those that the vertex function uses, with any dynamic offset added in. */
  bindings: NonNullable<CaptureOptions['bindings']>;
  /** As it was drawn. */
  instanceCount: number;
  /** Of an indexed draw, the lowest vertex that it uses, and `count` reaches to the highest. */
  firstVertex: number;
  /** As it was drawn. */
  firstInstance: number;
  /** If it was indexed. They number the captured vertices of one instance, and 0xffffffff restarts a strip. */
  indices?: Uint32Array;
}

/** Follows one device, until it is stopped. */
export interface Recorder {
  /** Calls `render`, waits for it if it returns a promise, and resolves to the draws that were recorded meanwhile, in order. */
  draws(render: () => unknown): Promise<RecordedDraw[]>;
  /** Puts the device back as it was. Draws that have been recorded can still be captured. */
  stop(): void;
}
