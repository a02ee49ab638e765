// The vertices of a BufferGeometry: where its positions are, and when the picker last saw them change.
import type { BufferGeometry, InterleavedBufferAttribute } from 'three';
import type { Attribute, Geometry } from '../../geometry/geometry.ts';
import type { Box } from '../../math/types.ts';
import { readAttribute, readVersion, type ThreeAttribute, unsupported } from '../attributes.ts';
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

/** An attribute of positions, with a box that follows their changes. */
export class TrackedPositions {
  readonly source: ThreeAttribute;
  /** The array that `source` had at first. If it is given another, `attribute` no longer describes it. */
  readonly array: unknown;
  readonly attribute: Attribute;
  #version: number;
  #changedAt = -Infinity;
  #box: Box | null;

  constructor(source: ThreeAttribute, attribute: Attribute) {
    this.source = source;
    this.array = source.array;
    this.attribute = attribute;
    this.#version = readVersion(source);
    this.#box = measureAttribute(attribute);
  }

  /** Returns the box of all the positions. If they have changed, it measures them again and notes the time. */
  box(): Box | null {
    const version = readVersion(this.source);
    if (version !== this.#version) {
      this.#version = version;
      this.#changedAt = performance.now();
      this.#box = measureAttribute(this.attribute);
    }
    return this.#box;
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
