import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { transformCpu, translation } from 'clipspace';
import { AnimationMixer, Vector3 } from 'three';
import { GLTFLoader } from 'three/addons/loaders/GLTFLoader.js';
import { describe, expect, test } from 'vitest';
import { loadModel, MAX_BYTES } from '../models/load.ts';
import { attributeOf, extentOf } from '../models/model.ts';
import { ROOT } from '../scripts/lib/project.ts';
import { binaryPly, binaryStl, glb, INDICES, POSITIONS, TEXTS } from './support/model-files.ts';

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
  ['a.fbx', 'x', /unknown kind.*PLY, OBJ, STL or GLB/],
  ['a.ply', TEXTS.obj, /not a PLY file/],
  ['a.glb', TEXTS.obj, /not a GLB file/],
  ['a.stl', TEXTS.ply, /not an STL file/],
  ['a.obj', '<html>Not found</html>', /holds no vertices/],
  ['a.obj', 'v 0 0 0\nf 1 2 3', /names a vertex beyond/],
  ['a.ply', TEXTS.ply.replace('vertex 6', 'vertex 2000000000'), /limit of 16,777,216 vertices/],
  ['a.ply', TEXTS.ply.replace('float y', 'float north'), /no vertex property y, only x, north, z/],
  ['a.stl', Buffer.alloc(90, 0xff), /limit of 16,777,216/],
  ['a.glb', glb({ accessors: [{ componentType: 5126, count: 2e9, type: 'VEC3' }] }), /limit of 16,777,216/],
  ['a.glb', glb({ buffers: [{ byteLength: 96, uri: 'other.bin' }] }), /another file/],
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
  const file = readFileSync(join(ROOT, 'demo/eel.glb'));
  const model = await loadModel('eel.glb', new Blob([file]), { moving: true });
  const { scene, animations } = await new GLTFLoader().parseAsync(Uint8Array.from(file).buffer, '');
  const mixer = new AnimationMixer(scene);
  mixer.clipAction(animations[0]).play();
  mixer.setTime(0.75);
  scene.updateMatrixWorld(true);
  const mesh = scene.getObjectByProperty('isSkinnedMesh', true);
  const { rest, joints, weights, targets, poses } = model.motion;
  const geometry = {
    positions: attributeOf(rest),
    morph: { targets: targets.map((data) => ({ positions: attributeOf(data) })), weights: poses[45].morph },
    skin: {
      joints: { data: joints, format: 'uint32x4' },
      weights: { data: weights, format: 'float32x4' },
      matrices: poses[45].skin,
    },
  };
  const { clip } = transformCpu(
    geometry,
    { projection: translation(extentOf(model).center), viewport: { width: 1, height: 1 } },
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
