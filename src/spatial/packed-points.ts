// Turns positions of any format into the plain f32 points that a spatial index is built from.
import type { Column } from '../geometry/column.ts';
import { componentArray, createDecoder } from '../geometry/decode.ts';
import { isWide } from '../geometry/formats.ts';
import { allocate } from '../geometry/memory.ts';
import { medianPoint } from '../geometry/sample.ts';
import { F32_MAX } from '../viewing/clip-code.ts';
import { ELEMENTS_PER_PAUSE, withPauses } from './background.ts';

/** A w between these two is moderate: the vertex's clip coordinates are of about the size that a w of 1 would give. */
const LEAST_MODERATE_W = 2 ** -20;
const GREATEST_MODERATE_W = 2 ** 20;

export interface PackedPoints {
  /**
   * Each vertex has three floats, measured from `origin`. They are NaN if it is invalid, and infinite if it may be
   * anywhere.
   */
  xyz: Float32Array;
  origin: number[];
  /** Whether every valid vertex has a moderate w. If not, a vertex may overflow f32 in a box that is in view. */
  hasModerateW: boolean;
}

/** Wide positions are measured from a point among them, so that f32 has digits left for their differences. */
function chooseOrigin(positions: Column): number[] {
  const median = isWide(positions) ? medianPoint(positions) : undefined;
  return median ? median.map(Math.fround) : [0, 0, 0];
}

/** Packs `count` decoded xyzw vertices into `points`, as its vertices from `first` on. */
function packBlock(block: Float64Array, first: number, count: number, points: PackedPoints): void {
  const { xyz, origin } = points;
  for (let i = 0; i < count; i++) {
    const x = block[4 * i];
    const y = block[4 * i + 1];
    const z = block[4 * i + 2];
    const w = block[4 * i + 3];
    const at = 3 * (first + i);
    const isValid = Math.max(Math.abs(x), Math.abs(y), Math.abs(z), Math.abs(w)) <= F32_MAX;
    if (!isValid || w <= 0) {
      xyz.fill(isValid ? Infinity : NaN, at, at + 3);
      continue;
    }
    if (w < LEAST_MODERATE_W || w > GREATEST_MODERATE_W) points.hasModerateW = false;
    xyz[at] = x / w - origin[0];
    xyz[at + 1] = y / w - origin[1];
    xyz[at + 2] = z / w - origin[2];
  }
}

/** Positions that are already packed f32 xyz are used as they lie, with no copy. */
export function* packPoints(positions: Column): Generator<void, PackedPoints> {
  if (positions.components === 3 && positions.stride === 12) {
    const given = componentArray(positions);
    if (given instanceof Float32Array) return { xyz: given, origin: [0, 0, 0], hasModerateW: true };
  }

  const decode = createDecoder(positions);
  const block = new Float64Array(4 * ELEMENTS_PER_PAUSE);
  const points = {
    xyz: allocate(Float32Array, 3 * positions.count, 'a spatial index'),
    origin: chooseOrigin(positions),
    hasModerateW: true,
  };
  yield* withPauses(positions.count, (first, end) => {
    decode(first, end - first, block);
    packBlock(block, first, end - first, points);
  });
  return points;
}
