// The JSON and the buffers of a glTF or a GLB, checked so that a fault is named before three.js meets it.
import { checkCount, MAX_BYTES, TOO_LARGE } from './limits.ts';
import type { ReadOptions } from './model.ts';
import { decodeText } from './text.ts';

type Primitive = {
  attributes: Record<string, number>;
  indices?: number;
  mode?: number;
  targets?: Record<string, number>[];
};

/** As much of it as is looked at here. */
export interface Document {
  asset?: { version?: string };
  extensionsUsed?: string[];
  scenes: { nodes?: number[] }[];
  nodes: { children?: number[]; mesh?: number; skin?: number; weights?: number[] }[];
  meshes: { primitives: Primitive[]; weights?: number[] }[];
  skins: { joints: number[] }[];
  accessors: {
    bufferView?: number;
    byteOffset?: number;
    componentType: number;
    count: number;
    type: string;
  }[];
  bufferViews: { buffer: number; byteOffset?: number; byteLength: number; byteStride?: number }[];
  buffers: { uri?: string; byteLength: number }[];
}

const LISTS = ['scenes', 'nodes', 'meshes', 'skins', 'accessors', 'bufferViews', 'buffers'] as const;
const COMPONENTS: Record<string, number> = {
  SCALAR: 1,
  VEC2: 2,
  VEC3: 3,
  VEC4: 4,
  MAT2: 4,
  MAT3: 9,
  MAT4: 16,
};
const BYTES: Record<number, number> = { 5120: 1, 5121: 1, 5122: 2, 5123: 2, 5125: 4, 5126: 4 };

function damaged(why: string): never {
  throw new Error(`is damaged: ${why}`);
}

/** The JSON, and the binary chunk if there is one. */
function chunksOf(bytes: Uint8Array<ArrayBuffer>): [Uint8Array, Uint8Array<ArrayBuffer>?] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  if (bytes.length < 20 || bytes.length < Math.max(view.getUint32(8, true), 20 + view.getUint32(12, true)))
    throw new Error('is truncated: it is shorter than its header says');
  const end = 20 + view.getUint32(12, true);
  const hasBinary = end + 8 <= bytes.length && view.getUint32(end + 4, true) === 0x4e4942;
  return [
    bytes.subarray(20, end),
    hasBinary ? bytes.slice(end + 8, end + 8 + view.getUint32(end, true)) : undefined,
  ];
}

function parse(text: Uint8Array): Document {
  let json: Document;
  try {
    json = JSON.parse(decodeText(text).replaceAll('\0', ''));
  } catch (error) {
    throw new Error(
      `is truncated, or not a glTF file: its JSON does not parse (${(error as Error).message.slice(0, 100)})`,
      { cause: error },
    );
  }
  if (!/^2/.test(String(json?.asset?.version)))
    throw new Error('is not a glTF 2 file: its asset.version is not 2.0');
  for (const list of LISTS) {
    const items: unknown = (json[list] ??= []);
    if (!Array.isArray(items) || !items.every((item) => typeof item === 'object' && item))
      damaged(`its ${list} are not a list of objects`);
  }
  return json;
}

function checkReferences(json: Document): void {
  const check = (list: (typeof LISTS)[number], owner: string, ...numbers: unknown[]): void => {
    for (const number of numbers.flat())
      if (number !== undefined && !(typeof number === 'number' && json[list][number]))
        damaged(`${owner} names ${list}[${JSON.stringify(number).slice(0, 20)}], which it does not have`);
  };
  json.scenes.forEach(({ nodes }, i) => check('nodes', `scene ${i}`, nodes));
  json.skins.forEach(({ joints }, i) => check('nodes', `skin ${i}`, joints));
  json.nodes.forEach(({ children, mesh, skin }, i) => {
    check('nodes', `node ${i}`, children);
    check('meshes', `node ${i}`, mesh);
    check('skins', `node ${i}`, skin);
  });
  json.meshes.forEach(({ primitives }, i) => {
    if (!Array.isArray(primitives) || !primitives.every((each) => each?.attributes))
      damaged(`mesh ${i} has no primitives with attributes`);
    for (const { attributes, indices } of primitives)
      check('accessors', `mesh ${i}`, Object.values(attributes), indices);
  });
  json.accessors.forEach(({ bufferView }, i) => check('bufferViews', `accessor ${i}`, bufferView));
  json.bufferViews.forEach(({ buffer }, i) => check('buffers', `buffer view ${i}`, buffer ?? null));
}

/** Taking away every node that has no parent left must leave none. */
function checkTree({ nodes }: Document): void {
  const [parents, childrenOf] = [nodes.map(() => 0), (node: number) => [nodes[node].children ?? []].flat()];
  for (const node of nodes.keys()) for (const child of childrenOf(node)) parents[child]++;
  const free = [...nodes.keys()].filter((node) => parents[node] === 0);
  for (const node of free) for (const child of childrenOf(node)) if (--parents[child] === 0) free.push(child);
  if (free.length < nodes.length) damaged('one of its nodes is its own ancestor');
}

function checkRanges({ accessors, bufferViews, buffers }: Document): void {
  accessors.forEach(({ bufferView, byteOffset = 0, componentType, count, type }, i) => {
    const size = COMPONENTS[type] * BYTES[componentType];
    if (!(size > 0 && Number.isInteger(count) && count >= 0))
      damaged(`accessor ${i} has no valid type or count`);
    const view = bufferViews[bufferView!];
    if (view && !(byteOffset + (count - 1) * (view.byteStride || size) + size <= view.byteLength))
      damaged(`accessor ${i} reaches past the end of its buffer view`);
  });
  bufferViews.forEach(({ buffer, byteOffset = 0, byteLength }, i) => {
    if (!(byteOffset + byteLength <= buffers[buffer].byteLength))
      damaged(`buffer view ${i} reaches past the end of its buffer`);
  });
}

/** Nothing is fetched, and nothing is read from outside the model's folder. */
async function blobAt(uri: string, beside: ReadOptions['beside']): Promise<Blob> {
  const shown = `"${uri.slice(0, 100)}"`;
  if (/^data:/i.test(uri))
    return fetch(uri).then(
      (response) => response.blob(),
      () => damaged('one of its data URIs does not decode'),
    );
  if (!beside)
    throw new Error(
      `keeps its geometry in another file, ${shown}. Export it as one GLB, or open it with npm start`,
    );
  const path = uri
    .replace(/(%[\da-f]{2})+/gi, (run) =>
      new TextDecoder().decode(Uint8Array.from(run.slice(1).split('%'), (hex) => parseInt(hex, 16))),
    )
    .replaceAll('\\', '/');
  if (/^(\w+:|\/)|(^|\/)\.\.(\/|$)/.test(path))
    throw new Error(
      `keeps its geometry at ${shown}, which is not in its folder. Put that file beside it, and name it there`,
    );
  return (
    (await beside(path)) ??
    Promise.reject(new Error(`keeps its geometry in ${shown}, which is not beside it`))
  );
}

/** Gives its JSON, and a way to load each buffer that is wanted. */
export function openGltf(
  bytes: Uint8Array<ArrayBuffer>,
  beside: ReadOptions['beside'],
): [Document, (buffer: number) => Promise<ArrayBuffer>] {
  const [text, binary] = isGlb(bytes) ? chunksOf(bytes) : [bytes];
  const json = parse(text);
  if (String(json.extensionsUsed).includes('KHR_draco_mesh_compression'))
    throw new Error('uses Draco compression, which is not read. Export it without');
  for (const { count, type } of json.accessors) checkCount(type === 'SCALAR' ? count / 12 : count);
  checkReferences(json);
  checkTree(json);
  checkRanges(json);
  let total = bytes.length;
  const load = async (i: number): Promise<ArrayBuffer> => {
    const { uri, byteLength } = json.buffers[i];
    if (uri === undefined && !(binary && i === 0))
      throw new Error(`is truncated or damaged: buffer ${i} has no URI, and no binary chunk holds it`);
    const blob = uri === undefined ? new Blob([binary!]) : await blobAt(String(uri), beside);
    if (uri && !/^data:/i.test(uri) && (total += blob.size) > MAX_BYTES)
      throw new Error(`${TOO_LARGE}, with its files`);
    if (blob.size < byteLength)
      throw new Error(`is truncated: buffer ${i} has ${blob.size} of its ${byteLength} bytes`);
    return blob.arrayBuffer();
  };
  return [json, load];
}

export function isGlb(bytes: Uint8Array): boolean {
  return String.fromCharCode(...bytes.subarray(0, 4)) === 'glTF';
}
