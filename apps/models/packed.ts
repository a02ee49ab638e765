// A model as bytes, in which form a script hands it to its page.
import type { Model } from './model.ts';

/** The header of a packed model is three words and a spare one, which aligns f64 positions. */
const HEADER_WORDS = 4;

/**
 * Packs a model so that a script can hand it to its page. The header holds the lengths of the positions and of the
 * indices, and the bytes in a coordinate. The two arrays follow it.
 */
export function packModel({ positions, indices }: Model): Uint8Array {
  const positionWords = new Uint32Array(positions.buffer, positions.byteOffset, positions.byteLength / 4);
  const words = new Uint32Array(HEADER_WORDS + positionWords.length + indices.length);
  words.set([positions.length, indices.length, positions.BYTES_PER_ELEMENT]);
  words.set(positionWords, HEADER_WORDS);
  words.set(indices, HEADER_WORDS + positionWords.length);
  return new Uint8Array(words.buffer);
}

function unpackModel(packed: ArrayBuffer): Model {
  const [coordinateCount, indexCount, coordinateBytes] = new Uint32Array(packed, 0, 3);
  const PositionArray = coordinateBytes === 8 ? Float64Array : Float32Array;
  const positions = new PositionArray(packed, 4 * HEADER_WORDS, coordinateCount);
  const indices = new Uint32Array(packed, positions.byteOffset + positions.byteLength, indexCount);
  return { positions, indices };
}

/** Fetches a model that `packModel` packed. */
export async function fetchModel(url: string): Promise<Model> {
  const response = await fetch(url);
  return unpackModel(await response.arrayBuffer());
}
