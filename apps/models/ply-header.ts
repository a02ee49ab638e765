// Reads the header of a PLY file, which declares the elements of its body and their properties.
import { checkVertexCount } from './limits.ts';
import { decodeText } from './text.ts';

export interface PlyProperty {
  name: string;
  /** This is the type of its value or, for a list, of the length that comes before the items. */
  type: string;
  /** Only a list has a type for its items. */
  itemType: string | undefined;
  /** This is true for a list that has the usual name for a face's corners. */
  isNamedAsCorners: boolean;
}

/** An element is a kind of record, such as "vertex" or "face". The body holds `count` records of it. */
export interface PlyElement {
  name: string;
  count: number;
  properties: PlyProperty[];
}

export interface PlyHeader {
  format: 'ascii' | 'binary_little_endian' | 'binary_big_endian';
  elements: PlyElement[];
  /** MeshLab and others name a mesh's textures in comments. */
  textureFiles: string[];
}

const MAX_HEADER_BYTES = 2 ** 20;
/** A model may have this many faces for each vertex that the limit allows. */
const MAX_FACES_PER_VERTEX = 4;

export function isFaceElement({ name }: PlyElement): boolean {
  return /^(face|polygon|triangle)s?$/.test(name);
}

/** The words after "property" are a type and a name, or else "list", two types and a name. */
function parseProperty(words: string[]): PlyProperty {
  const name = words.at(-1)!;
  if (words[0] !== 'list') return { name, type: words[0], itemType: undefined, isNamedAsCorners: false };
  const [, type, itemType, listName] = words;
  return { name, type, itemType, isNamedAsCorners: listName.startsWith('vertex_ind') };
}

/** An element with no properties has nothing in the body, and is left out. */
function parseElements(header: string): PlyElement[] {
  const elements: PlyElement[] = [];
  for (const text of header.split('\n')) {
    const [keyword, ...words] = text.trim().split(/ +/);
    if (keyword !== 'element' && keyword !== 'property') continue;
    const wordsNeeded = words[0] === 'list' ? 4 : 2;
    if (words.length < wordsNeeded) {
      const excerpt = [keyword, ...words].join(' ').slice(0, 60);
      throw new Error(`is damaged: its header has the unfinished line "${excerpt}"`);
    }
    if (keyword === 'element') elements.push({ name: words[0], count: Number(words[1]), properties: [] });
    else elements.at(-1)?.properties.push(parseProperty(words));
  }
  return elements.filter(({ properties }) => properties.length > 0);
}

function checkElement(element: PlyElement): void {
  const { name, count } = element;
  if (!Number.isInteger(count) || count < 0) {
    throw new Error(`is damaged: its header gives no count for "${name.slice(0, 40)}"`);
  }
  if (name === 'vertex') checkVertexCount(count);
  if (isFaceElement(element)) checkVertexCount(count / MAX_FACES_PER_VERTEX);
  if (name === 'tristrips' && count > 0) {
    throw new Error('holds triangle strips, which are not read. Save it with faces');
  }
}

/** Reads and checks the header. The names of its elements and properties come out in lower case. */
export function readPlyHeader(bytes: Uint8Array): PlyHeader {
  const text = decodeText(bytes.subarray(0, MAX_HEADER_BYTES));
  const head = text.toLowerCase();
  if (!/^\s*ply *\n/.test(head)) throw new Error('is not a PLY file: it does not begin with "ply"');
  const end = /^ *end_header *\n/m.exec(head);
  if (!end) throw new Error('is truncated: its header has no end');
  const header = head.slice(0, end.index);

  const format = /^ *format +(ascii|binary_little_endian|binary_big_endian)/m.exec(header)?.[1];
  if (!format) throw new Error('is damaged: its header names no PLY format');
  const elements = parseElements(header);
  for (const element of elements) checkElement(element);
  const comments = text.slice(0, end.index).matchAll(/^ *comment +TextureFile (.*)/gim);
  const textureFiles = Array.from(comments, ([, name]) => name.trim());
  return { format: format as PlyHeader['format'], elements, textureFiles };
}

/** Finds the offset at which the body of a binary file starts. */
export function findBinaryBody(bytes: Uint8Array): number {
  // With one character for each byte, an index into the text is an offset into the file.
  const head = Array.from(bytes.subarray(0, MAX_HEADER_BYTES), (byte) => String.fromCharCode(byte)).join('');
  const match = /([\r\n])[ \t]*end_header[ \t]*(\r*\n|\r)/i.exec(head);
  if (!match) throw new Error('is damaged: its header has no end');
  const [lastLine, previousEnding, ending] = match;
  const end = match.index + lastLine.length;

  // Where lines end in a bare CR, anything after that CR is the body, even if it looks like a line ending.
  const endsInBareReturn = previousEnding === '\r' && ending[0] === '\r';
  return endsInBareReturn ? end - (ending.length - 1) : end;
}
