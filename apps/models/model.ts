// What a model is once it is read.

export interface Model {
  /** The positions are packed xyz. They are f64 where f32 would lose digits. */
  positions: Float32Array | Float64Array;
  /** The indices are a triangle list. A cloud of points has none. */
  indices: Uint32Array;
  motion?: Motion;
  /** These sentences say what was odd about its file. */
  warnings?: string[];
  /** Its file names these other files, spelled as it spells them. They need not have been read. */
  namedFiles?: string[];
}

/** A report says which model it was made with. */
export interface NamedModel extends Model {
  name: string;
}

/** The columns of a table that are x, y and z are chosen by their names, or by numbers that count from 1. */
export type ColumnChoice = { names: string[] } | { numbers: number[] };

export interface LoadOptions {
  /** When this is true, the model's animation is read too. */
  withMotion?: boolean;
  columns?: ColumnChoice;
  /** Opens a file that the model names, by its path from the model's folder. It gives undefined if there is none. */
  openSibling?(path: string): Promise<Blob | undefined>;
}

/** A motion is an animation in the terms of a geometry's `morph` and `skin`. It centres the model on the origin. */
export interface Motion {
  /** These are the positions before any pose. */
  rest: Float32Array;
  /** Each vertex has four joints, and a weight for each. */
  joints: Uint32Array;
  weights: Float32Array;
  /** Each morph target is a packed xyz offset for every vertex. */
  targets: Float32Array[];
  seconds: number;
  /** The poses are evenly spaced in time. */
  poses: MotionPose[];
}

export interface MotionPose {
  /** This holds a 4×4 matrix for each joint. */
  skin: Float32Array;
  /** This holds a weight for each morph target. */
  morph: number[];
}

/** This gives the middle of a model's bounding box, and the length of its longest side. */
export interface ModelExtent {
  center: [number, number, number];
  size: number;
}

/** Describes packed xyz as an attribute of a geometry. */
export function positionAttribute(data: Model['positions']): {
  data: Model['positions'];
  format: 'float32x3' | 'float64x3';
} {
  return { data, format: data.BYTES_PER_ELEMENT === 8 ? 'float64x3' : 'float32x3' };
}

/** Tests the vertex whose x is `positions[at]`. A NaN or an infinity in any coordinate shows in their sum. */
export function isFiniteVertex(positions: Model['positions'], at: number): boolean {
  return Number.isFinite(positions[at] + positions[at + 1] + positions[at + 2]);
}

/** Measures the box round a model's finite vertices. A single point is given a size of 1. */
export function measureModel({ positions }: Pick<Model, 'positions'>): ModelExtent {
  const min = [Infinity, Infinity, Infinity];
  const max = [-Infinity, -Infinity, -Infinity];
  for (let at = 0; at < positions.length; at += 3) {
    if (!isFiniteVertex(positions, at)) continue;
    for (let axis = 0; axis < 3; axis++) {
      min[axis] = Math.min(min[axis], positions[at + axis]);
      max[axis] = Math.max(max[axis], positions[at + axis]);
    }
  }
  return {
    center: [(min[0] + max[0]) / 2, (min[1] + max[1]) / 2, (min[2] + max[2]) / 2],
    size: Math.max(max[0] - min[0], max[1] - min[1], max[2] - min[2]) || 1,
  };
}
