// Users' own models, for the page and for `npm start`. three.js's loaders do the parsing.
import { readGlb } from './glb.ts';
import type { Model } from './model.ts';
import { readObj } from './obj.ts';
import { readPly } from './ply.ts';
import { readStl } from './stl.ts';

export const MAX_BYTES = 256 * 2 ** 20;
export const MAX_VERTICES = 2 ** 24;

const READERS = {
  ply: readPly,
  obj: readObj,
  stl: readStl,
  glb: (bytes: Uint8Array) => readGlb(bytes, checkCount),
};
const TOO_LARGE = `is larger than the limit of ${MAX_BYTES / 2 ** 20} MiB`;

function checkCount(vertices: number): void {
  if (vertices > MAX_VERTICES)
    throw new Error(`is larger than the limit of ${MAX_VERTICES.toLocaleString('en')} vertices`);
}

async function gunzip(file: Blob): Promise<Uint8Array> {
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

function checkModel({ positions, indices }: Model): void {
  const count = positions.length / 3;
  if (count === 0) throw new Error('holds no vertices');
  checkCount(count);
  const bad = positions.findIndex((value) => !Number.isFinite(value));
  if (bad >= 0) throw new Error(`is damaged: vertex ${Math.floor(bad / 3) + 1} is not three finite numbers`);
  if (indices.some((index) => index >= count))
    throw new Error(`is truncated or damaged: a face names a vertex beyond the ${count} that it has`);
}

async function read(name: string, file: Blob): Promise<Model> {
  const [, extension, gzipped] = /\.(ply|obj|stl|glb)(\.gz)?$/.exec(name.toLowerCase()) ?? [];
  if (!extension) throw new Error('is of an unknown kind. Choose a PLY, OBJ, STL or GLB file');
  if (file.size === 0) throw new Error('is empty');
  if (file.size > MAX_BYTES) throw new Error(TOO_LARGE);
  // A web server may have decompressed it already.
  const compressed = gzipped && new Uint8Array(await file.slice(0, 1).arrayBuffer())[0] === 0x1f;
  const model = await READERS[extension as keyof typeof READERS](
    compressed ? await gunzip(file) : new Uint8Array(await file.arrayBuffer()),
  );
  checkModel(model);
  return model;
}

/** Reads a PLY, OBJ, STL or GLB file, gzipped or not. Rejects with a sentence that names the file and the cause. */
export async function loadModel(name: string, file: Blob): Promise<Model> {
  try {
    return await read(name, file);
  } catch (error) {
    const { message } = error as Error;
    // The readers here finish the sentence. Anything else comes from a loader.
    throw new Error(
      `${name} ${/^(is|has|holds|keeps|uses) /.test(message) ? message : `is damaged: ${message}`}.`,
      { cause: error },
    );
  }
}
