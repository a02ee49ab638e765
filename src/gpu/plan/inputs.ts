// A mesh's columns, placed in buffers.
import { type Column, endByte, isGpuBuffer, overlaps } from '../../geometry/column.ts';
import { KINDS } from '../../geometry/formats.ts';
import { viewBytes } from '../../geometry/memory.ts';
import type { Mesh } from '../../geometry/mesh.ts';
import { givenStore, type BufferRange, type Store } from './step.ts';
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
export function inputRange(
  input: Elements,
  first: number,
  count: number,
): [range: BufferRange, skipped: number] {
  const part = { ...input, offset: input.offset + first * input.stride, count };
  const skipped = part.offset % ALIGNMENT;
  const offset = part.offset - skipped;
  return [{ store: input.store, offset, size: roundUp(endByte(part), 4) - offset }, skipped];
}

/** Places columns of one array or buffer in one store. An array is uploaded as it lies, from the first byte in use. */
function inputsOf(columns: Column[]): Input[] {
  const [{ name, data }] = columns;
  const end = Math.max(...columns.map(endByte));
  if (isGpuBuffer(data)) {
    const store = givenStore(name, data, roundUp(end, 4));
    return columns.map((column) => ({ ...column, store, span: [0, end] }));
  }
  const first = Math.min(...columns.map(({ offset }) => offset));
  const start = first - (first % 4);
  const span: Input['span'] = columns[0].count > 0 ? [start, end] : [0, 0];
  const contents: Store['contents'] = [[() => viewBytes(data, name, ...span), 0]];
  const store = { name, size: roundUp(span[1] - span[0], 4), usage: STORAGE | COPY_DST, contents };
  return columns.map((column) => ({ ...column, offset: column.offset - start, store, span }));
}

/** Places columns in stores. Those that are interleaved share one upload. */
function placed(columns: (Column | undefined)[]): Input[] {
  const groups: Column[][] = [];
  for (const column of columns) {
    if (!column) continue;
    const group = groups.find(([first]) => overlaps(first, column));
    if (group) group.push(column);
    else groups.push([column]);
  }
  return groups.flatMap(inputsOf);
}

/** The same inputs, with their uploads one after another in as few stores as bindings hold. */
function packed(inputs: Input[], maxBinding: number): Input[] {
  const places = new Map<Store, { store: Store; offset: number }>();
  let open: Store | undefined;
  for (const { store: part } of inputs) {
    if (part.given || places.has(part)) continue;
    if (!open || roundUp(open.size, 16) + part.size > maxBinding) open = { ...part, size: 0, contents: [] };
    const offset = roundUp(open.size, 16);
    open.contents!.push([part.contents![0][0], offset]);
    open.size = offset + part.size;
    places.set(part, { store: open, offset });
  }
  return inputs.map((input) => {
    const { store, offset } = places.get(input.store) ?? { store: input.store, offset: 0 };
    return { ...input, store, offset: offset + input.offset };
  });
}

/** Each column's place, by its name. Morph targets lie together, so that one kernel can read them all. */
export function planInputs(mesh: Mesh, maxBinding: number): Map<string, Input> {
  const { positions, normals, indices, instances, morph, skin } = mesh;
  const targets = (['positions', 'normals'] as const).flatMap(
    (what) => morph?.targets.map((target) => target[what]) ?? [],
  );
  const inputs = [
    ...[
      [positions, normals],
      [skin?.joints, skin?.weights],
      [indices],
      [instances],
      [morph?.weights],
      [skin?.matrices],
    ].flatMap(placed),
    ...packed(placed(targets), maxBinding),
  ];
  return new Map(inputs.map((input) => [input.name, input]));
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
