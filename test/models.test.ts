import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { loadModel, MAX_BYTES } from '../models/load.ts';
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
  ['a.ply', TEXTS.ply.replace('vertex 6', 'vertex 2000000000'), /truncated/],
  ['a.ply', TEXTS.ply.replace('2.5', 'nan'), /vertex 3 is not three finite/],
  ['a.glb', glb({ buffers: [{ byteLength: 96, uri: 'other.bin' }] }), /another file/],
])('bad file %# names its cause', (name, content, message) =>
  expect(load(name, content)).rejects.toThrow(message),
);

test('a file above the limit is refused', async () => {
  const mebibyte = new Blob([new Uint8Array(2 ** 20)]);
  await expect(loadModel('a.stl', new Blob(Array(MAX_BYTES / 2 ** 20 + 1).fill(mebibyte)))).rejects.toThrow(
    /256 MiB/,
  );
});
