// Opens a glTF or a GLB file, and finds its buffers: in a binary chunk, in data URIs, or in files beside it.
import { damaged, type GltfJson, readGltfJson } from './gltf-json.ts';
import { MAX_BYTES, TOO_MANY_BYTES } from './limits.ts';
import type { LoadOptions } from './model.ts';

export interface GltfFile {
  json: GltfJson;
  loadBuffer(index: number): Promise<ArrayBuffer>;
}

interface GltfChunks {
  json: Uint8Array;
  binary?: Uint8Array<ArrayBuffer>;
}

// A GLB starts with "glTF", a version and its length. Each chunk then starts with its length and its type.
const FILE_LENGTH_OFFSET = 8;
const FILE_HEADER_BYTES = 12;
const CHUNK_TYPE_OFFSET = 4;
const CHUNK_HEADER_BYTES = 8;
/** This is "BIN" as a little-endian word. */
const BINARY_CHUNK_TYPE = 0x4e4942;

export function isGlb(bytes: Uint8Array): boolean {
  return String.fromCharCode(...bytes.subarray(0, 4)) === 'glTF';
}

function splitGlb(bytes: Uint8Array<ArrayBuffer>): GltfChunks {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const wordAt = (offset: number): number => view.getUint32(offset, true);
  const truncated = 'is truncated: it is shorter than its header says';

  const jsonStart = FILE_HEADER_BYTES + CHUNK_HEADER_BYTES;
  if (bytes.length < jsonStart) throw new Error(truncated);
  const jsonEnd = jsonStart + wordAt(FILE_HEADER_BYTES);
  if (bytes.length < Math.max(wordAt(FILE_LENGTH_OFFSET), jsonEnd)) throw new Error(truncated);
  const json = bytes.subarray(jsonStart, jsonEnd);

  const binaryStart = jsonEnd + CHUNK_HEADER_BYTES;
  const hasBinary = binaryStart <= bytes.length && wordAt(jsonEnd + CHUNK_TYPE_OFFSET) === BINARY_CHUNK_TYPE;
  if (!hasBinary) return { json };
  return { json, binary: bytes.slice(binaryStart, binaryStart + wordAt(jsonEnd)) };
}

function isDataUri(uri: string): boolean {
  return /^data:/i.test(uri);
}

async function decodeDataUri(uri: string): Promise<Blob> {
  const response = await fetch(uri).catch(() => {
    throw damaged('one of its data URIs does not decode');
  });
  return response.blob();
}

/** Decodes a run of escapes, such as "%C3%A9". Unlike `decodeURIComponent`, it never throws. */
function decodeEscapes(escapes: string): string {
  const hexPairs = escapes.slice(1).split('%');
  return new TextDecoder().decode(Uint8Array.from(hexPairs, (hex) => parseInt(hex, 16)));
}

/** Turns a relative URI into a path. */
export function decodePath(uri: string): string {
  return uri.replace(/(%[\da-f]{2})+/gi, decodeEscapes).replaceAll('\\', '/');
}

/** Lists the URIs of the buffers and the images that are in files of their own. */
export function listFileUris({ buffers, images }: GltfJson): string[] {
  const uris = [buffers, images].flat().map((item) => (item as { uri?: unknown } | undefined)?.uri);
  return uris.filter((uri) => typeof uri === 'string').filter((uri) => !isDataUri(uri));
}

function leavesFolder(path: string): boolean {
  const isAbsolute = /^(\w+:|\/)/.test(path);
  return isAbsolute || path.split('/').includes('..');
}

/** Opens what a URI names. Nothing comes from the network, and nothing is read from outside the model's folder. */
async function openUri(uri: string, openSibling: LoadOptions['openSibling']): Promise<Blob> {
  if (isDataUri(uri)) return decodeDataUri(uri);

  const quoted = `"${uri.slice(0, 100)}"`;
  if (!openSibling) {
    throw new Error(
      `keeps its geometry in another file, ${quoted}. Export it as one GLB, or open it with npx clipspace`,
    );
  }
  const path = decodePath(uri);
  if (leavesFolder(path)) {
    throw new Error(
      `keeps its geometry at ${quoted}, which is not in its folder. Put that file beside it, and name it there`,
    );
  }
  const file = await openSibling(path);
  if (!file) throw new Error(`keeps its geometry in ${quoted}, which is not beside it`);
  return file;
}

/** Reads and checks the JSON at once. A buffer is loaded only when it is asked for. */
export function openGltf(bytes: Uint8Array<ArrayBuffer>, openSibling: LoadOptions['openSibling']): GltfFile {
  const chunks: GltfChunks = isGlb(bytes) ? splitGlb(bytes) : { json: bytes };
  const json = readGltfJson(chunks.json);
  let totalBytes = bytes.length;

  async function openBuffer(index: number): Promise<Blob> {
    const { uri } = json.buffers[index];
    if (uri === undefined) {
      if (index === 0 && chunks.binary) return new Blob([chunks.binary]);
      throw new Error(`is truncated or damaged: buffer ${index} has no URI, and no binary chunk holds it`);
    }
    const blob = await openUri(String(uri), openSibling);
    if (uri && !isDataUri(uri)) {
      totalBytes += blob.size;
      if (totalBytes > MAX_BYTES) throw new Error(`${TOO_MANY_BYTES}, with its files`);
    }
    return blob;
  }

  async function loadBuffer(index: number): Promise<ArrayBuffer> {
    const { byteLength } = json.buffers[index];
    const blob = await openBuffer(index);
    if (blob.size < byteLength) {
      throw new Error(`is truncated: buffer ${index} has ${blob.size} of its ${byteLength} bytes`);
    }
    return blob.arrayBuffer();
  }

  return { json, loadBuffer };
}
