// Users' own models, for the page and for `npm start`.
import { readGlb } from './glb.ts';
import { checkCount, MAX_BYTES } from './limits.ts';
import { extentOf, type Model } from './model.ts';
import { readObj } from './obj.ts';
import { readPly } from './ply.ts';
import { readStl } from './stl.ts';

export { MAX_BYTES };

const READERS = { ply: readPly, obj: readObj, stl: readStl, glb: readGlb };
const TOO_LARGE = `is larger than the limit of ${MAX_BYTES / 2 ** 20} MiB`;

async function gunzip(file: Blob): Promise<Uint8Array<ArrayBuffer>> {
  const reader = file.stream().pipeThrough(new DecompressionStream('gzip')).getReader();
  const parts: Uint8Array<ArrayBuffer>[] = [];
  for (let size = 0; size <= MAX_BYTES; size += parts[parts.length - 1].length) {
    const { value } = await reader
      .read()
      .catch(() => Promise.reject(new Error('is truncated or damaged: it does not decompress')));
    if (!value) return new Uint8Array(await new Blob(parts).arrayBuffer());
    parts.push(value);
  }
  await reader.cancel();
  throw new Error(`${TOO_LARGE} when decompressed`);
}

/** f32, unless that would move a vertex noticeably, or the model is so far away that an f32 matrix would. */
function fitted(positions: Model['positions']): Model['positions'] {
  const { center, size } = extentOf({ positions });
  const slack = Math.min(size * 2 ** -22, 1e-4);
  const isWide =
    center.some((value) => Math.abs(value) > 16 * size) ||
    positions.some((value) => Math.abs(Math.fround(value) - value) > slack);
  const type = isWide ? Float64Array : Float32Array;
  return positions instanceof type ? positions : new type(positions);
}

function finished({ positions, indices, motion, warnings = [] }: Model, name: string): Model {
  const count = positions.length / 3;
  checkCount(count);
  let invalid = 0;
  for (let at = 0; at < positions.length; at += 3)
    invalid += Number(!Number.isFinite(positions[at] + positions[at + 1] + positions[at + 2]));
  if (invalid === count)
    throw new Error(count ? 'holds no vertex that is three finite numbers' : 'holds no vertices');
  if (invalid)
    warnings.push(
      `has ${invalid === 1 ? 'a vertex that is' : `${invalid} vertices that are`} not finite, and so INVALID`,
    );
  if (indices.some((index) => index >= count))
    throw new Error(`is truncated or damaged: a face names a vertex beyond the ${count} that it has`);
  return {
    positions: fitted(positions),
    indices,
    motion,
    warnings: warnings.map((warning) => `${name} ${warning}.`),
  };
}

async function read(name: string, file: Blob, moving: boolean): Promise<Model> {
  const [, extension, gzipped] = /\.(ply|obj|stl|glb)(\.gz)?$/.exec(name.toLowerCase()) ?? [];
  if (!extension) throw new Error('is of an unknown kind. Choose a PLY, OBJ, STL or GLB file');
  if (file.size === 0) throw new Error('is empty');
  if (file.size > MAX_BYTES) throw new Error(TOO_LARGE);
  // A web server may have decompressed it already.
  const compressed = gzipped && new Uint8Array(await file.slice(0, 1).arrayBuffer())[0] === 0x1f;
  const bytes = compressed ? await gunzip(file) : new Uint8Array(await file.arrayBuffer());
  return finished(await READERS[extension as keyof typeof READERS](bytes, moving), name);
}

/** Reads a PLY, OBJ, STL or GLB file, gzipped or not. Rejects with a sentence that names the file and the cause. */
export async function loadModel(name: string, file: Blob, { moving = false } = {}): Promise<Model> {
  try {
    return await read(name, file, moving);
  } catch (error) {
    const { message } = error as Error;
    // The readers here finish the sentence. Anything else comes from three.js's.
    throw new Error(
      `${name} ${/^(is|has|holds|keeps|uses) /.test(message) ? message : `is damaged: ${message}`}.`,
      { cause: error },
    );
  }
}
