// A mesh's columns, placed in buffers.
import { type Column, endOf, isGpuBuffer } from '../../geometry/column.ts';
import { KINDS } from '../../geometry/formats.ts';
import { bytesOf } from '../../geometry/memory.ts';
import { type Mesh, vertexColumns } from '../../geometry/mesh.ts';
import { givenStore, type Range, type Store } from './step.ts';
import { ALIGNMENT, COPY_DST, roundUp, STORAGE } from './usage.ts';

/** A column, with its offset counted from the start of a store. */
export interface Input extends Column {
  store: Store;
  /** The bytes of `data` that the store holds. */
  span: [start: number, end: number];
}

/** Where some elements lie in a store. */
export type Elements = Pick<Input, 'store' | 'offset' | 'stride' | 'bytes' | 'components'>;

/** The binding that holds `count` elements of an input from `first` on, and the bytes that precede them in it. */
export function inputRange(input: Elements, first: number, count: number): [range: Range, skipped: number] {
  const part = { ...input, offset: input.offset + first * input.stride, count };
  const skipped = part.offset % ALIGNMENT;
  const offset = part.offset - skipped;
  return [{ store: input.store, offset, size: roundUp(endOf(part), 4) - offset }, skipped];
}

/** Places columns of one array or buffer in one store. An array is uploaded as it lies, from the first byte in use. */
function inputsOf(columns: Column[]): Input[] {
  const [{ name, data }] = columns;
  const end = Math.max(...columns.map(endOf));
  if (isGpuBuffer(data)) {
    const store = givenStore(name, data, roundUp(end, 4));
    return columns.map((column) => ({ ...column, store, span: [0, end] }));
  }
  const first = Math.min(...columns.map(({ offset }) => offset));
  const start = first - (first % 4);
  const span: Input['span'] = columns[0].count > 0 ? [start, end] : [0, 0];
  const bytes = (): Uint8Array => bytesOf(data, name, ...span);
  const store = { name, size: roundUp(span[1] - span[0], 4), usage: STORAGE | COPY_DST, bytes };
  return columns.map((column) => ({ ...column, offset: column.offset - start, store, span }));
}

/** Each column's place, by its name. Those that are interleaved, and change together, share one upload. */
export function planInputs(mesh: Mesh): Map<string, Input> {
  const { positions, normals, indices, instances, morph, skin } = mesh;
  const ofPose = vertexColumns(mesh).filter((column) => column !== positions && column !== normals);
  const inputs = new Map<string, Input>();
  for (const family of [
    [positions, normals],
    ofPose,
    [indices],
    [instances],
    [morph?.weights],
    [skin?.matrices],
  ]) {
    const groups: Column[][] = [];
    for (const column of family) {
      if (!column) continue;
      const overlaps = (other: Column): boolean =>
        other.data === column.data && other.offset < endOf(column) && column.offset < endOf(other);
      const group = groups.find(([first]) => overlaps(first));
      if (group) group.push(column);
      else groups.push([column]);
    }
    for (const input of groups.flatMap(inputsOf)) inputs.set(input.name, input);
  }
  return inputs;
}

/** The bytes that a shader's addresses into an input can count in. */
export function unitOf({ kind, bytes, components, offset, stride }: Input): number {
  const alignment = offset | stride;
  return kind === 'float' && bytes === 4 && components === 4 && alignment % 16 === 0
    ? 16
    : alignment % 4 === 0
      ? 4
      : 1;
}

/** The overrides of project.wgsl. */
export function formatOf(input: Input): Record<string, number> {
  return {
    KIND: KINDS.indexOf(input.kind),
    BYTES: input.bytes,
    COMPONENTS: input.components,
    UNIT: unitOf(input),
  };
}
