// Notices a change in which vertices a geometry draws. It is asked about every object in every call, so it compares
// plain fields. A `Memo` was timed here, and was slower.
import type { BufferAttribute, BufferGeometry, InstancedBufferGeometry } from 'three';
import type { ThreeAttribute } from '../attributes.ts';
import { type Disposals, watchDisposals } from '../memo.ts';

/** A geometry's positions, index and draw range, as they were at one time. It ignores the positions' values. */
export class Layout {
  readonly #disposals: Disposals;
  readonly #disposalCount: number;
  readonly #positions: ThreeAttribute | undefined;
  readonly #positionArray: unknown;
  readonly #positionCount: number | undefined;
  readonly #index: BufferAttribute | null;
  readonly #indexArray: unknown;
  readonly #indexVersion: number | undefined;
  readonly #drawStart: number;
  readonly #drawCount: number;
  /** A wide line draws this many segments. */
  readonly #instanceCount: number | undefined;

  constructor(geometry: BufferGeometry, positions: ThreeAttribute | undefined) {
    const { index, drawRange, instanceCount } = geometry as InstancedBufferGeometry;
    this.#disposals = watchDisposals(geometry);
    this.#disposalCount = this.#disposals.count;
    this.#positions = positions;
    this.#positionArray = positions?.array;
    this.#positionCount = positions?.count;
    this.#index = index;
    this.#indexArray = index?.array;
    this.#indexVersion = index?.version;
    this.#drawStart = drawRange.start;
    this.#drawCount = drawRange.count;
    this.#instanceCount = instanceCount;
  }

  /** Whether the positions are the same attribute on the same array, and have not been disposed of. */
  hasSamePositions(positions: ThreeAttribute | undefined): boolean {
    return (
      this.#disposalCount === this.#disposals.count &&
      this.#positions === positions &&
      this.#positionArray === positions?.array &&
      this.#positionCount === positions?.count
    );
  }

  /** Whether the index and the draw range are the same. */
  hasSameElements({ index, drawRange, instanceCount }: InstancedBufferGeometry): boolean {
    return (
      this.#index === index &&
      this.#indexArray === index?.array &&
      this.#indexVersion === index?.version &&
      this.#drawStart === drawRange.start &&
      this.#drawCount === drawRange.count &&
      this.#instanceCount === instanceCount
    );
  }
}
