// three.js reads the vertices. It drops faces of more than four corners and stops without a word where a text file
// is cut short, so the body is walked here first, for its faces and its length.
import { PLYLoader } from 'three/addons/loaders/PLYLoader.js';
import type { Model } from './model.ts';
import { decodeText, NUMBER } from './text.ts';

interface Element {
  name: string;
  count: number;
  /** The words after "property": a type and a name, or "list", two types and a name. */
  properties: string[][];
}

/** Reads one value after another. */
interface Values {
  next(type: string): number;
  /** The file up to here, under another header. */
  soFar(header: string): string | ArrayBuffer;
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
const TRUNCATED = 'is truncated: it ends before all that its header promises';

function textValues(text: string, start: number): Values {
  const word = /\S+/g;
  word.lastIndex = start;
  return {
    next() {
      const [found] = word.exec(text) ?? [];
      if (!found) throw new Error(TRUNCATED);
      if (!NUMBER.test(found) && !/^[-+]?(nan|inf)/i.test(found))
        throw new Error(`is damaged: "${found.slice(0, 40)}" stands where a number should`);
      return Number(found);
    },
    soFar: (header) => header + text.slice(start, word.lastIndex),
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
    soFar(header) {
      const head = new TextEncoder().encode(header);
      const file = new Uint8Array(head.length + at - start);
      file.set(head);
      file.set(bytes.subarray(start, at), head.length);
      return file.buffer;
    },
  };
}

function elementsOf(header: string): Element[] {
  const elements: Element[] = [];
  for (const [keyword, ...words] of header.split('\n').map((line) => line.trim().split(/ +/))) {
    if (keyword === 'element') elements.push({ name: words[0], count: Number(words[1]), properties: [] });
    if (keyword === 'property') elements.at(-1)?.properties.push(words);
  }
  return elements.filter(({ properties }) => properties.length > 0);
}

/** Where the body of a binary file starts. Its first byte may itself look like a line ending. */
function binaryStart(bytes: Uint8Array): number {
  const head = Array.from(bytes.subarray(0, 2 ** 20), (byte) => String.fromCharCode(byte)).join('');
  const ending = /\r\n|\r|\n/.exec(head)![0];
  return head.indexOf(ending, head.search(/^[ \t]*end_header/m)) + ending.length;
}

export function readPly(bytes: Uint8Array): Model {
  const head = decodeText(bytes.subarray(0, 2 ** 20));
  if (!/^\s*ply *\n/.test(head)) throw new Error('is not a PLY file: it does not begin with "ply"');
  const end = /^ *end_header *\n/m.exec(head);
  if (!end) throw new Error('is truncated: its header has no end');
  const header = head.slice(0, end.index);
  const format = /^ *format +(ascii|binary_little_endian|binary_big_endian)/m.exec(header)?.[1];
  if (!format) throw new Error('is damaged: its header names no PLY format');
  const values =
    format === 'ascii'
      ? textValues(decodeText(bytes), end.index + end[0].length)
      : binaryValues(bytes, binaryStart(bytes), format.includes('little'));

  let positions = new Float32Array();
  const indices: number[] = [];
  let described = `ply\nformat ${format} 1.0\n`;
  for (const { name, count, properties } of elementsOf(header)) {
    if (name === 'tristrips' && count > 0)
      throw new Error('holds triangle strips, which are not read. Save it with faces');
    for (let i = 0; i < count; i++) {
      for (const [type, second, itemType, listName] of properties) {
        if (type !== 'list') {
          // three.js would log the whole geometry on meeting a position that is no number.
          const isPosition = name === 'vertex' && /^[xyz]$/.test(second);
          if (!Number.isFinite(values.next(type)) && isPosition)
            throw new Error(`is damaged: vertex ${i + 1} is not three finite numbers`);
          continue;
        }
        const list: number[] = [];
        for (let left = values.next(second); left > 0; left--) list.push(values.next(itemType));
        if (name !== 'face' || !listName.startsWith('vertex_ind')) continue;
        for (let k = 2; k < list.length; k++) indices.push(list[0], list[k - 1], list[k]);
      }
    }
    described += `element ${name === 'vertex' ? name : 'other'} ${count}\n${properties.map((words) => `property ${words.join(' ')}\n`).join('')}`;
    if (name === 'vertex') {
      positions = Float32Array.from(
        new PLYLoader().parse(values.soFar(`${described}end_header\n`)).attributes.position.array,
      );
    }
  }
  return { positions, indices: Uint32Array.from(indices) };
}
