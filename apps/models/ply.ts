import { pushCorner, triangulate } from './faces.ts';
import { checkCount } from './limits.ts';
import type { Model } from './model.ts';
import { PagedArray } from './paged-array.ts';
import { decodeText, wordsOf, numberOf } from './text.ts';

interface Element {
  name: string;
  count: number;
  /** The words after "property": a type and a name, or "list", two types and a name. */
  properties: string[][];
}

/** Reads one value after another. */
interface Values {
  next(type: string): number;
  endElement(): void;
  /** What the file holds beyond all that its header declares, as the ends of sentences. */
  leftOver(): string[];
}

const TYPES: Record<string, string> = {
  char: 'int8',
  uchar: 'uint8',
  short: 'int16',
  ushort: 'uint16',
  int: 'int32',
  uint: 'uint32',
  float: 'float32',
  double: 'float64',
};
const FACE = /^(face|polygon|triangle)s?$/;
const TRUNCATED = 'is truncated: it ends before all that its header promises';

/** Each element is a line. */
function textValues(bytes: Uint8Array): Values {
  const lines = wordsOf(bytes);
  for (let word = ''; word.toLowerCase() !== 'end_header';) word = lines.next().value?.[0][0] ?? 'end_header';
  let [words, line, at, long] = [[] as string[], 0, 0, 0];
  return {
    next() {
      if (at === 0) [words, line] = lines.next().value ?? [[], 0];
      if (words.length === 0) throw new Error(TRUNCATED);
      if (at === words.length)
        throw new Error(
          `is truncated or damaged: line ${line} has only ${at} values, and its header declares more`,
        );
      const value = numberOf(words[at++]);
      if (value === undefined)
        throw new Error(
          `is damaged: on line ${line}, "${words[at - 1].slice(0, 40)}" stands where a number should`,
        );
      return value;
    },
    endElement() {
      long += Number(at < words.length);
      at = 0;
    },
    leftOver() {
      let more = 0;
      while (!lines.next().done) more++;
      return [
        ...(long
          ? [`has more values than its header declares on ${long} of its lines. Those values are left out`]
          : []),
        ...(more
          ? [`has more lines than its header counts. The last ${more === 1 ? 'is' : `${more} are`} left out`]
          : []),
      ];
    },
  };
}

function binaryValues(bytes: Uint8Array, start: number, littleEndian: boolean): Values {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const readers = new Map(
    Object.entries(TYPES).flatMap(([alias, type]) => {
      const method = `get${type[0].toUpperCase()}${type.slice(1)}` as 'getInt32';
      const reader = { size: Number(/\d+/.exec(type)) / 8, get: view[method].bind(view) };
      return [alias, type].map((name) => [name, reader] as const);
    }),
  );
  let at = start;
  return {
    next(type) {
      const reader = readers.get(type);
      if (!reader) throw new Error(`has a property of the unknown type "${type}"`);
      if ((at += reader.size) > bytes.length) throw new Error(TRUNCATED);
      return reader.get(at - reader.size, littleEndian);
    },
    endElement() {},
    // Some tools end the file with a line ending.
    leftOver: () =>
      bytes.length - at > 2
        ? [`has ${bytes.length - at} more bytes than its header counts. They are left out`]
        : [],
  };
}

function elementsOf(header: string): Element[] {
  const elements: Element[] = [];
  for (const [keyword, ...words] of header.split('\n').map((line) => line.trim().split(/ +/))) {
    if ((keyword === 'element' || keyword === 'property') && words.length < (words[0] === 'list' ? 4 : 2))
      throw new Error(
        `is damaged: its header has the unfinished line "${[keyword, ...words].join(' ').slice(0, 60)}"`,
      );
    if (keyword === 'element') elements.push({ name: words[0], count: Number(words[1]), properties: [] });
    if (keyword === 'property') elements.at(-1)?.properties.push(words);
  }
  return elements.filter(({ properties }) => properties.length > 0);
}

/** Where the body of a binary file starts. Its first byte may itself look like a line ending. */
function binaryStart(bytes: Uint8Array): number {
  const head = Array.from(bytes.subarray(0, 2 ** 20), (byte) => String.fromCharCode(byte)).join('');
  const last = /([\r\n])[ \t]*end_header[ \t]*(\r*\n|\r)/i.exec(head);
  if (!last) throw new Error('is damaged: its header has no end');
  const [line, before, ending] = last;
  return last.index + line.length - (before === '\r' && ending[0] === '\r' ? ending.length - 1 : 0);
}

/** Which of x, y and z each property is, or -1. A missing z is 0. */
function axesOf({ properties }: Element): number[] {
  const names = properties.map((words) => words.at(-1)!);
  const lacking = ['x', 'y'].filter((name) => !names.includes(name));
  if (lacking.length > 0)
    throw new Error(`has no vertex property ${lacking.join(' or ')}, only ${names.join(', ').slice(0, 80)}`);
  return names.map((name) => ['x', 'y', 'z'].indexOf(name));
}

/** Which property lists a face's corners: the one with the usual name, or else the first list of whole numbers. */
function cornersIn({ name, count, properties }: Element): number {
  if (!FACE.test(name)) return -1;
  const lists = properties.filter(([kind, , type]) => kind === 'list' && !/float|double/.test(type));
  const corners =
    properties.find((words) => words[0] === 'list' && words[3].startsWith('vertex_ind')) ?? lists[0];
  if (!corners && count > 0) throw new Error('has faces with no list of their vertices');
  return properties.indexOf(corners);
}

function readElement(
  element: Element,
  values: Values,
  axes: number[],
  positions: Model['positions'],
  faces: PagedArray<Uint32Array>,
): void {
  const [{ name, count, properties }, corners] = [element, cornersIn(element)];
  for (let i = 0; i < count; i++, values.endElement()) {
    for (let k = 0; k < properties.length; k++) {
      const type = properties[k];
      const value = values.next(type[type[0] === 'list' ? 1 : 0]);
      if (axes[k] >= 0) positions[3 * i + axes[k]] = value;
      if (type[0] !== 'list') continue;
      if (value !== value >>> 0)
        throw new Error(`is damaged: ${name} ${i + 1} has a list of ${value} values`);
      if (k === corners) faces.push(value);
      for (let left = value; left > 0; left--) {
        const item = values.next(type[2]);
        if (k === corners) pushCorner(faces, item);
      }
    }
  }
}

export function readPly(bytes: Uint8Array): Model {
  const head = decodeText(bytes.subarray(0, 2 ** 20)).toLowerCase();
  if (!/^\s*ply *\n/.test(head)) throw new Error('is not a PLY file: it does not begin with "ply"');
  const end = /^ *end_header *\n/m.exec(head);
  if (!end) throw new Error('is truncated: its header has no end');
  const header = head.slice(0, end.index);
  const format = /^ *format +(ascii|binary_little_endian|binary_big_endian)/m.exec(header)?.[1];
  if (!format) throw new Error('is damaged: its header names no PLY format');
  const elements = elementsOf(header);
  for (const { name, count } of elements) {
    if (!(Number.isInteger(count) && count >= 0))
      throw new Error(`is damaged: its header gives no count for "${name.slice(0, 40)}"`);
    if (name === 'vertex' || FACE.test(name)) checkCount(name === 'vertex' ? count : count / 4);
    if (name === 'tristrips' && count > 0)
      throw new Error('holds triangle strips, which are not read. Save it with faces');
  }
  const vertex = elements.find(({ name }) => name === 'vertex');
  if (!vertex) throw new Error('holds no vertices');
  if (vertex.count > bytes.length) throw new Error(TRUNCATED);
  const axes = axesOf(vertex);
  const isWide =
    format === 'ascii' ||
    vertex.properties.some(([type], k) => axes[k] >= 0 && /^(double|float64|u?int(32)?)$/.test(type));

  const values =
    format === 'ascii'
      ? textValues(bytes)
      : binaryValues(bytes, binaryStart(bytes), format.includes('little'));
  const [positions, faces] = [
    new (isWide ? Float64Array : Float32Array)(3 * vertex.count),
    new PagedArray(Uint32Array),
  ];
  for (const element of elements)
    readElement(element, values, element === vertex ? axes : [], positions, faces);
  return { positions, indices: triangulate(faces, positions), warnings: values.leftOver() };
}
