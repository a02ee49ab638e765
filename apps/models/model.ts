/** A model as the demo, the benchmark and `npm start` use it. */
export interface Model {
  /** Packed xyz. They are f64 where f32 would lose digits. */
  positions: Float32Array | Float64Array;
  /** A triangle list; empty for a cloud of points. */
  indices: Uint32Array;
  motion?: Motion;
  /** What was odd about its file, as sentences. */
  warnings?: string[];
}

export interface ReadOptions {
  /** Whether to read its animation too. */
  moving?: boolean;
  /** Opens a file that the model names, by its path from the model's folder. Undefined where there is none. */
  beside?(path: string): Promise<Blob | undefined>;
}

/** An animation, in the terms of a geometry's `morph` and `skin`. It puts the middle of the model at the origin. */
export interface Motion {
  /** The positions before any pose; and four joints and weights for each. */
  rest: Float32Array;
  joints: Uint32Array;
  weights: Float32Array;
  targets: Float32Array[];
  seconds: number;
  /** Evenly spaced in time. */
  poses: { skin: Float32Array; morph: number[] }[];
}

/** The two lengths and the bytes of a coordinate, then the two arrays: how a script hands a model to its page. */
export function packModel({ positions, indices }: Model): Uint8Array {
  const words = new Uint32Array(4 + positions.byteLength / 4 + indices.length);
  words.set([positions.length, indices.length, positions.BYTES_PER_ELEMENT]);
  words.set(new Uint32Array(positions.buffer, positions.byteOffset, positions.byteLength / 4), 4);
  words.set(indices, words.length - indices.length);
  return new Uint8Array(words.buffer);
}

function unpackModel(packed: ArrayBuffer): Model {
  const [floats, indices, bytes] = new Uint32Array(packed, 0, 3);
  return {
    positions: new (bytes === 8 ? Float64Array : Float32Array)(packed, 16, floats),
    indices: new Uint32Array(packed, 16 + bytes * floats, indices),
  };
}

/** Packed xyz, as a geometry's positions. */
export function positionAttribute(data: Model['positions']): {
  data: Model['positions'];
  format: 'float32x3' | 'float64x3';
} {
  return { data, format: data.BYTES_PER_ELEMENT === 8 ? 'float64x3' : 'float32x3' };
}

export async function fetchModel(url: string): Promise<Model> {
  return unpackModel(await (await fetch(url)).arrayBuffer());
}

/** The middle of a model's bounding box, and its longest side. */
export function measureModel({ positions }: Pick<Model, 'positions'>): {
  center: [number, number, number];
  size: number;
} {
  const [min, max] = [Infinity, -Infinity].map((start) => [start, start, start]);
  for (let at = 0; at < positions.length; at += 3) {
    if (!Number.isFinite(positions[at] + positions[at + 1] + positions[at + 2])) continue;
    for (let k = 0; k < 3; k++) {
      min[k] = Math.min(min[k], positions[at + k]);
      max[k] = Math.max(max[k], positions[at + k]);
    }
  }
  const [x, y, z] = min.map((low, i) => (low + max[i]) / 2);
  return { center: [x, y, z], size: Math.max(...max.map((high, i) => high - min[i])) || 1 };
}

/** Where copy `n` of a model stands, in units of its size: on a spiral about the first, at even density. */
export function copyOffset(n: number): [number, number, number] {
  const [radius, angle] = [n && 0.75 * Math.sqrt(n + 1), n * Math.PI * (3 - Math.sqrt(5))];
  return [radius * Math.cos(angle), 0, radius * Math.sin(angle)];
}

/** `count` packed vertices: copies of the model side by side, each centred and scaled to a size of 1. */
export function repeated(model: Pick<Model, 'positions'>, count: number): Float32Array {
  const { center, size } = measureModel(model);
  const { positions } = model;
  const all = new Float32Array(3 * count);
  for (let start = 0, copy = 0; start < all.length; start += positions.length, copy++) {
    const place = copyOffset(copy);
    const length = Math.min(positions.length, all.length - start);
    for (let k = 0; k < 3; k++) {
      const shift = place[k] - center[k] / size;
      for (let i = k; i < length; i += 3) all[start + i] = positions[i] / size + shift;
    }
  }
  return all;
}
