// What the picker keeps for each BufferGeometry, for as long as that stays in the scene unchanged.
import type { BatchedMesh, BufferAttribute, BufferGeometry, Object3D } from 'three';
import type { Geometry } from '../../geometry/geometry.ts';
import type { Box } from '../../math/types.ts';
import { readVersion, type ThreeAttribute, unsupported } from '../attributes.ts';
import { measureAttribute } from './boxes.ts';
import { type DrawTopology, Submesh } from './submesh.ts';
import { readPositions, readSegmentEnds, TrackedPositions } from './vertices.ts';

/**
 * Lists all that the submeshes and their jobs are made from, so that a change shows as a different list. The values of
 * the positions are left out where the jobs can follow them.
 */
function buildStamp(source: BufferGeometry, object: Object3D): unknown[] {
  const { index, attributes, morphAttributes, morphTargetsRelative, drawRange, groups } = source;
  const instanceCount: unknown = Reflect.get(source, 'instanceCount');
  const stamp = [morphTargetsRelative, drawRange.start, drawRange.count, instanceCount];

  // New positions may bring a BatchedMesh new ranges, and absolute targets new offsets.
  const targets = morphAttributes.position ?? [];
  const hasAbsoluteTargets = targets.length > 0 && !morphTargetsRelative;
  const positions = (object as BatchedMesh).isBatchedMesh || hasAbsoluteTargets ? attributes.position : null;
  for (const attribute of [index, attributes.skinIndex, attributes.skinWeight, positions, ...targets]) {
    stamp.push(attribute?.array, attribute && readVersion(attribute));
  }

  for (const { start, count } of groups) stamp.push(start, count);
  return stamp;
}

export class CachedGeometry {
  readonly source: BufferGeometry;
  /** Whether it is the geometry of a `Line2` or a `LineSegments2`. */
  readonly isWideLine: boolean;
  /** The number of the last walk that used it. */
  lastWalk = 0;
  #positions?: TrackedPositions;
  #stamp: unknown[] = [];
  #targetBoxes?: (Box | null)[];
  #submeshes?: Map<string, Submesh>;

  constructor(source: BufferGeometry) {
    this.source = source;
    this.isWideLine = 'isLineSegmentsGeometry' in source;
  }

  /** The index that picks from `positions`, if any. A wide line's own index is for the shape of one segment. */
  get index(): BufferAttribute | null {
    return this.isWideLine ? null : this.source.index;
  }

  /** Returns the geometry's present positions, or undefined if it has none. */
  positions(): TrackedPositions | undefined {
    const { attributes } = this.source;
    const current = this.isWideLine ? attributes.instanceStart : attributes.position;
    const tracked = this.#positions;
    if (tracked && tracked.source === current && tracked.array === current.array) return tracked;

    this.#positions = this.#startTracking(current);
    return this.#positions;
  }

  #startTracking(positions: ThreeAttribute | undefined): TrackedPositions | undefined {
    const { source, isWideLine } = this;
    if ('isInstancedBufferGeometry' in source && !isWideLine) {
      unsupported(
        'an InstancedBufferGeometry, which its shader places',
        'Use an InstancedMesh, or clipspace/capture',
      );
    }
    this.clear();
    if (!positions?.count) return undefined;
    return new TrackedPositions(positions, isWideLine ? readSegmentEnds(source) : readPositions(positions));
  }

  /** Forgets what is out of date, as `object` draws the geometry. Call it before `targetBoxes` and `submesh`. */
  refresh(object: Object3D): void {
    const before = this.#stamp;
    const stamp = buildStamp(this.source, object);
    const hasChanged = stamp.length !== before.length || stamp.some((part, i) => part !== before[i]);
    if (hasChanged) this.clear();
    this.#stamp = stamp;
  }

  /** Returns the box of each morph target's offsets. */
  targetBoxes({ targets }: NonNullable<Geometry['morph']>): (Box | null)[] {
    this.#targetBoxes ??= targets.map(({ positions }) => measureAttribute(positions));
    return this.#targetBoxes;
  }

  /** Returns the submesh of the elements from `start` up to `end`. */
  submesh(topology: DrawTopology, start: number, end: number): Submesh {
    this.#submeshes ??= new Map();
    const key = `${topology} ${start} ${end}`;
    let submesh = this.#submeshes.get(key);
    if (!submesh) {
      submesh = new Submesh(this.#positions!, this.index, topology, start, end);
      this.#submeshes.set(key, submesh);
    }
    return submesh;
  }

  /** Destroys every job, and forgets all but the positions. */
  clear(): void {
    for (const { jobs } of this.#submeshes?.values() ?? []) jobs.destroy();
    this.#submeshes = undefined;
    this.#targetBoxes = undefined;
  }
}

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
