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
