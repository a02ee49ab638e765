// What the picker keeps for each BufferGeometry in its scene, for as long as that stays there unchanged.
import type { BufferGeometry } from 'three';
import type { Geometry } from '../../geometry/geometry.ts';
import type { Box } from '../../math/types.ts';
import { type ThreeAttribute, unsupported, readVersion } from '../attributes.ts';
import { measureAttribute } from './boxes.ts';
import { Submesh, type DrawTopology } from './submesh.ts';
import { Positions, findPositions } from './vertices.ts';

/** All that the submeshes and their jobs were made from, but for the values of the positions, which they can follow. */
function stampOf(source: BufferGeometry, isBatch: boolean): unknown[] {
  const { index, attributes, morphAttributes, morphTargetsRelative, drawRange, groups } = source;
  const targets = morphAttributes.position ?? [];
  // New positions may bring a batch new ranges, and absolute targets new offsets.
  const base = isBatch || (targets.length > 0 && !morphTargetsRelative) ? attributes.position : null;
  const stamp: unknown[] = [
    morphTargetsRelative,
    drawRange.start,
    drawRange.count,
    Reflect.get(source, 'instanceCount'),
  ];
  for (const attribute of [
    index,
    attributes.skinIndex,
    attributes.skinWeight,
    base,
    ...targets,
  ] as ThreeAttribute[])
    stamp.push(attribute?.array, attribute && readVersion(attribute));
  for (const { start, count } of groups) stamp.push(start, count);
  return stamp;
}

export class CachedGeometry {
  readonly source: BufferGeometry;
  readonly isWideLine: boolean;
  /** The last walk that met it. */
  walk = 0;
  #positions?: Positions;
  #stamp: unknown[] = [];
  #targets?: (Box | null)[];
  #submeshes?: Map<string, Submesh>;

  constructor(source: BufferGeometry) {
    this.source = source;
    this.isWideLine = 'isLineSegmentsGeometry' in source;
  }

  positions(): Positions | undefined {
    const { source, isWideLine } = this;
    const given = findPositions(source, isWideLine);
    if (given && given === this.#positions?.source && given.array === this.#positions.array)
      return this.#positions;
    if ('isInstancedBufferGeometry' in source && !isWideLine)
      unsupported(
        'an InstancedBufferGeometry, which its shader places',
        'Use an InstancedMesh, or clipspace/capture',
      );
    this.clear();
    return (this.#positions = given?.count ? new Positions(source, given, isWideLine) : undefined);
  }

  /** Forgets what no longer holds. It must come before the methods below. */
  refresh(isBatch: boolean): void {
    const stamp = stampOf(this.source, isBatch);
    if (stamp.length !== this.#stamp.length || stamp.some((part, i) => part !== this.#stamp[i])) this.clear();
    this.#stamp = stamp;
  }

  targetBoxes({ targets }: NonNullable<Geometry['morph']>): (Box | null)[] {
    return (this.#targets ??= targets.map(({ positions }) => measureAttribute(positions)));
  }

  submesh(topology: DrawTopology, start: number, end: number): Submesh {
    const [key, submeshes] = [
      `${topology} ${start} ${end}`,
      (this.#submeshes ??= new Map<string, Submesh>()),
    ];
    const index = this.isWideLine ? null : this.source.index;
    if (!submeshes.has(key)) submeshes.set(key, new Submesh(this.#positions!, index, topology, start, end));
    return submeshes.get(key)!;
  }

  clear(): void {
    for (const { jobs } of this.#submeshes?.values() ?? []) jobs.destroy();
    this.#submeshes = this.#targets = undefined;
  }
}

export class GeometryCache {
  readonly #geometries = new Map<BufferGeometry, CachedGeometry>();
  /** In the order that the last walk met them, which the next is likely to keep. It is quicker than the map. */
  readonly #order: CachedGeometry[] = [];
  #at = 0;
  #walk = 1;
  #met = 0;

  get(source: BufferGeometry): CachedGeometry {
    let cached: CachedGeometry | undefined = this.#order[this.#at];
    if (cached?.source !== source) {
      cached = this.#geometries.get(source) ?? new CachedGeometry(source);
      this.#geometries.set(source, (this.#order[this.#at] = cached));
    }
    if (cached.walk !== this.#walk) this.#met++;
    cached.walk = this.#walk;
    this.#at++;
    return cached;
  }

  /** Lets go of every geometry that `get` has not been asked for since the last sweep. */
  sweep(): void {
    if (this.#met < this.#geometries.size) {
      for (const cached of this.#geometries.values()) {
        if (cached.walk === this.#walk) continue;
        cached.clear();
        this.#geometries.delete(cached.source);
      }
    }
    this.#order.length = this.#at;
    [this.#walk, this.#met, this.#at] = [this.#walk + 1, 0, 0];
  }
}
