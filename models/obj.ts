import type { Mesh } from 'three';
import { OBJLoader } from 'three/addons/loaders/OBJLoader.js';
import type { Model } from './model.ts';
import { checkVertexLines, decodeText } from './text.ts';

/** The positions of all the objects that the loader finds in a text. */
function positionsIn(text: string): Float32Array {
  const [object] = new OBJLoader().parse(text).children as Mesh[];
  return (object?.geometry.attributes.position.array as Float32Array | undefined) ?? new Float32Array();
}

/**
 * The loader gives every face its own copies of its vertices. To keep the file's numbering it is run twice: on the
 * vertices alone, and on the faces with each vertex's number in place of its position.
 */
export function readObj(bytes: Uint8Array): Model {
  const text = decodeText(bytes).replace(/\\\n/g, ' ');
  checkVertexLines(text, 'v');
  const lines = Array.from(text.matchAll(/^ *([vf](?= |$)[^#\n]*)/gm), ([, line]) => line.trim());
  const short = lines.find((line) => line[0] === 'f' && !/^f( +-?\d+(\/\S*)?){3,}$/.test(line));
  if (short)
    throw new Error(`is truncated or damaged: the face "${short.slice(0, 60)}" does not name three vertices`);

  const vertices = lines.filter((line) => line[0] === 'v');
  const positions = positionsIn(vertices.map((line) => line.split(/ +/, 4).join(' ')).join('\n'));
  if (vertices.length === lines.length) return { positions, indices: new Uint32Array() };

  // Numbers start at 1, so that an index that names no vertex, which the loader reads as NaN, ends up out of range.
  let count = 0;
  const numbered = positionsIn(
    lines.map((line) => (line[0] === 'v' ? `v ${++count} 0 0` : line.replace(/\/\S*/g, ''))).join('\n'),
  );
  return {
    positions,
    indices: Uint32Array.from({ length: numbered.length / 3 }, (_, i) => (numbered[3 * i] || 0) - 1),
  };
}
