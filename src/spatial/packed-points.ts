// What a spatial index is built from: the places of the vertices, and the primitives that they make.
import { F32_MAX } from '../viewing/clip-code.ts';
import { STRIDE } from './background.ts';
import type { Column } from '../geometry/column.ts';
import { createDecoder, componentArray } from '../geometry/decode.ts';
import { isWide } from '../geometry/formats.ts';
import { allocate } from '../geometry/memory.ts';
import { medianPoint } from '../geometry/sample.ts';

/** Vertices as packed xyz, measured from `origin`. One with a NaN is invalid, and one that is infinite may be anywhere. */
export interface PackedPoints {
  xyz: Float32Array;
  origin: number[];
  /** Whether every valid vertex has a w near enough to 1 that its clip coordinates are of the size of its place's. */
  hasModerateW: boolean;
}

export function* packPoints(positions: Column): Generator<void, PackedPoints> {
  const packed = positions.components === 3 && positions.stride === 12 && componentArray(positions);
  if (packed instanceof Float32Array) return { xyz: packed, origin: [0, 0, 0], hasModerateW: true };
  const [read, block] = [createDecoder(positions), new Float64Array(4 * STRIDE)];
  const xyz = allocate(Float32Array, 3 * positions.count, 'a spatial index');
  const origin = ((isWide(positions) && medianPoint(positions)) || [0, 0, 0]).map(Math.fround);
  let hasModerateW = true;
  for (let first = 0; first < positions.count; first += STRIDE) {
    const count = Math.min(STRIDE, positions.count - first);
    read(first, count, block);
    for (let i = 0; i < count; i++) {
      // prettier-ignore
      const x = block[4 * i], y = block[4 * i + 1], z = block[4 * i + 2], w = block[4 * i + 3], at = 3 * (first + i);
      const valid = Math.max(Math.abs(x), Math.abs(y), Math.abs(z), Math.abs(w)) <= F32_MAX;
      if (!valid || w <= 0) {
        xyz.fill(valid ? Infinity : NaN, at, at + 3);
        continue;
      }
      if (w < 2 ** -20 || w > 2 ** 20) hasModerateW = false;
      xyz[at] = x / w - origin[0];
      xyz[at + 1] = y / w - origin[1];
      xyz[at + 2] = z / w - origin[2];
    }
    yield;
  }
  return { xyz, origin, hasModerateW };
}

/** The primitives to index. Corner k of primitive i is entry `first + advance * i + k` of the indices, or of the cloud. */
export interface PrimitiveRange {
  indices?: ArrayLike<number>;
  first: number;
  advance: number;
  corners: number;
  /** How many there is room for, and how many of those exist. */
  capacity: number;
  count: number;
}

/** The vertex at a corner of a primitive. Every second triangle of a strip swaps its first two corners. */
export function cornerOf(
  { indices, first, advance, corners }: PrimitiveRange,
  primitive: number,
  k: number,
): number {
  const at =
    first + advance * primitive + (advance < corners && corners === 3 && k < 2 ? k ^ (primitive & 1) : k);
  return indices ? indices[at] : at;
}

/**
 * Lists the vertices of the primitives at some places of an order, and returns how many there are. With no test between
 * its loads, their trips to memory overlap.
 */
export function listCorners(
  run: PrimitiveRange,
  order: Uint32Array,
  first: number,
  end: number,
  out: Uint32Array,
): number {
  const { corners } = run;
  for (let k = 0; k < corners; k++)
    for (let i = first; i < end; i++) out[corners * (i - first) + k] = cornerOf(run, order[i], k);
  return corners * Math.max(end - first, 0);
}
