// Places a mesh's columns in stores, and says how a kernel binds and addresses them.
import { type Column, endByte, isGpuBuffer, overlaps } from '../../geometry/column.ts';
import { COMPONENT_KINDS } from '../../geometry/formats.ts';
import { viewBytes } from '../../geometry/memory.ts';
import type { Mesh } from '../../geometry/mesh.ts';
import { type BufferRange, givenStore, type Store } from './step.ts';
import { ALIGNMENT, COPY_DST, roundUp, STORAGE } from './usage.ts';

/** The size of a vec4f. The shaders call an array of them `quads`, and an array of u32s `words`. */
export const QUAD_BYTES = 16;

/** A column that lies in a store. Its `offset` is counted from the start of that store. */
export interface Input extends Column {
  store: Store;
  /** The store holds the bytes of `data` from `dataStart` up to `dataEnd`. */
  dataStart: number;
  dataEnd: number;
}

/** Where some equally spaced elements lie in a store. */
export type StoredElements = Pick<Input, 'store' | 'offset' | 'stride' | 'bytes' | 'components'>;

/**
 * A binding of some elements. It must start at an aligned offset, so `skipped` bytes come before the first.
 */
export interface ElementBinding {
  range: BufferRange;
  skipped: number;
}

/** Binds `count` elements, from `first` on. */
export function bindElements(input: StoredElements, first: number, count: number): ElementBinding {
  const start = input.offset + first * input.stride;
  const end = roundUp(endByte({ ...input, offset: start, count }), 4);
  const skipped = start % ALIGNMENT;
  const offset = start - skipped;
  return { range: { store: input.store, offset, size: end - offset }, skipped };
}

/** Places columns of one array or buffer in one store. An array is uploaded as it lies, gaps and all. */
function placeTogether(columns: Column[]): Input[] {
  const { name, data, count } = columns[0];
  const end = Math.max(...columns.map(endByte));
  if (isGpuBuffer(data)) {
    const store = givenStore(name, data, roundUp(end, 4));
    return columns.map((column) => ({ ...column, store, dataStart: 0, dataEnd: end }));
  }

  // The upload starts at the first word that is in use.
  const firstByte = Math.min(...columns.map(({ offset }) => offset));
  const start = firstByte - (firstByte % 4);
  const dataStart = count > 0 ? start : 0;
  const dataEnd = count > 0 ? end : 0;
  const store: Store = {
    name,
    size: roundUp(dataEnd - dataStart, 4),
    usage: STORAGE | COPY_DST,
    contents: [{ bytes: () => viewBytes(data, name, dataStart, dataEnd), offset: 0 }],
  };
  return columns.map((column) => ({ ...column, offset: column.offset - start, store, dataStart, dataEnd }));
}

/** Places the columns that are present in stores. Those that are interleaved share one. */
function placeColumns(columns: (Column | undefined)[]): Input[] {
  const groups: Column[][] = [];
  for (const column of columns) {
    if (!column) continue;
    const group = groups.find((others) => overlaps(others[0], column));
    if (group) group.push(column);
    else groups.push([column]);
  }
  return groups.flatMap(placeTogether);
}

/** Moves the inputs' uploads, one after another, into as few stores as the size of a binding allows. */
function packUploads(inputs: Input[], maxBinding: number): Input[] {
  const destinations = new Map<Store, { store: Store; offset: number }>();
  let shared: Store | undefined;
  for (const { store } of inputs) {
    if (store.given || destinations.has(store)) continue;
    if (!shared || roundUp(shared.size, QUAD_BYTES) + store.size > maxBinding) {
      shared = { ...store, size: 0, contents: [] };
    }
    const offset = roundUp(shared.size, QUAD_BYTES);
    shared.contents!.push({ ...store.contents![0], offset });
    shared.size = offset + store.size;
    destinations.set(store, { store: shared, offset });
  }

  return inputs.map((input) => {
    const destination = destinations.get(input.store);
    if (!destination) return input;
    return { ...input, store: destination.store, offset: destination.offset + input.offset };
  });
}

/** Places every column of a mesh, and returns them by their names. */
export function planInputs(mesh: Mesh, maxBinding: number): Map<string, Input> {
  const { positions, normals, indices, instances, morph, skin } = mesh;
  const targets = morph?.targets ?? [];
  const targetPositions = targets.map((target) => target.positions);
  const targetNormals = targets.map((target) => target.normals);
  const inputs = [
    ...placeColumns([positions, normals]),
    ...placeColumns([skin?.joints, skin?.weights]),
    ...placeColumns([indices]),
    ...placeColumns([instances]),
    ...placeColumns([morph?.weights]),
    ...placeColumns([skin?.matrices]),
    // Morph targets lie together, so that one kernel can read them all.
    ...packUploads(placeColumns([...targetPositions, ...targetNormals]), maxBinding),
  ];
  return new Map(inputs.map((input) => [input.name, input]));
}

/** Finds the largest unit, in bytes, in which a shader can address an input: a quad, a word or a byte. */
export function addressUnit({ kind, bytes, components, offset, stride }: Input): number {
  const isAlignedTo = (unit: number): boolean => offset % unit === 0 && stride % unit === 0;
  const isVec4f = kind === 'float' && bytes === 4 && components === 4;
  if (isVec4f && isAlignedTo(QUAD_BYTES)) return QUAD_BYTES;
  return isAlignedTo(4) ? 4 : 1;
}

/** Describes an input's format in the overrides of project.wgsl. */
export function formatConstants(input: Input): Record<string, number> {
  return {
    KIND: COMPONENT_KINDS.indexOf(input.kind),
    BYTES: input.bytes,
    COMPONENTS: input.components,
    UNIT: addressUnit(input),
  };
}
