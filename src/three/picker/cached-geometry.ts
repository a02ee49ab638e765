// All that is kept for one BufferGeometry, and how a change to that is noticed. It is done in two steps. `positions`
// looks at the little that an object's box depends on, and `refresh` at the rest, for an object whose box is reached.
import type { BatchedMesh, BufferAttribute, BufferGeometry, InstancedBufferGeometry, Object3D } from 'three';
import { sampleIndices } from '../../geometry/sample.ts';
import { clamp } from '../../math/clamp.ts';
import {
  checkArray,
  listIdentity,
  type ThreeAttribute,
  unsupported,
  type VertexRange,
} from '../attributes.ts';
import { Memo } from '../memo.ts';
import { InstanceFinder } from './instance-finder.ts';
import { Layout } from './layout.ts';
import { PoseBoxes } from './pose-boxes.ts';
import { type DrawTopology, type ElementRange, Submesh } from './submesh.ts';
import { measureIndices, readPositions, readSegmentEnds, TrackedPositions } from './vertices.ts';

/** This many of a geometry's indices are watched, to notice that they have been sorted. */
const INDEX_SAMPLES = 16;

/** Each new choice of visible materials joins other groups. Only this many such submeshes are kept. */
const MAX_JOINED_SUBMESHES = 16;

/** Lists what shows that indices have been sorted in place. three-mesh-bvh does so, and sets no `needsUpdate`. */
function listIndexOrder(source: BufferGeometry, object: Object3D): unknown[] {
  const { index } = source;
  if (!index) return [];
  const samples = sampleIndices(index.count, INDEX_SAMPLES).map((element) => index.array[element]);
  const batchedTrees: unknown[] = Reflect.get(object, 'boundsTrees') ?? [];
  return [Reflect.get(source, 'boundsTree'), ...samples, ...batchedTrees];
}

/** Lists what submeshes and their jobs are made from, beyond the `Layout`. Jobs follow new positions. */
function listSubmeshInputs(source: BufferGeometry, object: Object3D): unknown[] {
  const { attributes, morphAttributes, morphTargetsRelative, groups } = source;
  const inputs = [morphTargetsRelative, ...listIndexOrder(source, object)];

  // New positions may bring a BatchedMesh new ranges, and absolute targets new offsets.
  const targets = morphAttributes.position ?? [];
  const hasAbsoluteTargets = targets.length > 0 && !morphTargetsRelative;
  const positions = (object as BatchedMesh).isBatchedMesh || hasAbsoluteTargets ? attributes.position : null;
  for (const attribute of [attributes.skinIndex, attributes.skinWeight, positions, ...targets]) {
    inputs.push(...listIdentity(attribute));
  }

  for (const { start, count } of groups) inputs.push(start, count);
  return inputs;
}

export class CachedGeometry {
  readonly source: BufferGeometry;
  /** Whether it is the geometry of a `Line2` or a `LineSegments2`. */
  readonly isWideLine: boolean;
  /** The number of the last walk that used it. */
  lastWalk = 0;
  #layout?: Layout;
  #positions?: TrackedPositions;
  #lastRefresh?: Memo<void>;
  #poseBoxes?: PoseBoxes;
  #instanceFinders?: WeakMap<Object3D, InstanceFinder>;
  #submeshes?: Map<string, Submesh>;
  /** The keys of the submeshes that have several ranges, oldest first. */
  #joinedKeys: string[] = [];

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
    const source = this.isWideLine ? attributes.instanceStart : attributes.position;
    const layout = this.#layout;
    const tracked = this.#positions;
    if (layout?.hasSamePositions(source)) {
      // A box round every vertex holds whatever is drawn. Not to read the index was timed to save a tenth.
      if (tracked?.hasBoxOfAll) return tracked;
      if (layout.hasSameElements(this.source as InstancedBufferGeometry)) return tracked;
    }
    return this.#trackAfresh(source);
  }

  #trackAfresh(source: ThreeAttribute | undefined): TrackedPositions | undefined {
    // If the geometry is refused, it is left with no layout, and is looked at again in the next call.
    this.#layout = undefined;
    this.#poseBoxes = undefined;
    this.clear();
    this.#positions = this.#readPositions(source);
    this.#layout = new Layout(this.source, source);
    return this.#positions;
  }

  #readPositions(positions: ThreeAttribute | undefined): TrackedPositions | undefined {
    const { source, isWideLine } = this;
    if ('isInstancedBufferGeometry' in source && !isWideLine) {
      unsupported(
        'an InstancedBufferGeometry, which its shader places',
        'Use an InstancedMesh, or clipspace/capture',
      );
    }
    if (!positions?.count) return undefined;

    const attribute = isWideLine ? readSegmentEnds(source) : readPositions(positions);
    const drawn = this.#findDrawnVertices(attribute.count!);
    return new TrackedPositions(positions, attribute, drawn);
  }

  #findDrawnVertices(vertexCount: number): VertexRange {
    const { index } = this;
    const { start, end } = this.drawRange(vertexCount);
    if (!index) return { first: start, count: Math.max(end - start, 0) };

    checkArray(index, 'index');
    const used = measureIndices(index.array.subarray(start, end));
    // An index past the last vertex either restarts a strip, or is refused when its submesh is made.
    const first = used.first < vertexCount ? used.first : 0;
    return { first, count: Math.min(used.first + used.count, vertexCount) - first };
  }

  /** Returns the elements that are drawn, given the number of vertices that there are. */
  drawRange(vertexCount: number): ElementRange {
    if (this.isWideLine) {
      // A wide line draws an instance for each segment.
      const segments = (this.source as InstancedBufferGeometry).instanceCount ?? Infinity;
      return { start: 0, end: Math.min(2 * segments, vertexCount) };
    }
    const { start, count } = this.source.drawRange;
    const elementCount = this.index?.count ?? vertexCount;
    return { start: clamp(start, 0, elementCount), end: clamp(start + count, 0, elementCount) };
  }

  /** Returns the boxes of the morph targets and the joints. `positions` must be the present ones. */
  poseBoxes(positions: TrackedPositions): PoseBoxes {
    this.#poseBoxes ??= new PoseBoxes(this.source, positions);
    return this.#poseBoxes;
  }

  /** Returns what finds the instances of one object that draws the geometry. */
  instanceFinder(object: Object3D): InstanceFinder {
    this.#instanceFinders ??= new WeakMap();
    let finder = this.#instanceFinders.get(object);
    if (!finder) {
      finder = new InstanceFinder();
      this.#instanceFinders.set(object, finder);
    }
    return finder;
  }

  /** Forgets the submeshes if they are out of date, as `object` draws the geometry. Call it before `submesh`. */
  refresh(object: Object3D): void {
    // An array that has been handed to a worker is the same object, with nothing in it.
    const { source } = this.#positions!;
    checkArray(source, 'position');
    if (this.index) checkArray(this.index, 'index');

    if (!this.#layout!.hasSameElements(this.source as InstancedBufferGeometry)) this.#trackAfresh(source);
    this.#lastRefresh ??= new Memo();
    this.#lastRefresh.get(listSubmeshInputs(this.source, object), () => this.clear());
  }

  /** Returns the submesh of some ranges of elements. */
  submesh(topology: DrawTopology, ranges: ElementRange[]): Submesh {
    this.#submeshes ??= new Map();
    const key = `${topology} ${ranges.map(({ start, end }) => `${start}-${end}`).join()}`;
    let submesh = this.#submeshes.get(key);
    if (!submesh) {
      submesh = new Submesh(this.#positions!, this.index, topology, ranges);
      this.#submeshes.set(key, submesh);
      if (ranges.length > 1) this.#addJoinedKey(key);
    }
    return submesh;
  }

  #addJoinedKey(key: string): void {
    this.#joinedKeys.push(key);
    if (this.#joinedKeys.length <= MAX_JOINED_SUBMESHES) return;
    const oldest = this.#joinedKeys.shift()!;
    this.#submeshes!.get(oldest)!.jobs.destroy();
    this.#submeshes!.delete(oldest);
  }

  /** Destroys every job, and forgets the submeshes. */
  clear(): void {
    for (const { jobs } of this.#submeshes?.values() ?? []) jobs.destroy();
    this.#submeshes = undefined;
    this.#joinedKeys = [];
  }
}
