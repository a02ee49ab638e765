// Morphs and skins one vertex at a time, in f64. The twin of pose.wgsl.
import type { Column } from '../geometry/column.ts';
import { type Decoder, createDecoder } from '../geometry/decode.ts';
import { allocate } from '../geometry/memory.ts';
import type { Mesh } from '../geometry/mesh.ts';
import { convertJointForNormals } from '../viewing/normal-matrix.ts';

/** All of a column's numbers, four or more to an element. */
function decodeAll(column: Column): Float64Array {
  const numbers = allocate(Float64Array, Math.max(column.components, 4) * column.count, column.name);
  createDecoder(column)(0, column.count, numbers);
  return numbers;
}

/** Gives a mesh's posed positions, or its posed normals. Between calls it holds the parts of the last one. */
export class Poser {
  /** After the morph, and the sum of the sizes of the offsets in it. */
  readonly morphed = new Float64Array(4);
  readonly offsets = new Float64Array(4);
  readonly joints = new Float64Array(4);
  readonly weights = Float64Array.of(1, 0, 0, 0);
  /** How many of those are in use. */
  readonly influences: number;
  /** 16 numbers for each joint. For normals, as `jointForNormals` leaves them. */
  readonly matrices: Float64Array;
  /** Those whose weight is not 0. */
  readonly targets: { column: Column; read: Decoder; weight: number }[];
  readonly #isNormal: boolean;
  readonly #read: Decoder;
  readonly #readJoints?: Decoder;
  readonly #readWeights?: Decoder;
  readonly #offset = new Float64Array(4);

  constructor(mesh: Mesh, what: 'positions' | 'normals') {
    const { morph, skin } = mesh;
    const weights = morph && decodeAll(morph.weights);
    this.#isNormal = what === 'normals';
    this.#read = createDecoder(mesh[what]!);
    this.targets = (morph?.targets ?? [])
      .flatMap(({ [what]: column }, k) =>
        column ? [{ column, read: createDecoder(column), weight: weights![4 * k] }] : [],
      )
      .filter(({ weight }) => weight !== 0);
    this.#readJoints = skin && createDecoder(skin.joints);
    this.#readWeights = skin?.weights && createDecoder(skin.weights);
    this.influences = skin ? (skin.weights?.components ?? 1) : 0;
    this.matrices = skin ? decodeAll(skin.matrices) : new Float64Array();
    for (let at = 0; this.#isNormal && at < this.matrices.length; at += 16)
      convertJointForNormals(this.matrices.subarray(at, at + 16));
  }

  #morph(vertex: number): void {
    const { morphed, offsets } = this;
    const offset = this.#offset;
    this.#read(vertex, 1, morphed);
    if (this.#isNormal) morphed[3] = 0;
    offsets[0] = offsets[1] = offsets[2] = 0;
    for (const { read, weight } of this.targets) {
      read(vertex, 1, offset);
      for (let i = 0; i < 3; i++) {
        morphed[i] += weight * offset[i];
        offsets[i] += Math.abs(weight * offset[i]);
      }
    }
  }

  /** A `Decoder`. */
  readonly decode: Decoder = (first, count, out) => {
    const { morphed: v, joints, weights, influences, matrices: m } = this;
    for (let vertex = first, to = 0; vertex < first + count; vertex++, to += 4) {
      this.#morph(vertex);
      this.#readJoints?.(vertex, 1, joints);
      this.#readWeights?.(vertex, 1, weights);
      for (let i = 0; i < 4; i++) {
        let sum = influences > 0 ? 0 : v[i];
        for (let k = 0; k < influences; k++) {
          const at = 16 * joints[k] + i;
          if (weights[k] !== 0)
            sum += weights[k] * (m[at] * v[0] + m[at + 4] * v[1] + m[at + 8] * v[2] + m[at + 12] * v[3]);
        }
        out[to + i] = sum;
      }
    }
  };
}
