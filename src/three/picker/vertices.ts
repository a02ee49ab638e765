// The vertices of a BufferGeometry: where its positions are, and when the picker last saw them change.
import type { BufferGeometry, InterleavedBufferAttribute } from 'three';
import type { Attribute, Geometry } from '../../geometry/geometry.ts';
import type { Box } from '../../math/types.ts';
import {
  checkArray,
  readAttribute,
  readVersion,
  type ThreeAttribute,
  unsupported,
  type VertexRange,
} from '../attributes.ts';
import { measureAttribute } from './boxes.ts';

/** Positions count as moving for this long after they were seen to change. */
const MOVING_MILLISECONDS = 1000;

/**
 * Describes the ends of a wide line's segments as a list of lines. The geometry of a `Line2` or a `LineSegments2`
 * interleaves each segment's start and end, and its `position` is only the shape that is drawn for each.
 */
export function readSegmentEnds({ attributes }: BufferGeometry): Attribute {
  const start = attributes.instanceStart as InterleavedBufferAttribute;
  const end = attributes.instanceEnd as InterleavedBufferAttribute;
  // Each segment is six numbers: its start's xyz, and then its end's.
  const arePacked = start.data?.stride === 6 && end?.data === start.data && end.offset === 3;
  if (!arePacked) unsupported('a Line2 whose segments are laid out in another way', 'Call setPositions');

  const starts = readAttribute(start, 'instanceStart', 3, { first: 0, count: start.count });
  return { ...starts, stride: starts.stride! / 2, count: 2 * start.count };
}

export function readPositions(source: ThreeAttribute): Attribute {
  return readAttribute(source, 'position', 3, { first: 0, count: source.count });
}

/** Finds the least range that holds some indices. It is empty if there are none. */
export function measureIndices(indices: ArrayLike<number>): VertexRange {
  let lowest = Infinity;
  let highest = -Infinity;
  for (let i = 0; i < indices.length; i++) {
    if (indices[i] < lowest) lowest = indices[i];
    if (indices[i] > highest) highest = indices[i];
  }
  return lowest <= highest ? { first: lowest, count: highest + 1 - lowest } : { first: 0, count: 0 };
}

/** An attribute of positions, with a box round those that are drawn, which follows their changes. */
export class TrackedPositions {
  readonly source: ThreeAttribute;
  /** This describes all the positions, drawn or not. */
  readonly attribute: Attribute;
  /** The vertices that are drawn lie in this range. */
  readonly drawn: VertexRange;
  readonly #drawsAll: boolean;
  #version: number;
  #changedAt = -Infinity;
  #box: Box | null;

  constructor(source: ThreeAttribute, attribute: Attribute, drawn: VertexRange) {
    this.source = source;
    this.attribute = attribute;
    this.drawn = drawn;
    this.#drawsAll = drawn.count === attribute.count;
    this.#version = readVersion(source);
    this.#box = this.#measure();
  }

  #measure(): Box | null {
    checkArray(this.source, 'position');
    return measureAttribute(sliceAttribute(this.attribute, this.drawn.first, this.drawn.count));
  }

  /**
   * Returns the box of the drawn positions, or null if none is valid. If they have changed, it measures a new one and
   * notes the time.
   */
  box(): Box | null {
    const version = readVersion(this.source);
    if (version !== this.#version) {
      this.#box = this.#measure();
      this.#version = version;
      this.#changedAt = performance.now();
    }
    return this.#box;
  }

  /** Whether the box that was last measured is round every position, and none has changed since. */
  get hasBoxOfAll(): boolean {
    return this.#drawsAll && this.#version === readVersion(this.source);
  }

  get areMoving(): boolean {
    return performance.now() - this.#changedAt < MOVING_MILLISECONDS;
  }
}

export function sliceAttribute(attribute: Attribute, first: number, count: number): Attribute {
  return { ...attribute, offset: attribute.offset! + first * attribute.stride!, count };
}

/** Describes `count` vertices, from `first` on, of a geometry that has no indices. They keep its pose. */
export function sliceVertices({ positions, morph, skin }: Geometry, first: number, count: number): Geometry {
  const slice = (attribute: Attribute): Attribute => sliceAttribute(attribute, first, count);
  return {
    positions: slice(positions),
    morph: morph && {
      ...morph,
      targets: morph.targets.map((target) => ({ positions: slice(target.positions) })),
    },
    skin: skin && { ...skin, joints: slice(skin.joints), weights: slice(skin.weights!) },
  };
}
