// One small model, a pentagon and a triangle, as each format writes it.

export const POSITIONS = [0, 0, 0, 2, 0, 0, 2.5, 1, 0, 1, 2, -0.5, -0.5, 1, 0, 1, -1, 0.25];
const FACES = [
  [0, 1, 2, 3, 4],
  [1, 0, 5],
];
export const INDICES = [0, 1, 2, 0, 2, 3, 0, 3, 4, 1, 0, 5];
const vertex = (i) => POSITIONS.slice(3 * i, 3 * i + 3);
const vertices = [0, 1, 2, 3, 4, 5].map(vertex);
const triangles = [0, 3, 6, 9].map((at) => INDICES.slice(at, at + 3).map(vertex));

const plyHeader = (format) =>
  [
    'ply',
    `format ${format} 1.0`,
    'comment made for a test',
    'element vertex 6',
    'property float x',
    'property float y',
    'property float z',
    'element face 2',
    'property list uchar int vertex_indices',
    'property uchar red',
    'property uchar green',
    'property uchar blue',
    'end_header',
    '',
  ].join('\n');

export const TEXTS = {
  ply: `${plyHeader('ascii')}${[...vertices, ...FACES.map((face) => [face.length, ...face, 9, 9, 9])].map((row) => row.join(' ')).join('\n')}\n`,
  obj: `# made for a test\nmtllib missing.mtl\no one\n${vertices.map((v) => `v ${v.join(' ')}`).join('\n')}\nvn 0 0 1\nf 1//1 2//1 3//1 4//1 5//1\ng two\nf -5 -6 -1\n`,
  stl: `solid a test\n${triangles.map((corners) => `facet normal 0 0 1\nouter loop\n${corners.map((v) => `vertex ${v.join(' ')}\n`).join('')}endloop\nendfacet\n`).join('')}endsolid a test\n`,
};

const bytes = (Type, numbers) => Buffer.from(Type.from(numbers).buffer);

export function binaryPly(bigEndian, ending = '\n') {
  const words = (Type, numbers) => (bigEndian ? bytes(Type, numbers).swap32() : bytes(Type, numbers));
  const header = plyHeader(`binary_${bigEndian ? 'big' : 'little'}_endian`).replaceAll('\n', ending);
  return Buffer.concat([
    Buffer.from(header),
    words(Float32Array, POSITIONS),
    ...FACES.flatMap((face) => [Buffer.of(face.length), words(Int32Array, face), Buffer.of(9, 9, 9)]),
  ]);
}

export function binaryStl() {
  const facets = triangles.flatMap((corners) => [
    bytes(Float32Array, [0, 0, 1, ...corners.flat()]),
    Buffer.alloc(2),
  ]);
  return Buffer.concat([
    Buffer.from('solid, as some binary files also begin'.padEnd(80)),
    bytes(Uint32Array, [4]),
    ...facets,
  ]);
}

export const BINARY = Buffer.concat([bytes(Float32Array, POSITIONS), bytes(Uint16Array, INDICES)]);

export function gltf(more = {}) {
  return JSON.stringify({
    asset: { version: '2.0' },
    scenes: [{ nodes: [0] }],
    nodes: [{ mesh: 0 }],
    meshes: [{ primitives: [{ attributes: { POSITION: 0 }, indices: 1, material: 0 }] }],
    materials: [{ pbrMetallicRoughness: { baseColorTexture: { index: 0 } } }],
    textures: [{ source: 0 }],
    images: [{ uri: 'missing.png' }],
    accessors: [
      {
        bufferView: 0,
        componentType: 5126,
        count: 6,
        type: 'VEC3',
        min: [-0.5, -1, -0.5],
        max: [2.5, 2, 0.25],
      },
      { bufferView: 1, componentType: 5123, count: 12, type: 'SCALAR' },
    ],
    bufferViews: [
      { buffer: 0, byteLength: 72 },
      { buffer: 0, byteOffset: 72, byteLength: 24 },
    ],
    buffers: [{ byteLength: 96, uri: `data:application/octet-stream;base64,${BINARY.toString('base64')}` }],
    ...more,
  });
}

export function glb(more = {}) {
  const text = gltf({ buffers: [{ byteLength: 96 }], ...more });
  const json = Buffer.from(text.padEnd(4 * Math.ceil(text.length / 4)));
  const chunk = (type, body) => [bytes(Uint32Array, [body.length]), Buffer.from(type), body];
  return Buffer.concat([
    Buffer.from('glTF'),
    bytes(Uint32Array, [2, 28 + json.length + 96]),
    ...chunk('JSON', json),
    ...chunk('BIN\0', BINARY),
  ]);
}

export const CUBE = {
  positions: Float32Array.from({ length: 24 }, (_, i) => (Math.floor(i / 3) >> (i % 3)) & 1),
  indices: Uint32Array.from(
    ['0231', '4576', '0154', '2673', '0462', '1375'].flatMap(([a, b, c, d]) => [a, b, c, a, c, d]),
  ),
};
