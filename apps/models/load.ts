// Users' own models, for the page and for `npm start`.
import { readGlb, readGltf } from './gltf.ts';
import { checkCount, MAX_BYTES, TOO_LARGE } from './limits.ts';
import { measureModel, type Model, type ReadOptions } from './model.ts';
import { readObj } from './obj.ts';
import { readPly } from './ply.ts';
import { readStl } from './stl.ts';
import { readTable } from './table.ts';

const READERS = {
  ply: readPly,
  obj: readObj,
  stl: readStl,
  glb: readGlb,
  gltf: readGltf,
  xyz: readTable,
  csv: readTable,
};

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
  const { center, size } = measureModel({ positions });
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

async function read(name: string, file: Blob, options: ReadOptions): Promise<Model> {
  const [, extension, gzipped] = /\.(ply|obj|stl|glb|gltf|xyz|csv)(\.gz)?$/.exec(name.toLowerCase()) ?? [];
  if (!extension)
    throw new Error('is of an unknown kind. Choose a PLY, OBJ, STL, glTF, GLB, XYZ or CSV file');
  if (file.size === 0) throw new Error('is empty');
  if (file.size > MAX_BYTES) throw new Error(TOO_LARGE);
  // A web server may have decompressed it already.
  const compressed = gzipped && new Uint8Array(await file.slice(0, 1).arrayBuffer())[0] === 0x1f;
  const bytes = compressed ? await gunzip(file) : new Uint8Array(await file.arrayBuffer());
  return finished(await READERS[extension as keyof typeof READERS](bytes, options), name);
}

/** Reads a model or a table of points, gzipped or not. Rejects with a sentence that names the file and the cause. */
export async function loadModel(name: string, file: Blob, options: ReadOptions = {}): Promise<Model> {
  try {
    return await read(name, file, options);
  } catch (error) {
    const { message } = error as Error;
    // The readers finish the sentence.
    const rest = /^(is|has|holds|keeps|uses) /.test(message) ? message : `could not be read: ${message}`;
    throw new Error(`${name} ${rest}.`, { cause: error });
  }
}
