import { checkCount, MAX_VERTICES, TOO_MANY } from './limits.ts';
import type { Model } from './model.ts';
import { PagedArray } from './paged-array.ts';
import { decodeText, wordsOf, pushVertex } from './text.ts';

/** A binary file is a header, a count, and for each triangle a normal, three corners and two more bytes. */
const [HEADER, TRIANGLE] = [84, 50];

function readText(bytes: Uint8Array): Float64Array {
  const vertices = new PagedArray(Float64Array);
  if (
    !/endsolid[^\n]*\s*$/i.test(
      decodeText(bytes.subarray(Math.max(0, bytes.length - 2000) & ~1)).replaceAll('\0', ''),
    )
  )
    throw new Error('is truncated: it does not end with "endsolid"');
  for (const [words, line] of wordsOf(bytes)) {
    // A solid's name may hold any word, and its facets may follow on the same line.
    let isName = false;
    words.forEach((given, k) => {
      const word = given.toLowerCase();
      if (/^(end)?solid/.test(word)) isName = true;
      else if (word === 'facet' && words[k + 1]?.toLowerCase() === 'normal') isName = false;
      else if (word === 'vertex' && !isName) pushVertex(vertices, words.slice(k, k + 4), line);
      else if (word === 'endloop' && vertices.length % 9)
        throw new Error(`is damaged: the facet that ends on line ${line} does not have three vertices`);
    });
    checkCount(vertices.length / 3);
  }
  return vertices.drain();
}

function readBinary(bytes: Uint8Array): Pick<Model, 'positions' | 'warnings'> {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const [counted, room] = [
    bytes.length < HEADER ? 0 : view.getUint32(HEADER - 4, true),
    (bytes.length - HEADER) / TRIANGLE,
  ];
  if (3 * counted > MAX_VERTICES) throw new Error(`${TOO_MANY}, or is not an STL file`);
  if (counted > room)
    throw new Error(
      `is truncated, or not an STL file: ${bytes.length} bytes are too few for the triangles that it counts`,
    );
  // Some tools never go back to write the count, and others pad the file.
  const triangles = Number.isInteger(room) || counted === 0 ? Math.floor(room) : counted;
  const warnings = [];
  if (triangles > counted)
    warnings.push(`has ${triangles} triangles, though its header counts ${counted}. All are read`);
  else if (room >= counted + 1)
    warnings.push(
      `has ${bytes.length - HEADER - TRIANGLE * counted} more bytes than its header counts. They are left out`,
    );
  checkCount(3 * triangles);
  const positions = new Float32Array(9 * triangles).map((_, i) =>
    view.getFloat32(HEADER + TRIANGLE * Math.floor(i / 9) + 12 + 4 * (i % 9), true),
  );
  return { positions, warnings };
}

export function readStl(bytes: Uint8Array): Model {
  // Some binary files begin with "solid" too. But a count within the limit has a zero byte, which no text has.
  const head = decodeText(bytes.subarray(0, 4096));
  const isText = /^\s*solid|facet\s+normal/i.test(head) && !head.slice(0, HEADER).includes('\0');
  const { positions, warnings } = isText ? { positions: readText(bytes), warnings: [] } : readBinary(bytes);
  return {
    positions,
    indices: new Uint32Array(3 * Math.floor(positions.length / 9)).map((_, i) => i),
    warnings,
  };
}
