// The vertices of a BufferGeometry, as far as the picker has seen them change.
import type { BufferGeometry, InterleavedBufferAttribute } from 'three';
import type { Attribute, Geometry } from '../../geometry/geometry.ts';
import type { Box } from '../../math/types.ts';
import { readAttribute, type ThreeAttribute, unsupported, readVersion } from '../attributes.ts';
import { measureAttribute } from './boxes.ts';

/** Positions count as moving for this long after they were seen to change. */
const MOVING_MILLISECONDS = 1000;

/** The geometry of a `Line2` keeps each segment's start and end side by side, and `position` is only its template. */
export function findPositions(
  { attributes }: BufferGeometry,
  isWideLine: boolean,
): ThreeAttribute | undefined {
  return isWideLine ? attributes.instanceStart : attributes.position;
}

function segmentEnds({ attributes }: BufferGeometry): Attribute {
  const [start, end] = [attributes.instanceStart, attributes.instanceEnd] as InterleavedBufferAttribute[];
  if (start.data?.stride !== 6 || end?.data !== start.data || end.offset !== 3)
    unsupported('a Line2 whose segments are laid out in another way', 'Call setPositions');
  const starts = readAttribute(start, 'instanceStart', 3, [0, start.count]);
  return { ...starts, stride: starts.stride! / 2, count: 2 * start.count };
}

/** One attribute of positions. */
export class Positions {
  readonly source: ThreeAttribute;
  readonly array: unknown;
  readonly attribute: Attribute;
  #version: number;
  #changedAt = -Infinity;
  #box: Box | null;

  constructor(geometry: BufferGeometry, source: ThreeAttribute, isWideLine: boolean) {
    this.source = source;
    this.array = source.array;
    this.attribute = isWideLine
      ? segmentEnds(geometry)
      : readAttribute(source, 'position', 3, [0, source.count]);
    this.#version = readVersion(source);
    this.#box = measureAttribute(this.attribute);
  }

  /** Of all of them, as they are now. */
  box(): Box | null {
    if (this.#version === readVersion(this.source)) return this.#box;
    [this.#version, this.#changedAt] = [readVersion(this.source), performance.now()];
    return (this.#box = measureAttribute(this.attribute));
  }

  get areMoving(): boolean {
    return performance.now() - this.#changedAt < MOVING_MILLISECONDS;
  }
}

/** Some of the vertices of a geometry that has no indices, in the same pose. */
export function sliceVertices({ positions, morph, skin }: Geometry, first: number, count: number): Geometry {
  const slice = (attribute: Attribute): Attribute => ({
    ...attribute,
    offset: attribute.offset! + first * attribute.stride!,
    count,
  });
  return {
    positions: slice(positions),
    morph: morph && {
      ...morph,
      targets: morph.targets.map((target) => ({ positions: slice(target.positions) })),
    },
    skin: skin && { ...skin, joints: slice(skin.joints), weights: slice(skin.weights!) },
  };
}
