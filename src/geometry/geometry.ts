// A geometry as users write it. mesh.ts checks it and fills in the defaults.
import type { Box } from '../math/types.ts';
import type { Format } from './formats.ts';

/**
 * Vertex data where it lies. A missing z is 0 and a missing w is 1, so padding calls for an `x3` format and a `stride`.
 */
export interface Attribute {
  /**
   * The vertices. A plain array holds the components as the format stores them. A `GPUBuffer` needs `STORAGE` usage.
   */
  data: ArrayBufferView | ArrayBufferLike | readonly number[] | GPUBuffer;
  /** The format of one vertex, such as `'float32x3'`. */
  format: Format;
  /** The number of bytes before the first vertex; by default 0. */
  offset?: number;
  /** The number of bytes from one vertex to the next; by default the size of the format. */
  stride?: number;
  /** The number of vertices; by default as many as `data` holds. */
  count?: number;
}

/** Indices that are already on the GPU. An index beyond the last vertex drops its primitive. */
export interface IndexBuffer {
  /** The buffer that holds them. It needs `STORAGE` usage. */
  data: GPUBuffer;
  /** The type of one index: `'uint16'` or `'uint32'`. */
  format: GPUIndexFormat;
  /** The number of indices, with any that restart a strip. */
  count: number;
  /** The number of bytes before the first index; by default 0. */
  offset?: number;
}

/** Some of the f32 matrices of a buffer. */
export interface InstanceBuffer {
  /** The buffer that holds them, at 64 bytes each. It needs `STORAGE` usage. */
  data: GPUBuffer;
  /** The number of matrices to use, and so of instances. */
  count: number;
  /** The number of bytes before the first matrix, a multiple of 64; by default 0. */
  offset?: number;
}

/**
 * What to transform: vertices, and perhaps their primitives, their pose and their instances.
 *
 * @example
 * ```ts
 * const square: Geometry = {
 *   positions: { data: new Float32Array([0, 0, 1, 0, 1, 1, 0, 1]), format: 'float32x2' },
 *   indices: new Uint16Array([0, 1, 2, 0, 2, 3]),
 *   topology: 'triangle-list',
 * };
 * ```
 */
export interface Geometry {
  /** The vertices in MC, before any pose or instance. */
  positions: Attribute;
  /** A normal for each position. Only the `normals` output reads them. */
  normals?: Attribute;
  /** How the vertices make primitives; by default `'point-list'`. */
  topology?: GPUPrimitiveTopology;
  /**
   * The numbers of the vertices at the primitives' corners; by default the vertices in order. In a strip, the largest
   * value of the index type restarts it; in an `Int32Array` or a plain array, -1 does.
   */
  indices?: Uint8Array | Uint16Array | Uint32Array | Int32Array | readonly number[] | IndexBuffer;
  /** Matrices of 16 numbers, applied before `view.model`. Vertex v of instance i is output `i * count + v`. */
  instances?: Float32Array | Float64Array | GPUBuffer | InstanceBuffer;
  /**
   * Drops the triangles that a render pipeline would, from `visible`, `clipped`, `picked` and `touched`. By default
   * `'none'`.
   */
  cullMode?: GPUCullMode;
  /** The winding of a triangle's front; by default `'ccw'`. */
  frontFace?: GPUFrontFace;
  /** Morph targets. As in glTF, they hold offsets: p + Σ wₖ tₖ. */
  morph?: {
    /** The shapes to blend towards. Each has an offset for every position, and perhaps for every normal. */
    targets: readonly {
      /** An offset for every position. */
      positions: Attribute;
      /** An offset for every normal. */
      normals?: Attribute;
    }[];
    /** A weight for each target; in a `GPUBuffer`, an f32. `job.update({ morph })` replaces them. */
    weights: ArrayLike<number> | GPUBuffer;
  };
  /**
   * A skin, which applies after `morph`. As in glTF, it is Σ weightᵢ matrices[jointᵢ] p / Σ weightᵢ, over one to four
   * joints. Without `weights`, each vertex follows its first joint alone.
   */
  skin?: {
    /** For each vertex, the numbers of its matrices. */
    joints: Attribute;
    /** For each vertex, a weight for each of its joints. */
    weights?: Attribute;
    /** The joints' matrices, of 16 numbers each. `job.update({ skin })` replaces them. */
    matrices: Float32Array | GPUBuffer;
  };
  /**
   * A box that holds the posed positions. `visibleInstances` needs it with a pose, with positions in a `GPUBuffer`, or
   * with one whose w is 0 or less.
   */
  box?: Box;
}
