// A range of a BufferGeometry that is drawn with one material. Every object and instance that draws it shares its jobs.
import type { BufferAttribute } from 'three';
import type { Geometry } from '../../geometry/geometry.ts';
import type { Box } from '../../math/types.ts';
import { unsupported, readVersion } from '../attributes.ts';
import { measureAttribute } from './boxes.ts';
import { JobCache } from './jobs.ts';
import { type Positions, sliceVertices } from './vertices.ts';

export type DrawTopology = GPUPrimitiveTopology | 'line-loop';

/** Where the ends of each segment are in a range of a strip or a loop. The largest index of its type restarts it. */
function segmentsOf(index: BufferAttribute | null, start: number, end: number, isLoop: boolean): Uint32Array {
  const restart = index && 2 ** (8 * index.array.BYTES_PER_ELEMENT) - 1;
  const isBreak = (at: number): boolean => at === end || index?.array[at] === restart;
  const places = new Uint32Array(2 * (end - start));
  let length = 0;
  for (let at = start, first = start; at < end; at++) {
    if (isBreak(at)) first = at + 1;
    else if (!isBreak(at + 1) || (isLoop && at > first)) {
      places[length++] = at;
      places[length++] = isBreak(at + 1) ? first : at + 1;
    }
  }
  return places.subarray(0, length);
}

export class Submesh {
  readonly positions: Positions;
  readonly corners: number;
  readonly primitives: number;
  /** The vertices that it uses lie among `count` from `first` on. Its `indices` count from there. */
  readonly first: number;
  readonly count: number;
  readonly indices?: Uint16Array | Uint32Array;
  readonly jobs: JobCache;
  readonly #topology: GPUPrimitiveTopology;
  readonly #start: number;
  readonly #segments?: Uint32Array;
  #box?: [version: number, box: Box | null];

  /** The range is of the index, or else of the vertices. */
  constructor(
    positions: Positions,
    index: BufferAttribute | null,
    topology: DrawTopology,
    start: number,
    end: number,
  ) {
    if (topology === 'line-loop' || (topology === 'line-strip' && index))
      this.#segments = segmentsOf(index, start, end, topology === 'line-loop');
    this.#topology = this.#segments ? 'line-list' : (topology as GPUPrimitiveTopology);
    this.#start = start;
    this.positions = positions;
    this.jobs = new JobCache(positions.source);
    this.corners = topology === 'point-list' ? 1 : topology === 'triangle-list' ? 3 : 2;
    const length = this.#segments?.length ?? end - start;
    this.primitives = this.#topology === 'line-strip' ? length - 1 : Math.floor(length / this.corners);

    const indices =
      this.#segments?.map((at) => index?.array[at] ?? at) ??
      (index?.array.subarray(start, start + this.corners * this.primitives) as Uint32Array | undefined);
    const total = positions.attribute.count!;
    let [first, last] = indices
      ? [total - 1, 0]
      : [start, this.elementAt(this.primitives - 1, this.corners - 1)];
    for (let i = 0; indices && i < indices.length; i++) {
      if (indices[i] < first) first = indices[i];
      if (indices[i] > last) last = indices[i];
    }
    if (last >= total)
      unsupported(`a geometry with an index of ${last} and only ${total} vertices`, 'Mend its indices');
    [this.first, this.count] = [first, Math.max(last + 1 - first, 0)];
    this.indices = first > 0 ? indices?.map((vertex) => vertex - first) : indices;
  }

  /** Where a corner of a primitive is in the BufferGeometry's index, or among its vertices if it has none. */
  elementAt(primitive: number, k: number): number {
    const advance = this.#topology === 'line-strip' ? 1 : this.corners;
    return this.#segments?.[2 * primitive + k] ?? this.#start + advance * primitive + k;
  }

  /** Its number in the BufferGeometry. */
  vertexAt(primitive: number, k: number): number {
    return this.indices
      ? this.first + this.indices[this.corners * primitive + k]
      : this.elementAt(primitive, k);
  }

  box(): Box | null {
    const [{ source, attribute }, { first, count }] = [this.positions, this];
    if (this.#box?.[0] !== readVersion(source))
      this.#box = [
        readVersion(source),
        measureAttribute(sliceVertices({ positions: attribute }, first, count).positions),
      ];
    return this.#box[1];
  }

  /** Its part of all the vertices of an object. */
  buildGeometry(vertices: Geometry, cullMode: GPUCullMode): Geometry {
    return {
      ...sliceVertices(vertices, this.first, this.count),
      indices: this.indices,
      topology: this.#topology,
      cullMode,
    };
  }
}
