// Reads an STL file, in text or binary. Each of its triangles has three vertices of its own.
import { checkVertexCount, MAX_VERTICES, TOO_MANY_VERTICES } from './limits.ts';
import type { Model } from './model.ts';
import { PagedArray } from './paged-array.ts';
import { decodeText, pushVertex, readWords } from './text.ts';

type StlVertices = Pick<Model, 'positions' | 'warnings'>;

// A binary file has 80 free bytes and a count of triangles. Each is a normal, three corners and two more bytes.
const COUNT_OFFSET = 80;
const HEADER_BYTES = 84;
const NORMAL_BYTES = 12;
const TRIANGLE_BYTES = 50;

const COORDINATES_PER_TRIANGLE = 9;

/** The first and the last keyword of a text file are looked for in this many bytes. */
const HEAD_BYTES = 4096;
const TAIL_BYTES = 2000;

/** Some binary files begin with "solid" too. But a count within the limit has a zero byte, which no text has. */
function isText(bytes: Uint8Array): boolean {
  const head = decodeText(bytes.subarray(0, HEAD_BYTES));
  return /^\s*solid|facet\s+normal/i.test(head) && !head.slice(0, HEADER_BYTES).includes('\0');
}

function endsWithEndsolid(bytes: Uint8Array): boolean {
  const start = Math.max(0, bytes.length - TAIL_BYTES);
  // An odd start would split a character of UTF-16.
  const evenStart = start - (start % 2);
  const tail = decodeText(bytes.subarray(evenStart)).replaceAll('\0', '');
  return /endsolid[^\n]*\s*$/i.test(tail);
}

function pushVerticesOnLine(coordinates: PagedArray<Float64Array>, words: string[], line: number): void {
  // A solid's name may hold any word, and its facets may follow on the same line.
  let isInName = false;
  for (let k = 0; k < words.length; k++) {
    const word = words[k].toLowerCase();
    if (/^(end)?solid/.test(word)) {
      isInName = true;
    } else if (word === 'facet' && words[k + 1]?.toLowerCase() === 'normal') {
      isInName = false;
    } else if (word === 'vertex' && !isInName) {
      pushVertex(coordinates, words.slice(k, k + 4), line);
    } else if (word === 'endloop' && coordinates.length % COORDINATES_PER_TRIANGLE !== 0) {
      throw new Error(`is damaged: the facet that ends on line ${line} does not have three vertices`);
    }
  }
}

function readText(bytes: Uint8Array): StlVertices {
  if (!endsWithEndsolid(bytes)) throw new Error('is truncated: it does not end with "endsolid"');
  const coordinates = new PagedArray(Float64Array);
  for (const { words, line } of readWords(bytes)) {
    pushVerticesOnLine(coordinates, words, line);
    checkVertexCount(coordinates.length / 3);
  }
  return { positions: coordinates.drain(), warnings: [] };
}

/** Weighs the count in a binary file's header against the file's length. */
function countTriangles(view: DataView): { triangleCount: number; warnings: string[] } {
  const declared = view.byteLength < HEADER_BYTES ? 0 : view.getUint32(COUNT_OFFSET, true);
  const bodyBytes = view.byteLength - HEADER_BYTES;
  const capacity = bodyBytes / TRIANGLE_BYTES;
  if (3 * declared > MAX_VERTICES) throw new Error(`${TOO_MANY_VERTICES}, or is not an STL file`);
  if (declared > capacity) {
    throw new Error(
      `is truncated, or not an STL file: ${view.byteLength} bytes are too few for the triangles that it counts`,
    );
  }

  // Some tools never go back to write the count, and others pad the file.
  const goesByLength = Number.isInteger(capacity) || declared === 0;
  const triangleCount = goesByLength ? Math.floor(capacity) : declared;
  const spareBytes = bodyBytes - TRIANGLE_BYTES * declared;
  const warnings: string[] = [];
  if (triangleCount > declared) {
    warnings.push(`has ${triangleCount} triangles, though its header counts ${declared}. All are read`);
  } else if (spareBytes >= TRIANGLE_BYTES) {
    warnings.push(`has ${spareBytes} more bytes than its header counts. They are left out`);
  }
  return { triangleCount, warnings };
}

function readBinary(bytes: Uint8Array): StlVertices {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const { triangleCount, warnings } = countTriangles(view);
  checkVertexCount(3 * triangleCount);

  const positions = new Float32Array(COORDINATES_PER_TRIANGLE * triangleCount);
  for (let triangle = 0; triangle < triangleCount; triangle++) {
    const cornersOffset = HEADER_BYTES + TRIANGLE_BYTES * triangle + NORMAL_BYTES;
    for (let k = 0; k < COORDINATES_PER_TRIANGLE; k++) {
      positions[COORDINATES_PER_TRIANGLE * triangle + k] = view.getFloat32(cornersOffset + 4 * k, true);
    }
  }
  return { positions, warnings };
}

export function readStl(bytes: Uint8Array): Model {
  const { positions, warnings } = isText(bytes) ? readText(bytes) : readBinary(bytes);
  const triangleCount = Math.floor(positions.length / COORDINATES_PER_TRIANGLE);
  const indices = new Uint32Array(3 * triangleCount);
  for (let i = 0; i < indices.length; i++) indices[i] = i;
  return { positions, indices, warnings };
}
