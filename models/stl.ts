import { STLLoader } from 'three/addons/loaders/STLLoader.js';
import type { Model } from './model.ts';
import { checkVertexLines, decodeText } from './text.ts';

/** An 80-byte header, a count, and 50 bytes for each triangle. */
function binaryLength(bytes: Uint8Array): number {
  return bytes.length < 84
    ? Infinity
    : 84 + 50 * new DataView(bytes.buffer, bytes.byteOffset).getUint32(80, true);
}

function textOf(bytes: Uint8Array): string {
  const text = decodeText(bytes).toLowerCase().trim();
  if (!/endsolid.*$/.test(text.slice(-1000)))
    throw new Error('is truncated: it does not end with "endsolid"');
  checkVertexLines(text, 'vertex');
  // The loader wants a digit before the point, and no keyword in the solid's name.
  return text
    .replace(/^ *((?:end)?solid).*/gm, '$1 model')
    .replace(/( [-+]?)\./g, '$10.')
    .padEnd(84);
}

export function readStl(bytes: Uint8Array): Model {
  const length = binaryLength(bytes);
  // Some binary files begin with "solid" too, so only what follows can tell.
  const isText =
    length > bytes.length && /^\s*solid.*\n\s*(facet|endsolid)/i.test(decodeText(bytes.subarray(0, 4096)));
  if (!isText && length > bytes.length) {
    throw new Error(
      `is truncated, or not an STL file: ${bytes.length} bytes are too few for the triangles that it counts`,
    );
  }
  const geometry = new STLLoader().parse(isText ? textOf(bytes) : bytes.slice(0, length).buffer);
  const positions = geometry.attributes.position.array as Float32Array;
  return { positions, indices: Uint32Array.from({ length: positions.length / 3 }, (_, i) => i) };
}
