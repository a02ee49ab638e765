// The types of points, vectors, planes and matrices. `__kind` never exists at run time: it lets the compiler tell a
// point from a vector.

/** A position. A bare `[x, y, z]` is one; a `Vector` from this library is not. */
export type Point = readonly [x: number, y: number, z: number] & { readonly __kind?: 'point' };

/** A direction with a length. A bare `[x, y, z]` is one; a `Point` from this library is not. */
export type Vector = readonly [x: number, y: number, z: number] & { readonly __kind?: 'vector' };

/** A `Point`, or three numbers from elsewhere, such as a gl-matrix `vec3`. */
export type PointLike = ArrayLike<number> & { readonly __kind?: 'point' };

/** A `Vector`, or three numbers from elsewhere. */
export type VectorLike = ArrayLike<number> & { readonly __kind?: 'vector' };

/** The projective point (x/w, y/w, z/w). It lies at infinity where w is 0. */
export type Homogeneous = readonly [x: number, y: number, z: number, w: number];

/** The plane ax + by + cz + dw = 0. Its inside is where the sum is 0 or more. */
export type Plane = readonly [a: number, b: number, c: number, d: number];

/** A `Plane`, or four numbers from elsewhere. */
export type PlaneLike = ArrayLike<number>;

/** The points `origin + t * direction`. */
export interface Line {
  /** The point at t = 0. */
  origin: PointLike;
  /** The step from t = 0 to t = 1, of any length but 0. */
  direction: VectorLike;
}

/** A box whose faces are square to the axes. */
export interface Box {
  /** The corner with the least x, y and z. */
  min: PointLike;
  /** The corner with the greatest x, y and z. */
  max: PointLike;
}

/** A linear map: 9 numbers, column-major. */
export type Mat3 = Float64Array;

/** A `Mat3`, or 9 column-major numbers from elsewhere. */
export type Mat3Like = ArrayLike<number>;

/** A projective map: 16 numbers, column-major, acting on column vectors. */
export type Mat4 = Float64Array;

/** A `Mat4`, or 16 column-major numbers from gl-matrix, wgpu-matrix or three.js's `.elements`. */
export type Mat4Like = ArrayLike<number>;
