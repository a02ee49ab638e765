// A submesh is a range of a BufferGeometry that is drawn in one way. Every object and instance that draws it shares its
// jobs. As in OpenGL, an element is an entry of the geometry's index, or a vertex if it has no index.
import type { BufferAttribute } from 'three';
import type { Geometry } from '../../geometry/geometry.ts';
import type { Box } from '../../math/types.ts';
import { readVersion, unsupported } from '../attributes.ts';
import { measureAttribute } from './boxes.ts';
import { JobCache } from './jobs.ts';
import { sliceAttribute, sliceVertices, type TrackedPositions } from './vertices.ts';

export type DrawTopology = GPUPrimitiveTopology | 'line-loop';

function countCorners(topology: DrawTopology): number {
  if (topology === 'point-list') return 1;
  return topology === 'triangle-list' ? 3 : 2;
}

/** Lists the two elements of each segment of a strip or a loop. The largest index of its type restarts it. */
function listSegments(
  index: BufferAttribute | null,
  topology: 'line-strip' | 'line-loop',
  start: number,
  end: number,
): Uint32Array {
  const restartIndex = index && 2 ** (8 * index.array.BYTES_PER_ELEMENT) - 1;
  const isBreak = (element: number): boolean => element === end || index?.array[element] === restartIndex;

  const segments = new Uint32Array(2 * (end - start));
  let length = 0;
  let stripStart = start;
  for (let element = start; element < end; element++) {
    if (isBreak(element)) {
      stripStart = element + 1;
    } else if (!isBreak(element + 1)) {
      segments[length++] = element;
      segments[length++] = element + 1;
    } else if (topology === 'line-loop' && element > stripStart) {
      // The last element of a loop joins its first.
      segments[length++] = element;
      segments[length++] = stripStart;
    }
  }
  return segments.subarray(0, length);
}

/** Finds the lowest and the highest of some indices into `vertexCount` vertices. */
function measureIndices(
  indices: ArrayLike<number>,
  vertexCount: number,
): { lowest: number; highest: number } {
  let lowest = vertexCount - 1;
  let highest = 0;
  for (let i = 0; i < indices.length; i++) {
    if (indices[i] < lowest) lowest = indices[i];
    if (indices[i] > highest) highest = indices[i];
  }
  return { lowest, highest };
}

export class Submesh {
  readonly positions: TrackedPositions;
  /** The number of corners that each primitive has. */
  readonly corners: number;
  /** The number of primitives. */
  readonly primitives: number;
  /** The vertices that it uses lie among the `vertexCount` from this one on. */
  readonly firstVertex: number;
  readonly vertexCount: number;
  /** These count from `firstVertex`. */
  readonly indices?: Uint16Array | Uint32Array;
  readonly jobs: JobCache;
  readonly #topology: GPUPrimitiveTopology;
  readonly #start: number;
  /** A loop, or a strip that may restart, is made a list of lines. This holds the element at each end of each. */
  readonly #segments?: Uint32Array;
  #box: Box | null = null;
  /** The version that the positions had when `#box` was measured. */
  #boxVersion?: number;

  /** The submesh has the elements from `start` up to `end`. */
  constructor(
    positions: TrackedPositions,
    index: BufferAttribute | null,
    topology: DrawTopology,
    start: number,
    end: number,
  ) {
    this.positions = positions;
    this.jobs = new JobCache(positions.source);
    this.corners = countCorners(topology);
    this.#start = start;

    // Count the primitives, and list their vertices unless those simply follow one another.
    let indices: Uint16Array | Uint32Array | undefined;
    if (topology === 'line-loop' || (topology === 'line-strip' && index)) {
      this.#topology = 'line-list';
      this.#segments = listSegments(index, topology, start, end);
      this.primitives = this.#segments.length / 2;
      indices = this.#segments.map((element) => index?.array[element] ?? element);
    } else {
      const elements = end - start;
      this.#topology = topology;
      this.primitives = topology === 'line-strip' ? elements - 1 : Math.floor(elements / this.corners);
      indices = index?.array.subarray(start, start + this.corners * this.primitives) as typeof indices;
    }

    // Narrow it to the vertices that it uses.
    const total = positions.attribute.count!;
    const { lowest, highest } = indices
      ? measureIndices(indices, total)
      : { lowest: start, highest: this.elementAt(this.primitives - 1, this.corners - 1) };
    if (highest >= total) {
      unsupported(`a geometry with an index of ${highest} and only ${total} vertices`, 'Mend its indices');
    }
    this.firstVertex = lowest;
    this.vertexCount = Math.max(highest + 1 - lowest, 0);
    this.indices = lowest > 0 ? indices?.map((vertex) => vertex - lowest) : indices;
  }

  /** Returns which element of the whole BufferGeometry a corner of a primitive is. */
  elementAt(primitive: number, corner: number): number {
    const elementsPerPrimitive = this.#topology === 'line-strip' ? 1 : this.corners;
    return (
      this.#segments?.[2 * primitive + corner] ?? this.#start + elementsPerPrimitive * primitive + corner
    );
  }

  /** Returns which vertex of the whole BufferGeometry a corner of a primitive is. */
  vertexAt(primitive: number, corner: number): number {
    if (!this.indices) return this.elementAt(primitive, corner);
    return this.firstVertex + this.indices[this.corners * primitive + corner];
  }

  /** Returns the box of its vertices at rest, or null if none of them is valid. */
  box(): Box | null {
    const { source, attribute } = this.positions;
    const version = readVersion(source);
    if (version !== this.#boxVersion) {
      this.#box = measureAttribute(sliceAttribute(attribute, this.firstVertex, this.vertexCount));
      this.#boxVersion = version;
    }
    return this.#box;
  }

  /** Builds its geometry from all the vertices of an object, in that object's pose. */
  buildGeometry(vertices: Geometry, cullMode: GPUCullMode): Geometry {
    return {
      ...sliceVertices(vertices, this.firstVertex, this.vertexCount),
      indices: this.indices,
      topology: this.#topology,
      cullMode,
    };
  }
}
