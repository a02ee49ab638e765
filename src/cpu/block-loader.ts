// Brings blocks of a column into the kernel's memory, decoded and posed.
import type { Column } from '../geometry/column.ts';
import { requireArray, createDecoder } from '../geometry/decode.ts';
import { isWide, KINDS } from '../geometry/formats.ts';
import { viewBytes } from '../geometry/memory.ts';
import type { Mesh } from '../geometry/mesh.ts';
import type { Poser } from './poser.ts';
import type { Simd } from './wasm.ts';

type Load = (first: number, count: number) => void;

/** What loads a block, and where and how the block then lies. */
export interface BlockLoader {
  at: number;
  stride: number;
  components: number;
  load: Load;
}

function copier({ bytes, constants }: Simd, column: Column): Load {
  const [data, { name, offset, stride }, size] = [
    requireArray(column),
    column,
    column.bytes * column.components,
  ];
  return (first, count) =>
    bytes.set(
      viewBytes(data, name, offset + first * stride, offset + (first + count - 1) * stride + size),
      constants.input,
    );
}

/** Leaves xyzw floats at an address. */
function unpacker(simd: Simd, column: Column, to: number): Load {
  const { kind, bytes, stride, components } = column;
  if (isWide(column) || stride > simd.constants.MAX_STRIDE) {
    const [decode, out] = [createDecoder(column), simd.floats.subarray(to / 4)];
    return (first, count) => decode(first, count, out);
  }
  const copy = copier(simd, column);
  return (first, count) => {
    copy(first, count);
    simd.run.unpack(to, count, stride, KINDS.indexOf(kind), bytes, components);
  };
}

function posing(simd: Simd, mesh: Mesh, what: 'positions' | 'normals', poser: Poser): Load {
  const [{ constants, floats, run }, { skin }] = [simd, mesh];
  if (poser.matrices.length > 16 * constants.MAX_JOINTS)
    return (first, count) => poser.decode(first, count, floats.subarray(constants.unpacked / 4));
  const matrices = constants.joints + (what === 'normals' ? 64 * constants.MAX_JOINTS : 0);
  floats.set(poser.matrices, matrices / 4);
  const own = unpacker(simd, mesh[what]!, constants.unpacked);
  const targets = poser.targets.map(({ column, weight }) => ({
    load: unpacker(simd, column, constants.spare),
    weight,
  }));
  const joints = skin && unpacker(simd, skin.joints, constants.spare);
  const weights = skin?.weights && unpacker(simd, skin.weights, constants.weights);
  return (first, count) => {
    own(first, count);
    for (const { load, weight } of targets) {
      load(first, count);
      run.morph(count, weight);
    }
    if (!joints) return;
    joints(first, count);
    weights?.(first, count);
    run.skin(matrices, count, poser.influences, !!weights, what === 'normals' ? 3 : 4);
  };
}

/** f32 data with no pose is used as it lies. */
export function blockLoaderOf(
  simd: Simd,
  mesh: Mesh,
  what: 'positions' | 'normals',
  poser?: Poser,
): BlockLoader {
  const [column, { input, unpacked, MAX_STRIDE }] = [mesh[what]!, simd.constants];
  const { kind, bytes, stride, components } = column;
  if (!poser && kind === 'float' && bytes === 4 && components > 1 && stride <= MAX_STRIDE)
    return { at: input, stride, components, load: copier(simd, column) };
  return {
    at: unpacked,
    stride: 16,
    components: 4,
    load: poser ? posing(simd, mesh, what, poser) : unpacker(simd, column, unpacked),
  };
}
