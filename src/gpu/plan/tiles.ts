// Cuts work into tiles, which are parts that are small enough for a binding.
import { ALIGNMENT } from './usage.ts';

/** Part of one instance, or several whole ones. Its elements may be vertices or primitives. */
export interface Tile {
  firstInstance: number;
  instances: number;
  /** Its first element, numbered within an instance. */
  first: number;
  /** The elements that it has in each of its instances. */
  count: number;
}

/** This many elements, of any whole number of words each, fill a multiple of the binding alignment. */
export const ALIGNED_ELEMENTS = ALIGNMENT / 4;

/** Covers every element of every instance, in order, with tiles that keep within the two limits. */
export function cutIntoTiles(
  instances: number,
  perInstance: number,
  maxElements: number,
  maxInstances: number = Infinity,
): Tile[] {
  const tiles: Tile[] = [];
  if (perInstance === 0) return tiles;
  const instancesPerTile = Math.max(1, Math.floor(Math.min(maxElements / perInstance, maxInstances)));
  for (let firstInstance = 0; firstInstance < instances; firstInstance += instancesPerTile) {
    for (let first = 0; first < perInstance; first += maxElements) {
      tiles.push({
        firstInstance,
        instances: Math.min(instancesPerTile, instances - firstInstance),
        first,
        count: Math.min(maxElements, perInstance - first),
      });
    }
  }
  return tiles;
}

/** Finds what is left of a tile when there are only so many instances, of `perInstance` elements each. */
export function clampTile(tile: Tile, instances: number, perInstance: number): Tile {
  const instancesLeft = Math.min(tile.instances, instances - tile.firstInstance);
  const count = Math.min(tile.count, perInstance - tile.first);
  if (instancesLeft <= 0 || count <= 0) return { ...tile, instances: 0, count: 0 };
  return { ...tile, instances: instancesLeft, count };
}

/** Counts the elements that fit a binding wherever they start. It is a multiple of `ALIGNED_ELEMENTS`. */
export function elementsPerBinding(maxBinding: number, elementBytes: number): number {
  const alignedRuns = Math.floor(maxBinding / elementBytes / ALIGNED_ELEMENTS);
  // Two runs are kept spare, since a binding starts at an aligned offset before its first element, and a
  // strip reaches past its last.
  return Math.max(1, alignedRuns - 2) * ALIGNED_ELEMENTS;
}

/** Cuts a packed store of `count` elements into parts that each fit a binding. */
export function splitByBinding(
  count: number,
  elementBytes: number,
  maxBinding: number,
): { first: number; end: number }[] {
  const tiles = cutIntoTiles(1, count, elementsPerBinding(maxBinding, elementBytes));
  return tiles.map(({ first, count }) => ({ first, end: first + count }));
}
