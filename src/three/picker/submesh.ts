// A submesh is a part of a BufferGeometry that is drawn in one way. Every object and instance that draws it shares its
// jobs. As in OpenGL, an element is an entry of the geometry's index, or a vertex if it has no index.
import type { BufferAttribute } from 'three';
import type { Geometry } from '../../geometry/geometry.ts';
import type { Box } from '../../math/types.ts';
import { readVersion, unsupported } from '../attributes.ts';
import { measureAttribute } from './boxes.ts';
import { JobCache } from './jobs.ts';
import { measureIndices, sliceAttribute, sliceVertices, type TrackedPositions } from './vertices.ts';

export type DrawTopology = GPUPrimitiveTopology | 'line-loop';

/** The elements from `start` up to `end`. */
export interface ElementRange {
  start: number;
  end: number;
}

function isList(topology: DrawTopology): boolean {
  return topology !== 'line-strip' && topology !== 'line-loop';
}

function countCorners(topology: DrawTopology): number {
  if (topology === 'point-list') return 1;
  return topology === 'triangle-list' ? 3 : 2;
}

/** Counts the primitives in a range of a list, or of a strip that has no restarts. */
export function countPrimitives(topology: DrawTopology, { start, end }: ElementRange): number {
  return isList(topology) ? Math.floor((end - start) / countCorners(topology)) : end - start - 1;
}

/** Adds the two elements of each segment of a strip or a loop. The largest index of its type restarts it. */
function addSegments(
  elements: number[],
  index: BufferAttribute | null,
  topology: DrawTopology,
  { start, end }: ElementRange,
): void {
  const restartIndex = index && 2 ** (8 * index.array.BYTES_PER_ELEMENT) - 1;
  const isBreak = (element: number): boolean => element === end || index?.array[element] === restartIndex;

  let stripStart = start;
  for (let element = start; element < end; element++) {
    if (isBreak(element)) {
      stripStart = element + 1;
    } else if (!isBreak(element + 1)) {
      elements.push(element, element + 1);
    } else if (topology === 'line-loop' && element > stripStart) {
      // The last element of a loop joins its first.
      elements.push(element, stripStart);
    }
  }
}

/** Lists the element at each corner of each primitive in some ranges. */
function listElements(
  index: BufferAttribute | null,
  topology: DrawTopology,
  ranges: ElementRange[],
): Uint32Array {
  const elements: number[] = [];
  for (const range of ranges) {
    if (isList(topology)) {
      const end = range.start + countCorners(topology) * countPrimitives(topology, range);
      for (let element = range.start; element < end; element++) elements.push(element);
    } else {
      addSegments(elements, index, topology, range);
    }
  }
  return new Uint32Array(elements);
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
  /** Where the primitives do not simply follow from `#start`, this holds the element at each corner of each. */
  readonly #elements?: Uint32Array;
  #box: Box | null = null;
  /** The version that the positions had when `#box` was measured. */
  #boxVersion?: number;

  constructor(
    positions: TrackedPositions,
    index: BufferAttribute | null,
    topology: DrawTopology,
    ranges: ElementRange[],
  ) {
    const { start } = ranges[0];
    this.positions = positions;
    this.jobs = new JobCache(positions.source);
    this.corners = countCorners(topology);
    this.#start = start;

    // Several ranges, a loop, or a strip that may restart are made into one list. Anything else is used as it lies.
    let indices: Uint16Array | Uint32Array | undefined;
    if (ranges.length > 1 || topology === 'line-loop' || (topology === 'line-strip' && index)) {
      this.#topology = isList(topology) ? (topology as GPUPrimitiveTopology) : 'line-list';
      this.#elements = listElements(index, topology, ranges);
      this.primitives = this.#elements.length / this.corners;
      indices = this.#elements.map((element) => index?.array[element] ?? element);
    } else {
      this.#topology = topology;
      this.primitives = countPrimitives(topology, ranges[0]);
      indices = index?.array.subarray(start, start + this.corners * this.primitives) as typeof indices;
    }

    // Narrow it to the vertices that it uses.
    const { first, count } = indices
      ? measureIndices(indices)
      : { first: start, count: this.elementAt(this.primitives - 1, this.corners - 1) + 1 - start };
    const highest = first + count - 1;
    const total = positions.attribute.count!;
    if (highest >= total) {
      unsupported(`a geometry with an index of ${highest} and only ${total} vertices`, 'Mend its indices');
    }
    this.firstVertex = first;
    this.vertexCount = count;
    this.indices = first > 0 ? indices?.map((vertex) => vertex - first) : indices;
  }

  /** Returns which element of the whole BufferGeometry a corner of a primitive is. */
  elementAt(primitive: number, corner: number): number {
    if (this.#elements) return this.#elements[this.corners * primitive + corner];
    const elementsPerPrimitive = this.#topology === 'line-strip' ? 1 : this.corners;
    return this.#start + elementsPerPrimitive * primitive + corner;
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
    const { positions, morph, skin } = sliceVertices(vertices, this.firstVertex, this.vertexCount);
    return { positions, morph, skin, indices: this.indices, topology: this.#topology, cullMode };
  }
}
