// Loads a user's own model, for the explorer and for the command. The readers' errors and warnings have no
// subject, as in "is empty": this file puts the model's name before them.
import { checkVertexCount, MAX_BYTES, TOO_MANY_BYTES } from './limits.ts';
import { isFiniteVertex, type LoadOptions, measureModel, type Model } from './model.ts';
import { readObj } from './obj.ts';
import { readPly } from './ply.ts';
import { readStl } from './stl.ts';
import { readPts, readTable } from './table.ts';

type Reader = (bytes: Uint8Array<ArrayBuffer>, options: LoadOptions) => Promise<Model>;

// The readers of glTF bring in all of three.js, so they are loaded only for such a file.
const readGlb: Reader = async (bytes, options) => (await import('./gltf.ts')).readGlb(bytes, options);
const readGltf: Reader = async (bytes, options) => (await import('./gltf.ts')).readGltf(bytes, options);

const TABLE_READERS = {
  xyz: readTable,
  csv: readTable,
  tsv: readTable,
  txt: readTable,
  asc: readTable,
  pts: readPts,
};
const READERS = { ply: readPly, obj: readObj, stl: readStl, glb: readGlb, gltf: readGltf, ...TABLE_READERS };
const EXTENSIONS = new RegExp(`\\.(${Object.keys(READERS).join('|')})(\\.gz)?$`);

/** A message that starts with one of these verbs is a reader's own. */
const READER_MESSAGE = /^(is|has|holds|keeps|uses) /;
const GZIP_FIRST_BYTE = 0x1f;

/** Rounding to f32 may move a coordinate by this share of the model's size, and by this many of its units. */
const MAX_RELATIVE_ROUNDING = 2 ** -22;
const MAX_ABSOLUTE_ROUNDING = 1e-4;
/** Beyond this many times its size from the origin, a model would be moved noticeably by an f32 matrix. */
const MAX_RELATIVE_DISTANCE = 16;

async function isGzipped(file: Blob): Promise<boolean> {
  const [firstByte] = new Uint8Array(await file.slice(0, 1).arrayBuffer());
  return firstByte === GZIP_FIRST_BYTE;
}

async function gunzip(file: Blob): Promise<Uint8Array<ArrayBuffer>> {
  const reader = file.stream().pipeThrough(new DecompressionStream('gzip')).getReader();
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  let byteLength = 0;
  while (byteLength <= MAX_BYTES) {
    const { value: chunk } = await reader.read().catch(() => {
      throw new Error('is truncated or damaged: it does not decompress');
    });
    if (!chunk) return new Uint8Array(await new Blob(chunks).arrayBuffer());
    chunks.push(chunk);
    byteLength += chunk.length;
  }
  await reader.cancel();
  throw new Error(`${TOO_MANY_BYTES} when decompressed`);
}

/** Hands a file to the reader for its extension. */
async function readByExtension(name: string, file: Blob, options: LoadOptions): Promise<Model> {
  const match = EXTENSIONS.exec(name.toLowerCase());
  if (!match) {
    throw new Error(
      'is of an unknown kind. Choose a PLY, OBJ, STL, glTF, GLB, XYZ or CSV file, or a table named .tsv, .txt, .asc or .pts',
    );
  }
  const [, extension, gzipExtension] = match;
  if (options.columns && !(extension in TABLE_READERS)) {
    throw new Error('is not a table of points, so --columns does not apply to it');
  }
  if (file.size === 0) throw new Error('is empty');
  if (file.size > MAX_BYTES) throw new Error(TOO_MANY_BYTES);

  // The name is not enough, since a web server may have decompressed the file already.
  const isCompressed = gzipExtension !== undefined && (await isGzipped(file));
  const bytes = isCompressed ? await gunzip(file) : new Uint8Array(await file.arrayBuffer());
  const read = READERS[extension as keyof typeof READERS];
  return read(bytes, options);
}

/** Makes the checks that all formats share. It throws if the model is of no use, and otherwise returns warnings. */
function checkModel({ positions, indices }: Model): string[] {
  const count = positions.length / 3;
  checkVertexCount(count);
  if (count === 0) throw new Error('holds no vertices');

  let invalidCount = 0;
  for (let at = 0; at < positions.length; at += 3) {
    if (!isFiniteVertex(positions, at)) invalidCount++;
  }
  if (invalidCount === count) throw new Error('holds no vertex that is three finite numbers');
  if (indices.some((index) => index >= count)) {
    throw new Error(`is truncated or damaged: a face names a vertex beyond the ${count} that it has`);
  }

  if (invalidCount === 0) return [];
  const vertices = invalidCount === 1 ? 'a vertex that is' : `${invalidCount} vertices that are`;
  return [`has ${vertices} not finite, and so INVALID`];
}

function needsF64(positions: Model['positions']): boolean {
  const { center, size } = measureModel({ positions });
  if (center.some((value) => Math.abs(value) > MAX_RELATIVE_DISTANCE * size)) return true;
  const tolerance = Math.min(size * MAX_RELATIVE_ROUNDING, MAX_ABSOLUTE_ROUNDING);
  return positions.some((value) => Math.abs(Math.fround(value) - value) > tolerance);
}

/** Gives the positions as f32, unless that would move a vertex noticeably. */
function inLeastPrecision(positions: Model['positions']): Model['positions'] {
  const PositionArray = needsF64(positions) ? Float64Array : Float32Array;
  return positions instanceof PositionArray ? positions : new PositionArray(positions);
}

/** Reads a model or a table of points, gzipped or not. It rejects with a sentence that names the file and the cause. */
export async function loadModel(name: string, file: Blob, options: LoadOptions = {}): Promise<Model> {
  try {
    const model = await readByExtension(name, file, options);
    const warnings = [...(model.warnings ?? []), ...checkModel(model)];
    return {
      positions: inLeastPrecision(model.positions),
      indices: model.indices,
      motion: model.motion,
      namedFiles: model.namedFiles,
      warnings: warnings.map((warning) => `${name} ${warning}.`),
    };
  } catch (error) {
    const { message } = error as Error;
    const problem = READER_MESSAGE.test(message) ? message : `could not be read: ${message}`;
    throw new Error(`${name} ${problem}.`, { cause: error });
  }
}
