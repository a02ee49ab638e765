// Keeps a `CachedGeometry` for each BufferGeometry, for as long as that stays in the scene.
import type { BufferGeometry } from 'three';
import { CachedGeometry } from './cached-geometry.ts';

/** Holds the geometries of a scene. A walk calls `get` for each object, and then `dropUnused`. */
export class GeometryCache {
  readonly #geometries = new Map<BufferGeometry, CachedGeometry>();
  /** What `get` returned in the last walk, in order. The next is likely to keep that order, and so to skip the map. */
  readonly #order: CachedGeometry[] = [];
  /** This walk's place in `#order`. */
  #next = 0;
  /** This walk's number. */
  #walk = 1;
  /** How many different geometries this walk has used. */
  #usedCount = 0;

  get(source: BufferGeometry): CachedGeometry {
    let cached: CachedGeometry | undefined = this.#order[this.#next];
    if (cached?.source !== source) {
      cached = this.#geometries.get(source) ?? new CachedGeometry(source);
      this.#geometries.set(source, cached);
      this.#order[this.#next] = cached;
    }
    this.#next++;

    if (cached.lastWalk !== this.#walk) {
      cached.lastWalk = this.#walk;
      this.#usedCount++;
    }
    return cached;
  }

  /** Ends a walk, and lets go of every geometry that it did not `get`. */
  dropUnused(): void {
    if (this.#usedCount < this.#geometries.size) {
      for (const cached of this.#geometries.values()) {
        if (cached.lastWalk === this.#walk) continue;
        cached.clear();
        this.#geometries.delete(cached.source);
      }
    }
    this.#order.length = this.#next;
    this.#next = 0;
    this.#usedCount = 0;
    this.#walk++;
  }
}
