// Cuts work into parts that fit a binding.
import { ALIGNMENT } from './usage.ts';

/** Part of one instance, or several whole ones. */
export interface Tile {
  firstInstance: number;
  instances: number;
  /** Elements, within an instance. */
  first: number;
  count: number;
}

/** Cuts `instances` rows of `each` elements into tiles, in order, of at most `limit` elements and `maxInstances` rows. */
export function* tiles(
  instances: number,
  each: number,
  limit: number,
  maxInstances: number = Infinity,
): Generator<Tile> {
  const rows = Math.max(1, Math.min(Math.floor(limit / each), Math.floor(maxInstances)));
  for (let firstInstance = 0; firstInstance < instances && each > 0; firstInstance += rows) {
    for (let first = 0; first < each; first += limit) {
      yield {
        firstInstance,
        instances: Math.min(rows, instances - firstInstance),
        first,
        count: Math.min(limit, each - first),
      };
    }
  }
}

/** 64 elements of any whole number of words are a multiple of the binding alignment. */
export const ALIGNED_ELEMENTS = ALIGNMENT / 4;

/** The most elements of this size that fit a binding wherever they start: a multiple of GRAIN. */
export function elementsPerBinding(maxBinding: number, bytes: number): number {
  return Math.max(1, Math.floor(maxBinding / bytes / ALIGNED_ELEMENTS) - 2) * ALIGNED_ELEMENTS;
}

/** The binding-sized parts of a packed store of `count` elements. */
export function splitByBinding(
  count: number,
  bytes: number,
  maxBinding: number,
): [first: number, end: number][] {
  const limit = elementsPerBinding(maxBinding, bytes);
  return Array.from(tiles(1, count, limit), (tile) => [tile.first, tile.first + tile.count]);
}

/** What is left of a tile when there are only so many instances, of so many elements each. */
export function within(tile: Tile, instances: number, each: number): Tile {
  const rows = Math.min(tile.instances, instances - tile.firstInstance);
  const count = Math.min(tile.count, each - tile.first);
  return rows > 0 && count > 0 ? { ...tile, instances: rows, count } : { ...tile, instances: 0, count: 0 };
}
