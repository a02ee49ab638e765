// Brings blocks of a column into the SIMD kernel's memory, decoded and posed.
import type { Column } from '../geometry/column.ts';
import { createDecoder, requireArray } from '../geometry/decode.ts';
import { COMPONENT_KINDS, isWide } from '../geometry/formats.ts';
import { viewBytes } from '../geometry/memory.ts';
import type { Mesh } from '../geometry/mesh.ts';
import type { Poser } from './poser.ts';
import { floatsAt, type Simd } from './wasm.ts';

/** An unpacked element is four f32s, which take this many bytes. */
export const UNPACKED_STRIDE = 16;
/** A joint's matrix is sixteen f32s. */
const MATRIX_BYTES = 64;

/** Loads `count` elements, from number `first` on. */
type LoadBlock = (first: number, count: number) => void;

/** After `load`, the block lies at the byte `address`, as `components` f32s in every `stride` bytes. */
export interface BlockLoader {
  address: number;
  stride: number;
  components: number;
  load: LoadBlock;
}

/** The function that it returns copies a block's bytes, as they are, to the kernel's `input`. */
function createCopier({ bytes, constants }: Simd, column: Column): LoadBlock {
  const { name, offset, stride } = column;
  const data = requireArray(column);
  const elementBytes = column.bytes * column.components;
  return (first, count) => {
    const start = offset + first * stride;
    const end = start + (count - 1) * stride + elementBytes;
    bytes.set(viewBytes(data, name, start, end), constants.input);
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

  const copy = createCopier(simd, column);
  return (first, count) => {
    copy(first, count);
    simd.run.unpack(address, count, stride, COMPONENT_KINDS.indexOf(kind), bytes, components);
  };
}

/** The function that it returns leaves a block in the kernel's `unpacked`, morphed and skinned. */
function createPosingLoader(
  simd: Simd,
  mesh: Mesh,
  attribute: 'positions' | 'normals',
  poser: Poser,
): LoadBlock {
  const { constants, floats, run } = simd;
  const { skin } = mesh;
  // A skin with more joints than the kernel has space for is posed in JavaScript.
  const jointCount = poser.matrices.length / 16;
  if (jointCount > constants.MAX_JOINTS) {
    return (first, count) => poser.decode(first, count, floatsAt(simd, constants.unpacked));
  }

  const isNormals = attribute === 'normals';
  const components = isNormals ? 3 : 4;
  const matrices = constants.joints + (isNormals ? MATRIX_BYTES * constants.MAX_JOINTS : 0);
  floats.set(poser.matrices, matrices / 4);

  const loadUnposed = createUnpacker(simd, mesh[attribute]!, constants.unpacked);
  const targets = poser.targets.map(({ column, weight }) => ({
    loadOffsets: createUnpacker(simd, column, constants.spare),
    weight,
  }));
  const loadJoints = skin && createUnpacker(simd, skin.joints, constants.spare);
  const loadWeights = skin?.weights && createUnpacker(simd, skin.weights, constants.weights);
  const hasWeights = loadWeights !== undefined;

  return (first, count) => {
    loadUnposed(first, count);
    for (const { loadOffsets, weight } of targets) {
      loadOffsets(first, count);
      run.morph(count, weight);
    }
    if (!loadJoints) return;
    loadJoints(first, count);
    loadWeights?.(first, count);
    run.skin(matrices, count, poser.influences, hasWeights, components);
  };
}

/** The kernel reads f32 data with no pose just as it is laid out. All else is unpacked first. */
export function createBlockLoader(
  simd: Simd,
  mesh: Mesh,
  attribute: 'positions' | 'normals',
  poser?: Poser,
): BlockLoader {
  const { input, unpacked, MAX_STRIDE } = simd.constants;
  const column = mesh[attribute]!;
  const { kind, bytes, stride, components } = column;
  const isF32 = kind === 'float' && bytes === 4;
  if (!poser && isF32 && components > 1 && stride <= MAX_STRIDE) {
    return { address: input, stride, components, load: createCopier(simd, column) };
  }

  const load = poser
    ? createPosingLoader(simd, mesh, attribute, poser)
    : createUnpacker(simd, column, unpacked);
  return { address: unpacked, stride: UNPACKED_STRIDE, components: 4, load };
}
