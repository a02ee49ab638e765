import { checkCount, MAX_VERTICES, TOO_MANY } from './limits.ts';
import type { Model } from './model.ts';
import { PagedArray } from './paged-array.ts';
import { decodeText, linesOf, pushVertex } from './text.ts';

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
  for (const [words, line] of linesOf(bytes)) {
    if (/^(end)?solid/i.test(words[0])) continue;
    words.forEach(
      (word, k) =>
        word.toLowerCase() === 'vertex' && pushVertex(vertices, k ? words.slice(k, k + 4) : words, line),
    );
    checkCount(vertices.length / 3);
    if (words[0].toLowerCase() === 'endloop' && vertices.length % 9)
      throw new Error(`is damaged: the facet that ends on line ${line} does not have three vertices`);
  }
  return vertices.drain();
}

export function readStl(bytes: Uint8Array): Model {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const triangles = bytes.length < HEADER ? 0 : view.getUint32(HEADER - 4, true);
  const fits = HEADER + TRIANGLE * triangles <= bytes.length;
  // Some binary files begin with "solid" too, so only what follows can tell.
  const isText = !fits && /^\s*solid.*\n\s*(facet|endsolid)/i.test(decodeText(bytes.subarray(0, 4096)));
  if (!isText && 3 * triangles > MAX_VERTICES) throw new Error(`${TOO_MANY}, or is not an STL file`);
  if (!isText && !fits)
    throw new Error(
      `is truncated, or not an STL file: ${bytes.length} bytes are too few for the triangles that it counts`,
    );
  const positions = isText
    ? readText(bytes)
    : new Float32Array(9 * triangles).map((_, i) =>
        view.getFloat32(HEADER + TRIANGLE * Math.floor(i / 9) + 12 + 4 * (i % 9), true),
      );
  return { positions, indices: new Uint32Array(3 * Math.floor(positions.length / 9)).map((_, i) => i) };
}
