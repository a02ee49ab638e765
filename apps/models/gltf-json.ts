// Parses and checks the JSON of a glTF file, so that a fault is named before three.js meets it.
import { checkVertexCount } from './limits.ts';
import { decodeText } from './text.ts';

export interface GltfPrimitive {
  attributes: Record<string, number>;
  indices?: number;
  mode?: number;
  targets?: Record<string, number>[];
}

/** This is as much of the JSON as the reader looks at. */
export interface GltfJson {
  asset?: { version?: string };
  extensionsUsed?: string[];
  scenes: { nodes?: number[] }[];
  nodes: { children?: number[]; mesh?: number; skin?: number; weights?: number[] }[];
  meshes: { primitives: GltfPrimitive[]; weights?: number[] }[];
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
  /** The images are never loaded, and so never checked. */
  images?: unknown;
}

const LISTS = ['scenes', 'nodes', 'meshes', 'skins', 'accessors', 'bufferViews', 'buffers'] as const;

const COMPONENT_COUNTS: Record<string, number> = {
  SCALAR: 1,
  VEC2: 2,
  VEC3: 3,
  VEC4: 4,
  MAT2: 4,
  MAT3: 9,
  MAT4: 16,
};
const COMPONENT_BYTES: Record<number, number> = {
  5120: 1, // BYTE
  5121: 1, // UNSIGNED_BYTE
  5122: 2, // SHORT
  5123: 2, // UNSIGNED_SHORT
  5125: 4, // UNSIGNED_INT
  5126: 4, // FLOAT
};

/** An accessor of scalars may hold indices, so it may have this many for each vertex that the limit allows. */
const MAX_SCALARS_PER_VERTEX = 12;

export function damaged(reason: string): Error {
  return new Error(`is damaged: ${reason}`);
}

function parseJson(bytes: Uint8Array): GltfJson {
  try {
    return JSON.parse(decodeText(bytes).replaceAll('\0', ''));
  } catch (error) {
    const reason = (error as Error).message.slice(0, 100);
    throw new Error(`is truncated, or not a glTF file: its JSON does not parse (${reason})`, {
      cause: error,
    });
  }
}

function isListOfObjects(items: unknown): boolean {
  return Array.isArray(items) && items.every((item) => typeof item === 'object' && item !== null);
}

function checkCounts({ accessors }: GltfJson): void {
  for (const { count, type } of accessors) {
    checkVertexCount(type === 'SCALAR' ? count / MAX_SCALARS_PER_VERTEX : count);
  }
}

/** Checks that everything that is named by its index exists. */
function checkReferences(json: GltfJson): void {
  /** `references` is an index into `list`, an array of them, or undefined. */
  function check(owner: string, list: (typeof LISTS)[number], references: unknown): void {
    for (const index of [references].flat()) {
      if (index === undefined) continue;
      if (typeof index === 'number' && json[list][index]) continue;
      throw damaged(`${owner} names ${list}[${JSON.stringify(index).slice(0, 20)}], which it does not have`);
    }
  }

  for (const [i, scene] of json.scenes.entries()) check(`scene ${i}`, 'nodes', scene.nodes);
  for (const [i, skin] of json.skins.entries()) check(`skin ${i}`, 'nodes', skin.joints);
  for (const [i, node] of json.nodes.entries()) {
    check(`node ${i}`, 'nodes', node.children);
    check(`node ${i}`, 'meshes', node.mesh);
    check(`node ${i}`, 'skins', node.skin);
  }
  for (const [i, { primitives }] of json.meshes.entries()) {
    if (!Array.isArray(primitives) || !primitives.every((primitive) => primitive?.attributes)) {
      throw damaged(`mesh ${i} has no primitives with attributes`);
    }
    for (const { attributes, indices } of primitives) {
      check(`mesh ${i}`, 'accessors', Object.values(attributes));
      check(`mesh ${i}`, 'accessors', indices);
    }
  }
  for (const [i, accessor] of json.accessors.entries()) {
    check(`accessor ${i}`, 'bufferViews', accessor.bufferView);
  }
  // A view must have a buffer, so a missing one is passed as null, which is refused.
  for (const [i, view] of json.bufferViews.entries()) {
    check(`buffer view ${i}`, 'buffers', view.buffer ?? null);
  }
}

/** Takes away each node that has no parent left. Any that remain are in a cycle, or under one. */
function checkForCycles({ nodes }: GltfJson): void {
  // A damaged file may have one index in place of a list.
  const childLists = nodes.map(({ children }) => [children ?? []].flat());
  const parentCounts = nodes.map(() => 0);
  for (const child of childLists.flat()) parentCounts[child]++;

  const taken = [...nodes.keys()].filter((node) => parentCounts[node] === 0);
  // The list grows as the loop goes through it.
  for (const node of taken) {
    for (const child of childLists[node]) {
      parentCounts[child]--;
      if (parentCounts[child] === 0) taken.push(child);
    }
  }
  if (taken.length < nodes.length) throw damaged('one of its nodes is its own ancestor');
}

/** Each test says what must hold, so that a missing or a NaN field fails it. */
function checkByteRanges({ accessors, bufferViews, buffers }: GltfJson): void {
  for (const [i, { bufferView, byteOffset = 0, componentType, count, type }] of accessors.entries()) {
    const elementBytes = COMPONENT_COUNTS[type] * COMPONENT_BYTES[componentType];
    const isValid = elementBytes > 0 && Number.isInteger(count) && count >= 0;
    if (!isValid) throw damaged(`accessor ${i} has no valid type or count`);

    const view = bufferView === undefined ? undefined : bufferViews[bufferView];
    if (!view) continue;
    const stride = view.byteStride || elementBytes;
    const fits = byteOffset + (count - 1) * stride + elementBytes <= view.byteLength;
    if (!fits) throw damaged(`accessor ${i} reaches past the end of its buffer view`);
  }
  for (const [i, { buffer, byteOffset = 0, byteLength }] of bufferViews.entries()) {
    const fits = byteOffset + byteLength <= buffers[buffer].byteLength;
    if (!fits) throw damaged(`buffer view ${i} reaches past the end of its buffer`);
  }
}

/** Parses and checks the JSON. Any list that the file leaves out comes back empty. */
export function readGltfJson(bytes: Uint8Array): GltfJson {
  const json = parseJson(bytes);
  if (!String(json?.asset?.version).startsWith('2')) {
    throw new Error('is not a glTF 2 file: its asset.version is not 2.0');
  }
  for (const list of LISTS) {
    json[list] ??= [];
    if (!isListOfObjects(json[list])) throw damaged(`its ${list} are not a list of objects`);
  }
  if (String(json.extensionsUsed).includes('KHR_draco_mesh_compression')) {
    throw new Error('uses Draco compression, which is not read. Export it without');
  }
  checkCounts(json);
  checkReferences(json);
  checkForCycles(json);
  checkByteRanges(json);
  return json;
}
