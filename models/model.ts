/** A model as the demo, the benchmark and `npm start` use it. */
export interface Model {
  /** Packed xyz. */
  positions: Float32Array;
  /** A triangle list; empty for a cloud of points. */
  indices: Uint32Array;
}

/** The two lengths, then the two arrays: how a script hands a model to its page. */
export function packModel({ positions, indices }: Model): Uint8Array {
  const words = new Uint32Array(2 + positions.length + indices.length);
  words.set([positions.length, indices.length]);
  new Float32Array(words.buffer).set(positions, 2);
  words.set(indices, 2 + positions.length);
  return new Uint8Array(words.buffer);
}

function unpackModel(packed: ArrayBuffer): Model {
  const [floats, indices] = new Uint32Array(packed, 0, 2);
  return {
    positions: new Float32Array(packed, 8, floats),
    indices: new Uint32Array(packed, 8 + 4 * floats, indices),
  };
}

export async function fetchModel(url: string): Promise<Model> {
  return unpackModel(await (await fetch(url)).arrayBuffer());
}

/** The middle of a model's bounding box, and its longest side. */
export function extentOf({ positions }: Pick<Model, 'positions'>): {
  center: [number, number, number];
  size: number;
} {
  const [min, max] = [Infinity, -Infinity].map((start) => [start, start, start]);
  for (let i = 0; i < positions.length; i++) {
    min[i % 3] = Math.min(min[i % 3], positions[i]);
    max[i % 3] = Math.max(max[i % 3], positions[i]);
  }
  const [x, y, z] = min.map((low, i) => (low + max[i]) / 2);
  return { center: [x, y, z], size: Math.max(...max.map((high, i) => high - min[i])) || 1 };
}

/** Where copy `n` of a model stands, in units of its size: on a spiral about the first, at even density. */
export function placeOfCopy(n: number): [number, number, number] {
  const [radius, angle] = [n && 0.75 * Math.sqrt(n + 1), n * Math.PI * (3 - Math.sqrt(5))];
  return [radius * Math.cos(angle), 0, radius * Math.sin(angle)];
}

/** `count` packed vertices: copies of the model side by side, each centred and scaled to a size of 1. */
export function repeated(model: Pick<Model, 'positions'>, count: number): Float32Array {
  const { center, size } = extentOf(model);
  const { positions } = model;
  const all = new Float32Array(3 * count);
  for (let start = 0, copy = 0; start < all.length; start += positions.length, copy++) {
    const place = placeOfCopy(copy);
    const length = Math.min(positions.length, all.length - start);
    for (let k = 0; k < 3; k++) {
      const shift = place[k] - center[k] / size;
      for (let i = k; i < length; i += 3) all[start + i] = positions[i] / size + shift;
    }
  }
  return all;
}
