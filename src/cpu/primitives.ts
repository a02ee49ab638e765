// The outputs that depend on whole primitives, from the vertices' codes.
import { allocate, type ArrayType } from '../geometry/memory.ts';
import type { Mesh } from '../geometry/mesh.ts';
import type { Clipped, FloatArray } from '../geometry/outputs.ts';
import { forEachPrimitive } from '../geometry/topology.ts';
import { ClipCode, F32_TINY } from '../viewing/clip-code.ts';
import { clipPolygon, type Corner } from './clipper.ts';
import type { Tracer } from './tracer.ts';
import { divide, viewport } from './stages.ts';

/** A typed array that grows at its end. */
class List<T extends FloatArray | Uint32Array> {
  readonly #type: ArrayType<T>;
  #items: T;
  length = 0;

  constructor(type: ArrayType<T>) {
    this.#type = type;
    this.#items = new type(64);
  }

  push(value: number): void {
    if (this.length === this.#items.length) {
      const larger = allocate(this.#type, 2 * this.length, 'a list of primitives');
      larger.set(this.#items);
      this.#items = larger;
    }
    this.#items[this.length++] = value;
  }

  push4(values: ArrayLike<number>): void {
    for (let i = 0; i < 4; i++) this.push(values[i]);
  }

  toArray(): T {
    const array = allocate(this.#type, this.length, 'a list of primitives');
    array.set(this.#items.subarray(0, this.length));
    return array;
  }
}

function isVisible(codes: Uint32Array, vertices: number[]): boolean {
  let [shared, any] = [-1, 0];
  for (const vertex of vertices) {
    shared &= codes[vertex];
    any |= codes[vertex];
  }
  return shared === 0 && !(any & ClipCode.INVALID);
}

export function visiblePrimitives(mesh: Mesh, codes: Uint32Array): Uint32Array {
  const visible = new List<Uint32Array>(Uint32Array);
  forEachPrimitive(mesh, (vertices, primitive) => {
    if (isVisible(codes, vertices)) visible.push(primitive);
  });
  return visible.toArray();
}

export function clippedPieces<F extends FloatArray>(
  mesh: Mesh,
  codes: Uint32Array,
  tracer: Tracer,
  floats: ArrayType<F>,
): Clipped<F> {
  const { lens } = tracer;
  const [clip, window, weights] = [new List(floats), new List(floats), new List(floats)];
  const source = new List<Uint32Array>(Uint32Array);
  const projected = [0, 0, 0, 0];

  const cornerAt = (vertex: number, k: number): Corner => {
    tracer.seek(vertex);
    const [x, y, z, w] = [tracer.clip[0], tracer.clip[1], tracer.clip[2], tracer.clip[3]];
    const own = [0, 0, 0, 0];
    own[k] = 1;
    return { clip: [x, y, z, w], weights: own, distances: Array.from(tracer.distances), code: tracer.code };
  };
  const emit = (corner: Corner): void => {
    divide(corner.clip, projected);
    viewport(lens, projected, projected);
    clip.push4(corner.clip);
    window.push4(projected);
    weights.push4(corner.weights);
  };

  forEachPrimitive(mesh, (vertices, primitive) => {
    if (!isVisible(codes, vertices)) return;
    const whole = vertices.map(cornerAt);
    const polygon = whole.some(({ code, clip }) => code || clip[3] < F32_TINY)
      ? clipPolygon(lens, whole)
      : whole;
    // A fan about the first corner. For a line or a point, that is the one piece.
    for (let piece = 0; piece + mesh.corners <= polygon.length; piece++) {
      for (let k = 0; k < mesh.corners; k++) emit(polygon[k && piece + k]);
      source.push(primitive);
    }
  });
  return {
    count: source.length,
    clip: clip.toArray(),
    window: window.toArray(),
    weights: weights.toArray(),
    source: source.toArray(),
  };
}
