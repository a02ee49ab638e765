import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { transformCpu, translation } from 'clipspace';
import { AnimationMixer, Vector3 } from 'three';
import { GLTFLoader } from 'three/addons/loaders/GLTFLoader.js';
import { describe, expect, test } from 'vitest';
import { MAX_BYTES } from '../apps/models/limits.ts';
import { loadModel } from '../apps/models/load.ts';
import { positionAttribute, measureModel } from '../apps/models/model.ts';
import { ROOT } from '../scripts/lib/project.ts';
import { BINARY, binaryPly, binaryStl, glb, gltf, INDICES, POSITIONS, TEXTS } from './support/model-files.ts';

const load = (name, content) => loadModel(name, new Blob([content]));
const cornersOf = ({ positions, indices }) =>
  [...indices].flatMap((i) => [...positions.slice(3 * i, 3 * i + 3)]);
const CORNERS = cornersOf({ positions: POSITIONS, indices: INDICES });

const SAVED = {
  plainly: (text) => text,
  'with a byte-order mark': (text) => `\ufeff${text}`,
  'with CRLF': (text) => text.replaceAll('\n', '\r\n'),
  'with CR': (text) => text.replaceAll('\n', '\r'),
  'with tabs': (text) => text.replaceAll(' ', '\t'),
  'with trailing blanks and empty lines': (text) => text.replaceAll('\n', ' \n\n'),
  'with no last line ending': (text) => text.trimEnd(),
  'with no zero before a point': (text) => text.replace(/([ -])0\./g, '$1.'),
  'as UTF-16': (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
  'as big-endian UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  'as UTF-16 with no mark': (text) => Buffer.from(text, 'utf16le'),
  'in a legacy code page': (text) => Buffer.from(text.replace('a test', 'un modèle'), 'latin1'),
};

describe.each(Object.entries(TEXTS))('a text %s file', (extension, text) => {
  test.each(Object.keys(SAVED))('saved %s gives the same vertices', async (way) => {
    const model = await load(`My Model (2).${extension.toUpperCase()}`, SAVED[way](text));
    expect(cornersOf(model)).toEqual(CORNERS);
    if (extension !== 'stl') expect([...model.positions]).toEqual(POSITIONS);
  });

  test('cut off in its last record is refused', () =>
    expect(load(`a.${extension}`, text.slice(0, extension === 'stl' ? -40 : -5))).rejects.toThrow(
      /^a\.\w+ is truncated/,
    ));

  test('with decimal commas is refused, not misread', () =>
    expect(load(`a.${extension}`, text.replace('2.5', '2,5'))).rejects.toThrow(/2,5/));
});

describe.each([
  ['ply', binaryPly(false)],
  ['ply', binaryPly(true)],
  ['ply', binaryPly(false, '\r\n')],
  ['ply', binaryPly(false, '\r')],
  [
    'ply',
    Buffer.from(binaryPly(false, '\r\n').toString('latin1').replace('end_header\r', 'end_header'), 'latin1'),
  ],
  ['ply', Buffer.from(binaryPly(false).toString('latin1').replace('end_header', 'end_header\r'), 'latin1')],
  ['gltf', Buffer.from(gltf())],
  ['ply', Buffer.concat([Buffer.from('\ufeff'), binaryPly(false)])],
  ['ply.gz', gzipSync(binaryPly(false))],
  ['stl', binaryStl()],
  ['glb', glb()],
])('binary file %#, a %s', (extension, file) => {
  test('gives the same vertices', async () =>
    expect(cornersOf(await load(`a.${extension}`, file))).toEqual(CORNERS));

  test('is refused wherever it is cut off', async () => {
    for (let length = 9; length < file.length; length += 7)
      await expect(load(`a.${extension}`, file.subarray(0, length))).rejects.toThrow(/truncated/);
  });
});

test("a GLB's node transforms apply, parents last", async () => {
  const nodes = [
    { translation: [10, 0, 0], children: [1, 2] },
    { mesh: 0, scale: [2, 2, 2] },
    { mesh: 0, rotation: [0, 0, 1, 0] },
  ];
  const { positions, indices } = await load('a.glb', glb({ nodes }));
  expect([[...positions.subarray(6, 9)], [...positions.subarray(24, 27)], indices[12]]).toEqual([
    [15, 2, 0],
    [7.5, -1, 0],
    6,
  ]);
});

test('a file with no faces is a cloud of points', async () => {
  const { positions, indices } = await load('a.obj', 'v 1 2 3\nv 4 5 6 0.5 0.5 0.5 # with a colour\n');
  expect([[...positions], indices.length]).toEqual([[1, 2, 3, 4, 5, 6], 0]);
});

test.each([
  ['a.ply', '', /a.ply is empty/],
  ['a.fbx', 'x', /unknown kind.*PLY, OBJ, STL, glTF, GLB, XYZ or CSV/],
  ['a.ply', TEXTS.obj, /not a PLY file/],
  ['a.glb', TEXTS.obj, /not a GLB file/],
  ['a.stl', TEXTS.ply, /not an STL file/],
  ['a.obj', '<html>Not found</html>', /holds no vertices/],
  ['a.obj', 'v 0 0 0\nf 1 2 3', /names a vertex beyond/],
  ['a.ply', TEXTS.ply.replace('vertex 6', 'vertex 2000000000'), /limit of 16,777,216 vertices/],
  ['a.ply', TEXTS.ply.replace('float y', 'float north'), /no vertex property y, only x, north, z/],
  ['a.stl', Buffer.alloc(90, 0xff), /limit of 16,777,216/],
  ['a.glb', glb({ accessors: [{ componentType: 5126, count: 2e9, type: 'VEC3' }] }), /limit of 16,777,216/],
  ['a.glb', glb({ buffers: [{ byteLength: 96, uri: 'other.bin' }] }), /another file, "other.bin"/],
  ['a.gltf', gltf({ buffers: [{ byteLength: 96 }] }), /buffer 0 has no URI, and no binary chunk/],
  ['a.gltf', gltf({ asset: { version: '1.0' } }), /not a glTF 2 file/],
  ['a.gltf', gltf({ nodes: [{ children: [1] }, { children: [0] }] }), /its own ancestor/],
  ['a.gltf', gltf({ nodes: [{ mesh: 3 }] }), /node 0 names meshes\[3\]/],
  ['a.gltf', gltf().replace('"count":6', '"count":7'), /accessor 0 reaches past/],
  ['a.gltf', gltf().replace('"count":6', '"count":5'), /beyond the 5 that its mesh has/],
  [
    'a.ply',
    TEXTS.ply.replace('end_header', 'element\nproperty float a\nend_header'),
    /unfinished line "element"/,
  ],
  ['a.ply', TEXTS.ply.replace('2.5 1 0', '2.5 1'), /line 16 has only 2 values/],
  ['a.ply', TEXTS.ply.replace('list uchar int vertex_indices', 'int a'), /faces with no list/],
  ['a.obj', `v 1 2 ${'1'.repeat(1e6)}x`, /line 1,/],
])('bad file %# names its cause', (name, content, message) =>
  expect(load(name, content)).rejects.toThrow(message),
);

const cloud = (names, count, body, type = 'float') =>
  `ply\nformat ascii 1.0\nelement vertex ${count}\n${[...names].map((name) => `property ${type} ${name}\n`).join('')}end_header\n${body}`;

test.each([
  ['an extra column', cloud('xyz', 2, '1 2 3 255\n4 5 6 255'), [1, 2, 3, 4, 5, 6], /more values .* on 2 of/],
  ['a count that is too low', cloud('xyz', 1, '1 2 3\n4 5 6\n'), [1, 2, 3], /^a.ply has more lines/],
  ['a hole', cloud('xyz', 2, 'nan nan nan\n4 5 6'), [NaN, NaN, NaN, 4, 5, 6], /INVALID/],
  ['capitals', cloud('ZYX', 1, '1 2 3'), [3, 2, 1], /^$/],
  ['no z', cloud('xy', 2, '1 2\n4 5'), [1, 2, 0, 4, 5, 0], /^$/],
  [
    'survey coordinates',
    cloud('xyz', 2, '0 0 0\n500000.011 4649776.201 7'),
    [0, 0, 0, 500000.011, 4649776.201, 7],
    /^$/,
  ],
])('a PLY with %s is read right', async (_, text, wanted, warning) => {
  const { positions, warnings } = await load('a.ply', text);
  expect([[...positions], warnings.join()]).toEqual([wanted, expect.stringMatching(warning)]);
});

test("a GLB's far node keeps the digits of its vertices", async () => {
  const { positions } = await load('a.glb', glb({ nodes: [{ mesh: 0, translation: [4e6 + 0.001, 0, 0] }] }));
  expect(positions[6]).toBe(4e6 + 0.001 + 2.5);
});

test('a concave face is cut into triangles that fill it and keep its winding, from any corner and in any plane', async () => {
  const outline = [
    [0, 0],
    [3, 0],
    [3, 2],
    [2, 2],
    [2, 1],
    [1, 1],
    [1, 2],
    [0, 2],
  ];
  for (let start = 0; start < 16; start++) {
    const [sign, axis] = [start < 8 ? 1 : -1, start % 3];
    const lines = outline.map(([u, v]) => `v ${[u, v, 9, u, v].slice(axis, axis + 3).join(' ')}`);
    const face = outline.map((_, k) => 1 + ((8 + start + sign * k) % 8));
    const { indices } = await load('a.obj', `f ${face.join(' ')}\n${lines.join('\n')}`);
    const areas = Array.from({ length: indices.length / 3 }, (_, i) => {
      const [[ax, ay], [bx, by], [cx, cy]] = [0, 1, 2].map((k) => outline[indices[3 * i + k]]);
      return (sign * ((bx - ax) * (cy - ay) - (by - ay) * (cx - ax))) / 2;
    });
    expect([Math.min(...areas) >= 0, areas.reduce((sum, area) => sum + area)]).toEqual([true, 5]);
  }
});

test('a text longer than one piece keeps its lines whole, and their numbers', async () => {
  const text = Array.from({ length: 60_000 }, (_, i) => `v ${i} 0.5 -${i}\r\n`).join('');
  const { positions } = await load('a.obj', text);
  expect([
    positions.length,
    positions.findIndex((value, i) => value !== [i / 3, 0.5, (2 - i) / 3][i % 3]),
  ]).toEqual([180_000, -1]);
  await expect(load('a.obj', `${text}v 1 2`)).rejects.toThrow(/line 60001,/);
});

test("the engine poses an animated GLB as three.js's own code does", async () => {
  const file = readFileSync(join(ROOT, 'apps/explorer/eel.glb'));
  const model = await loadModel('eel.glb', new Blob([file]), { withMotion: true });
  const { scene, animations } = await new GLTFLoader().parseAsync(Uint8Array.from(file).buffer, '');
  const mixer = new AnimationMixer(scene);
  mixer.clipAction(animations[0]).play();
  mixer.setTime(0.75);
  scene.updateMatrixWorld(true);
  const mesh = scene.getObjectByProperty('isSkinnedMesh', true);
  const { rest, joints, weights, targets, poses } = model.motion;
  const geometry = {
    positions: positionAttribute(rest),
    morph: {
      targets: targets.map((data) => ({ positions: positionAttribute(data) })),
      weights: poses[45].morph,
    },
    skin: {
      joints: { data: joints, format: 'uint32x4' },
      weights: { data: weights, format: 'float32x4' },
      matrices: poses[45].skin,
    },
  };
  const { clip } = transformCpu(
    geometry,
    { projection: translation(measureModel(model).center), viewport: { width: 1, height: 1 } },
    { outputs: ['clip'] },
  );
  expect(poses[45].morph[0]).toBeGreaterThan(0.5);
  for (let i = 0; i < rest.length / 3; i++)
    expect(
      mesh
        .localToWorld(mesh.getVertexPosition(i, new Vector3()))
        .distanceTo(new Vector3().fromArray(clip, 4 * i)),
    ).toBeLessThan(1e-6);
});

test('a file above the limit is refused', async () => {
  const mebibyte = new Blob([new Uint8Array(2 ** 20)]);
  await expect(loadModel('a.stl', new Blob(Array(MAX_BYTES / 2 ** 20 + 1).fill(mebibyte)))).rejects.toThrow(
    /256 MiB/,
  );
});

test.each([
  ['a.ply', TEXTS.ply.replace('vertex_indices', 'vertices'), /^$/],
  ['a.stl', TEXTS.stl.replace('\n', '\ncolor 1 0 0\n'), /^$/],
  ['a.stl', TEXTS.stl.replaceAll('\n', ' ').replaceAll('a test', 'a vertex'), /^$/],
  ['a.stl', binaryStl().fill(1, 80, 81), /has 4 triangles, though its header counts 1/],
  ['a.stl', binaryStl().fill(0, 80, 81), /counts 0/],
  ['a.stl', Buffer.concat([binaryStl(), Buffer.alloc(99)]), /99 more bytes/],
  ['a.glb', glb({ buffers: JSON.parse(gltf()).buffers }), /^$/],
])('unusual file %# gives every face', async (name, content, warning) => {
  const model = await load(name, content);
  expect([cornersOf(model), model.warnings.join()]).toEqual([CORNERS, expect.stringMatching(warning)]);
});

test('a bent face keeps every corner and every edge', async () => {
  const { indices } = await load('a.obj', 'v -1 0 1\nv 1 0 1\nv 1 0 -1\nv -1 0 -1\nv 0 1 -1\nf 1 2 3 4 5');
  const edges = Array.from(indices, (vertex, i) => `${vertex}${indices[i % 3 < 2 ? i + 1 : i - 2]}`);
  expect(edges.filter((edge) => !edges.includes(edge[1] + edge[0])).sort()).toEqual([
    '01',
    '12',
    '23',
    '34',
    '40',
  ]);
});

test('a mirrored node keeps its fronts anticlockwise', async () => {
  const { indices } = await load('a.gltf', gltf({ nodes: [{ mesh: 0, scale: [-1, 1, 1] }] }));
  expect([...indices.subarray(0, 3)]).toEqual([0, 2, 1]);
});

test('a glTF reads the files in its folder, and no others', async () => {
  const asked = [];
  const beside = async (path) => (
    asked.push(path),
    path === 'my data/é.bin' ? new Blob([BINARY]) : undefined
  );
  const naming = (uri) =>
    loadModel('a.gltf', new Blob([gltf({ buffers: [{ byteLength: 96, uri }] })]), { openSibling: beside });
  expect(cornersOf(await naming('my%20data/%C3%A9.bin'))).toEqual(CORNERS);
  await expect(naming('lost.bin')).rejects.toThrow(/"lost.bin", which is not beside it/);
  for (const uri of [
    '../a.bin',
    'a/%2e%2e/%2e%2e/a.bin',
    '..\\a.bin',
    '/a.bin',
    'C:/a.bin',
    'https://example.invalid/a.bin',
  ])
    await expect(naming(uri)).rejects.toThrow(/not in its folder/);
  expect(asked).toEqual(['my data/é.bin', 'lost.bin']);
});

/** Three vertices at the origin, with accessors 1 and 2 as offsets in z, and 3 to 6 as joints, weights, times and values. */
function posable(more) {
  const arrays = [
    ['VEC3', Float32Array.of(0, 0, 0, 0, 0, 0, 0, 0, 0)],
    ['VEC3', Float32Array.of(0, 0, 1, 0, 0, 0, 0, 0, 0)],
    ['VEC3', Float32Array.of(0, 0, 0, 0, 0, 1, 0, 0, 0)],
    ['VEC4', new Uint8Array(12)],
    ['VEC4', Float32Array.of(1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0)],
    ['SCALAR', Float32Array.of(0, 1)],
    ['VEC2', Float32Array.of(0, 0, 1, 1)],
  ];
  const uriOf = ({ buffer }) =>
    `data:application/octet-stream;base64,${Buffer.from(buffer).toString('base64')}`;
  const file = gltf({
    buffers: arrays.map(([, array]) => ({ byteLength: array.byteLength, uri: uriOf(array) })),
    bufferViews: arrays.map(([, { byteLength }], buffer) => ({ buffer, byteLength })),
    accessors: arrays.map(([type, array], bufferView) => ({
      bufferView,
      componentType: array instanceof Uint8Array ? 5121 : 5126,
      ...(bufferView < 5
        ? { type, count: 3, min: [0, 0, 0], max: [0, 0, 1] }
        : { type: 'SCALAR', count: array.length }),
    })),
    ...more,
  });
  return loadModel('a.gltf', new Blob([file]), { withMotion: true });
}
const depthsOf = (positions) => [...positions].filter((_, i) => i % 3 === 2);
const MORPHED = { attributes: { POSITION: 0 }, targets: [{ POSITION: 1 }, { POSITION: 2 }] };

test('morph targets that share a curve are added together', async () => {
  const animations = [
    { channels: [{ sampler: 0, target: { node: 0, path: 'weights' } }], samplers: [{ input: 5, output: 6 }] },
  ];
  const { motion } = await posable({ meshes: [{ primitives: [MORPHED] }], animations });
  expect(motion.targets.map(depthsOf)).toEqual([[1, 1, 0]]);
});

test("points take their mesh's morph weights, or their node's", async () => {
  const { positions } = await posable({
    scenes: [{ nodes: [0, 1] }],
    nodes: [{ mesh: 0 }, { mesh: 0, weights: [3, 4] }],
    meshes: [{ primitives: [{ ...MORPHED, mode: 0 }], weights: [0.5, 2] }],
  });
  expect(depthsOf(positions)).toEqual([0.5, 2, 0, 3, 4, 0]);
});

test('points beside faces get a warning, and points alone do not', async () => {
  const warningsOf = async (...modes) =>
    (
      await posable({
        meshes: [{ primitives: modes.map((mode) => ({ attributes: { POSITION: 0 }, mode })) }],
      })
    ).warnings;
  expect([await warningsOf(0, 4), await warningsOf(0)]).toEqual([
    [expect.stringMatching(/only the faces are drawn/)],
    [],
  ]);
});

test('one mesh may stand with a skin and without, and a second set of joints gets a warning', async () => {
  const { positions, warnings } = await posable({
    scenes: [{ nodes: [0, 1, 2] }],
    nodes: [{ mesh: 0, skin: 0 }, { mesh: 0, translation: [0, 0, 2] }, { translation: [0, 0, 5] }],
    skins: [{ joints: [2] }],
    meshes: [
      { primitives: [{ attributes: { POSITION: 0, JOINTS_0: 3, WEIGHTS_0: 4, JOINTS_1: 3, WEIGHTS_1: 4 } }] },
    ],
  });
  expect([depthsOf(positions), warnings]).toEqual([[5, 5, 5, 2, 2, 2], [expect.stringMatching(/JOINTS_1/)]]);
});

test('a fault in an OBJ whose last line ends in a backslash has the number of that line', () =>
  expect(loadModel('a.obj', new Blob(['v 0 0 0\nv 1 2 \\']))).rejects.toThrow('line 2'));
