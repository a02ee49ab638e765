// Morphs and skins one vertex at a time, in f64. pose.wgsl does so on the GPU, and `morph` and `skin` in the SIMD
// kernel.
import type { Column } from '../geometry/column.ts';
import { createDecoder, type Decoder } from '../geometry/decode.ts';
import { allocate } from '../geometry/memory.ts';
import type { Mesh } from '../geometry/mesh.ts';
import { convertJointForNormals } from '../viewing/normal-matrix.ts';

/** A morph target's offsets for one attribute, and its weight. */
export interface WeightedTarget {
  column: Column;
  read: Decoder;
  weight: number;
}

/** Decodes all of a column's numbers. Each element is padded to at least four. */
function decodeAll(column: Column): Float64Array {
  const numbers = allocate(Float64Array, Math.max(column.components, 4) * column.count, column.name);
  const decode = createDecoder(column);
  decode(0, column.count, numbers);
  return numbers;
}

/** A poser gives a mesh's posed positions, or its posed normals. */
export class Poser {
  // These hold the steps of the last vertex, from which `verify` works out its error bounds.
  /** The vertex after the morph. */
  readonly morphed = new Float64Array(4);
  /** For each axis, the sum of the sizes of the weighted offsets that the morph has added. */
  readonly offsetSizes = new Float64Array(4);
  readonly joints = new Float64Array(4);
  readonly weights = Float64Array.of(1, 0, 0, 0);
  /** The sum of those weights. The skin's result is divided by it, unless it is 0. */
  weightSum = 1;
  /** The vertex after the skin. */
  readonly posed = new Float64Array(4);

  /** The number of joints that move each vertex. It is 0 where there is no skin. */
  readonly influences: number;
  /** Each joint has 16 numbers here. For normals, they have been through `convertJointForNormals`. */
  readonly matrices: Float64Array;
  /** The targets that have this attribute, and whose weight is not 0. */
  readonly targets: WeightedTarget[] = [];

  readonly #isNormals: boolean;
  readonly #readUnposed: Decoder;
  readonly #readJoints?: Decoder;
  readonly #readWeights?: Decoder;
  readonly #targetOffset = new Float64Array(4);

  constructor(mesh: Mesh, attribute: 'positions' | 'normals') {
    const { morph, skin } = mesh;
    const morphWeights = morph && decodeAll(morph.weights);
    this.#isNormals = attribute === 'normals';
    this.#readUnposed = createDecoder(mesh[attribute]!);

    morph?.targets.forEach((target, k) => {
      const column = target[attribute];
      if (!column) return;
      const read = createDecoder(column);
      const weight = morphWeights![4 * k];
      if (weight !== 0) this.targets.push({ column, read, weight });
    });

    this.#readJoints = skin && createDecoder(skin.joints);
    this.#readWeights = skin?.weights && createDecoder(skin.weights);
    this.influences = skin ? (skin.weights?.components ?? 1) : 0;
    this.matrices = skin ? decodeAll(skin.matrices) : new Float64Array();
    if (this.#isNormals) {
      for (let at = 0; at < this.matrices.length; at += 16) {
        convertJointForNormals(this.matrices.subarray(at, at + 16));
      }
    }
  }

  /** Writes some posed vertices to `out` as xyzw, just as a column's decoder writes unposed ones. */
  readonly decode: Decoder = (first, count, out) => {
    for (let i = 0; i < count; i++) {
      this.#morph(first + i);
      this.#skin(first + i, out, 4 * i);
    }
  };

  /** Sets `morphed` and `offsetSizes`. */
  #morph(vertex: number): void {
    const { morphed, offsetSizes } = this;
    const targetOffset = this.#targetOffset;
    this.#readUnposed(vertex, 1, morphed);
    if (this.#isNormals) morphed[3] = 0;
    for (let axis = 0; axis < 3; axis++) offsetSizes[axis] = 0;

    for (const { read, weight } of this.targets) {
      read(vertex, 1, targetOffset);
      for (let axis = 0; axis < 3; axis++) {
        const offset = weight * targetOffset[axis];
        morphed[axis] += offset;
        offsetSizes[axis] += Math.abs(offset);
      }
    }
  }

  /** Moves `morphed` by a vertex's joints, if there is a skin, and writes it to `out` from `to` on. */
  #skin(vertex: number, out: Float32Array | Float64Array, to: number): void {
    const { morphed: v, joints, weights, influences, matrices: m, posed } = this;
    this.#readJoints?.(vertex, 1, joints);
    this.#readWeights?.(vertex, 1, weights);
    let weightSum = 0;
    for (let k = 0; k < influences; k++) weightSum += weights[k];
    this.weightSum = weightSum;
    const divisor = weightSum === 0 ? 1 : weightSum;

    for (let i = 0; i < 4; i++) {
      let sum = influences > 0 ? 0 : v[i];
      for (let k = 0; k < influences; k++) {
        if (weights[k] === 0) continue;
        const at = 16 * joints[k] + i;
        sum += weights[k] * (m[at] * v[0] + m[at + 4] * v[1] + m[at + 8] * v[2] + m[at + 12] * v[3]);
      }
      posed[i] = sum / divisor;
      out[to + i] = posed[i];
    }
  }
}
