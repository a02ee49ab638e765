// What a model is once it is read, and the few things that the explorer, the benchmark and `npm start` do with one.

export interface Model {
  /** The positions are packed xyz. They are f64 where f32 would lose digits. */
  positions: Float32Array | Float64Array;
  /** The indices are a triangle list. A cloud of points has none. */
  indices: Uint32Array;
  motion?: Motion;
  /** These sentences say what was odd about its file. */
  warnings?: string[];
}

export interface LoadOptions {
  /** When this is true, the model's animation is read too. */
  moving?: boolean;
  /** Opens a file that the model names, by its path from the model's folder. It gives undefined if there is none. */
  beside?(path: string): Promise<Blob | undefined>;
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

/** The header of a packed model is three words and a spare one, which aligns f64 positions. */
const HEADER_WORDS = 4;

/**
 * Packs a model so that a script can hand it to its page. The header holds the lengths of the positions and of the
 * indices, and the bytes in a coordinate. The two arrays follow it.
 */
export function packModel({ positions, indices }: Model): Uint8Array {
  const positionWords = new Uint32Array(positions.buffer, positions.byteOffset, positions.byteLength / 4);
  const words = new Uint32Array(HEADER_WORDS + positionWords.length + indices.length);
  words.set([positions.length, indices.length, positions.BYTES_PER_ELEMENT]);
  words.set(positionWords, HEADER_WORDS);
  words.set(indices, HEADER_WORDS + positionWords.length);
  return new Uint8Array(words.buffer);
}

function unpackModel(packed: ArrayBuffer): Model {
  const [coordinateCount, indexCount, coordinateBytes] = new Uint32Array(packed, 0, 3);
  const PositionArray = coordinateBytes === 8 ? Float64Array : Float32Array;
  const positions = new PositionArray(packed, 4 * HEADER_WORDS, coordinateCount);
  const indices = new Uint32Array(packed, positions.byteOffset + positions.byteLength, indexCount);
  return { positions, indices };
}

/** Fetches a model that `packModel` packed. */
export async function fetchModel(url: string): Promise<Model> {
  const response = await fetch(url);
  return unpackModel(await response.arrayBuffer());
}

/** This scales the spiral of copies, in units of the model's size. */
const COPY_SPACING = 0.75;

/** Gives where copy `n` of a model stands, in units of its size: on a spiral about the first, at even density. */
export function copyOffset(n: number): [number, number, number] {
  const radius = n === 0 ? 0 : COPY_SPACING * Math.sqrt(n + 1);
  // Each copy is turned from the last by the golden angle, π(3 − √5), as the seeds of a sunflower are.
  const angle = n * Math.PI * (3 - Math.sqrt(5));
  return [radius * Math.cos(angle), 0, radius * Math.sin(angle)];
}

/** Makes `count` packed vertices from copies of a model, side by side, each centred and scaled to a size of 1. */
export function repeated(model: Pick<Model, 'positions'>, count: number): Float32Array {
  const { center, size } = measureModel(model);
  const { positions } = model;
  const all = new Float32Array(3 * count);
  for (let copy = 0; copy * positions.length < all.length; copy++) {
    const start = copy * positions.length;
    const length = Math.min(positions.length, all.length - start);
    const offset = copyOffset(copy);
    for (let axis = 0; axis < 3; axis++) {
      const shift = offset[axis] - center[axis] / size;
      for (let i = axis; i < length; i += 3) all[start + i] = positions[i] / size + shift;
    }
  }
  return all;
}
