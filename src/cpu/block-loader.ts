// Brings blocks of a column into the SIMD kernel's memory, decoded and posed.
import type { Column } from '../geometry/column.ts';
import { createDecoder, requireArray } from '../geometry/decode.ts';
import { COMPONENT_KINDS, type Encoding, isWide } from '../geometry/formats.ts';
import { viewBytes } from '../geometry/memory.ts';
import type { Mesh } from '../geometry/mesh.ts';
import type { Skin } from '../geometry/pose.ts';
import type { Poser, WeightedTarget } from './poser.ts';
import { floatsAt, type Simd } from './wasm.ts';

/** An unpacked element is four f32s, which take this many bytes. */
export const UNPACKED_STRIDE = 16;
/** A joint's matrix is sixteen f32s. */
const MATRIX_BYTES = 64;

/** Loads `count` elements, from number `first` on. */
type LoadBlock = (first: number, count: number) => void;

/**
 * After `load`, the block lies at the byte `address`, as `components` f32s in every `stride` bytes. There are three
 * or four, and a missing w is 1.
 */
export interface BlockLoader {
  address: number;
  stride: number;
  components: number;
  load: LoadBlock;
}

function isF32({ kind, bytes }: Encoding): boolean {
  return kind === 'float' && bytes === 4;
}

/** The function that it returns copies a block's bytes, as they are, to `address`. */
function createCopier({ bytes }: Simd, column: Column, address: number): LoadBlock {
  const { name, offset, stride } = column;
  const data = requireArray(column);
  const elementBytes = column.bytes * column.components;
  return (first, count) => {
    const start = offset + first * stride;
    const end = start + (count - 1) * stride + elementBytes;
    bytes.set(viewBytes(data, name, start, end), address);
  };
}

/** The function that it returns decodes a block to xyzw floats at `address`. */
function createUnpacker(simd: Simd, column: Column, address: number): LoadBlock {
  const { kind, bytes, stride, components } = column;
  // What the kernel cannot decode, or has no space for, is decoded in JavaScript.
  if (isWide(column) || stride > simd.constants.MAX_STRIDE) {
    const decode = createDecoder(column);
    const out = floatsAt(simd, address);
    return (first, count) => decode(first, count, out);
  }

  const copy = createCopier(simd, column, simd.constants.packed);
  return (first, count) => {
    copy(first, count);
    simd.run.unpack(address, count, stride, COMPONENT_KINDS.indexOf(kind), bytes, components);
  };
}

/** The kernel reads xyz and xyzw in f32 just as they are laid out. All else is unpacked first. */
function createColumnLoader(simd: Simd, column: Column, address: number): BlockLoader {
  const { stride, components } = column;
  if (isF32(column) && components >= 3 && stride <= simd.constants.MAX_STRIDE) {
    return { address, stride, components, load: createCopier(simd, column, address) };
  }
  const load = createUnpacker(simd, column, address);
  return { address, stride: UNPACKED_STRIDE, components: Math.max(components, 3), load };
}

/** After `load`, a block's joints lie in the kernel's `joints`, as numbers of so many `bytes`. */
interface JointLoader {
  stride: number;
  bytes: number;
  areFloats: boolean;
  load: LoadBlock;
}

/** The kernel reads integer and f32 joints just as they are laid out. All else is unpacked first. */
function createJointLoader(simd: Simd, column: Column): JointLoader {
  const { joints, MAX_STRIDE } = simd.constants;
  const { kind, bytes, stride } = column;
  const areFloats = kind === 'float';
  if ((!areFloats || isF32(column)) && stride <= MAX_STRIDE) {
    return { stride, bytes, areFloats, load: createCopier(simd, column, joints) };
  }
  return { stride: UNPACKED_STRIDE, bytes: 4, areFloats: true, load: createUnpacker(simd, column, joints) };
}

/** Creates a loader that adds morph targets to what `source` loads. */
function withMorph(simd: Simd, source: BlockLoader, targets: WeightedTarget[]): BlockLoader {
  if (targets.length === 0) return source;
  const { constants, run } = simd;
  const offsetLoaders = targets.map(({ column }) => createColumnLoader(simd, column, constants.offsets));
  const load: LoadBlock = (first, count) => {
    source.load(first, count);
    offsetLoaders.forEach((offsets, k) => {
      // Each target is added to the result of the one before.
      const { address, stride } = k === 0 ? source : morphed;
      offsets.load(first, count);
      run.morph(count, address, stride, offsets.stride, targets[k].weight);
    });
  };
  const morphed = { address: constants.posed, stride: UNPACKED_STRIDE, components: source.components, load };
  return morphed;
}

/** Creates a loader that skins what `source` loads, with the joints' matrices at the byte `matrices`. */
function withSkin(simd: Simd, source: BlockLoader, skin: Skin, matrices: number): BlockLoader {
  const { constants, run } = simd;
  const joints = createJointLoader(simd, skin.joints);
  const weights = skin.weights && createColumnLoader(simd, skin.weights, constants.weights);
  // Without weights, every vertex reads the same one weight, which is 1.
  if (!weights) simd.floats[constants.weights / 4] = 1;
  const influences = skin.weights?.components ?? 1;
  const hasW = source.components === 4;
  const weightStride = weights?.stride ?? 0;
  const load: LoadBlock = (first, count) => {
    source.load(first, count);
    joints.load(first, count);
    weights?.load(first, count);
    run.findInfluences(
      count,
      matrices,
      joints.stride,
      joints.bytes,
      joints.areFloats,
      weightStride,
      influences,
    );
    run.skin(count, source.address, source.stride, hasW, influences === 1);
  };
  return { address: constants.posed, stride: UNPACKED_STRIDE, components: 4, load };
}

/** Creates the loader of a mesh's positions or normals, which are morphed and skinned if there is a poser. */
export function createBlockLoader(
  simd: Simd,
  mesh: Mesh,
  attribute: 'positions' | 'normals',
  poser?: Poser,
): BlockLoader {
  const { input, posed, jointMatrices, MAX_JOINTS } = simd.constants;
  const unposed = createColumnLoader(simd, mesh[attribute]!, input);
  if (!poser) return unposed;

  // A skin with more joints than the kernel has space for is posed in JavaScript.
  const jointCount = poser.matrices.length / 16;
  if (jointCount > MAX_JOINTS) {
    const load: LoadBlock = (first, count) => poser.decode(first, count, floatsAt(simd, posed));
    return { address: posed, stride: UNPACKED_STRIDE, components: 4, load };
  }

  // A normal's w is never read.
  const isNormals = attribute === 'normals';
  const source = isNormals ? { ...unposed, components: 3 } : unposed;
  const morphed = withMorph(simd, source, poser.targets);
  if (!mesh.skin) return morphed;

  const matrices = jointMatrices + (isNormals ? MATRIX_BYTES * MAX_JOINTS : 0);
  simd.floats.set(poser.matrices, matrices / 4);
  return withSkin(simd, morphed, mesh.skin, matrices);
}
