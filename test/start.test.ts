import { existsSync, linkSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { devNull } from 'node:os';
import { basename, join } from 'node:path';
import { PNG } from 'pngjs';
import { Mesh, SphereGeometry } from 'three';
import { STLExporter } from 'three/addons/exporters/STLExporter.js';
import { expect } from 'vitest';
import { ROOT } from '../scripts/lib/project.ts';
import { isNamedByModel } from '../apps/command/named-files.ts';
import { checkOutput } from '../apps/command/output.ts';
import { loadModel } from '../apps/models/load.ts';
import { attempt, temporaryFolder } from './support/commands.ts';
import { CUBE, gltf, TEXTS } from './support/model-files.ts';
import { extended, test } from './support/tiers.ts';

const folder = temporaryFolder();
const start = (args, env) =>
  attempt(folder, process.execPath, [join(ROOT, 'scripts/run.js'), 'start', ...args], env);

extended('the dragon is transformed four million times over, verified and drawn', () => {
  const { status, output } = start(['--out', 'dragon.png']);
  expect(status, output).toBe(0);
  for (const line of [
    /Adapter +\w/,
    /4,376,450 \(10 copies of 437,645\)/,
    /\d vertices a second/,
    /Inside +4,376,450/,
    /Worst error +0\.\d/,
  ])
    expect(output).toMatch(line);
  const { data } = PNG.sync.read(readFileSync(join(folder, 'dragon.png')));
  expect(data.filter((value, i) => i % 4 === 1 && value > 100).length / (data.length / 4)).toBeGreaterThan(
    0.1,
  );
});

extended("a user's model is found from their own folder, whatever its name", () => {
  const name = 'My $(model) & more.OBJ';
  writeFileSync(join(folder, name), Buffer.from(`\ufeff${TEXTS.obj}`, 'utf16le'));
  const { status, output } = start([name, '--passes', 'staged', '--out', 'new folder/own.jpg']);
  expect(status, output).toBe(0);
  expect(output).toContain(name);
  expect(output).toMatch(/own.jpg \(a PNG[^]*all 6 vertices agree/);
});

// From 2 away with a right angle of view, one unit is 50 pixels.
const CAMERA = ['--fov', '90', '--size', '400x200'];

test('a CSV holds each vertex where a hand calculation puts it, far from the origin', () => {
  writeFileSync(
    join(folder, 'far.obj'),
    'v -500000 4649776 0\nv -499999.999 4649776.2 0\nv nan 0 0\nv -500000 4649776 3',
  );
  writeFileSync(join(folder, 'far.CSV'), 'vertex,x,y,depth,code\n');
  const { status, output } = start([
    'far.obj',
    '--eye',
    '-500000,4649776,2',
    '--target',
    '-500000,4649776,0',
    ...CAMERA,
    '--out',
    'far.CSV',
  ]);
  expect([status, output]).toEqual([
    0,
    expect.stringMatching(/Warning: far.obj has a vertex that is not finite/),
  ]);
  expect(output).toMatch(/Replaced +far.CSV/);
  const [header, ...rows] = readFileSync(join(folder, 'far.CSV'), 'utf8').trimEnd().split('\n');
  const near = (value) => expect.closeTo(value, 3);
  expect(header).toBe('vertex,x,y,depth,code');
  expect(rows.map((row) => row.split(',').map(Number))).toEqual([
    [0, near(200), near(100), expect.closeTo(0.95, 2), 0],
    [1, near(200.05), near(90), expect.closeTo(0.95, 2), 0],
    [2, 0, 0, 0, 128],
    [3, 0, 0, 0, expect.toSatisfy((code) => code & 64)],
  ]);
});

extended('a wireframe holds the clipped edges of front faces, each once, and its title stays text', () => {
  const name = process.platform === 'win32' ? 'a&b.obj' : '<a>&b.obj';
  writeFileSync(
    join(folder, name),
    'v 0 0 0\nv 8 0 0\nv 0 1 0\nv -1 0 0\nv 0 -1 0\nf 1 2 3\nf 1 3 4\nf 1 5 4',
  );
  const { status, output } = start([
    name,
    '--eye',
    '0,0,2',
    '--target',
    '0,0,0',
    ...CAMERA,
    '--out',
    'edges.svg',
    '--wireframe',
  ]);
  expect(status, output).toBe(0);
  const svg = readFileSync(join(folder, 'edges.svg'), 'utf8');
  expect(svg).toMatch(/<title>[^<>]*&#38;b.obj<\/title>/);
  expect(svg.match(/M[\d. ]+L[\d. ]+/g)).toEqual([
    'M200 100L400 100',
    'M200 100L200 50',
    'M200 100L150 100',
    'M400 75L200 50',
    'M200 50L150 100',
  ]);
});

const linesIn = (name) =>
  Array.from(readFileSync(join(folder, name), 'utf8').matchAll(/M([\d. ]+L[\d. ]+)/g), ([, line]) =>
    line.split(/[ L]/).map(Number),
  );

extended('a drawing has borders and no diagonals, and ends a line where a face hides it', () => {
  // A square of 100 pixels, and behind it a bar of 300 by 50.
  const corners = ['-1 -1 0', '1 -1 0', '1 1 0', '-1 1 0', '-6 -1 -2', '6 -1 -2', '6 1 -2', '-6 1 -2'];
  writeFileSync(join(folder, 'bar.obj'), `${corners.map((v) => `v ${v}\n`).join('')}f 1 2 3 4\nf 8 7 6 5`);
  const { status, output } = start([
    'bar.obj',
    '--eye',
    '0,0,2',
    '--target',
    '0,0,0',
    ...CAMERA,
    '--out',
    'bar.svg',
  ]);
  expect(status, output).toBe(0);
  const tidy = ([x0, y0, x1, y1]) =>
    [Math.min(x0, x1), Math.min(y0, y1), Math.max(x0, x1), Math.max(y0, y1)].map(Math.round).join(' ');
  expect(linesIn('bar.svg').map(tidy).sort()).toEqual(
    ['150 50 250 50', '150 150 250 150', '150 50 150 150', '250 50 250 150', '50 75 50 125', '350 75 350 125']
      .concat([75, 125].flatMap((y) => [`50 ${y} 150 ${y}`, `250 ${y} 350 ${y}`]))
      .sort(),
  );
});

extended('a cube is drawn as its nine edges in sight, and as a wireframe of twelve, from an STL too', () => {
  const vertices = Array.from(
    CUBE.indices,
    (i) => `vertex ${CUBE.positions.slice(3 * i, 3 * i + 3).join(' ')}`,
  );
  writeFileSync(join(folder, 'cube.stl'), `solid\n${vertices.join('\n')}\nendsolid`);
  for (const [flags, lines] of [
    [['--up', '-z'], 9],
    [['--wireframe'], 12],
  ]) {
    const { status, output } = start(['cube.stl', ...flags, '--out', 'cube.svg']);
    expect([status, linesIn('cube.svg').length], output).toEqual([0, lines]);
  }
});

extended('the outline of a ball is closed', () => {
  writeFileSync(join(folder, 'ball.stl'), new STLExporter().parse(new Mesh(new SphereGeometry())));
  const { status, output } = start(['ball.stl', '--out', 'ball.svg']);
  const ends = linesIn('ball.svg').flatMap((line) => [line.slice(0, 2), line.slice(2)].map(String));
  expect([status, ends.length > 60], output).toEqual([0, true]);
  expect(ends.filter((end) => ends.indexOf(end) === ends.lastIndexOf(end))).toEqual([]);
});

extended('a cube from a glTF and the file beside it is three flat shades', () => {
  writeFileSync(
    join(folder, 'my cube.bin'),
    Buffer.concat([CUBE.positions, CUBE.indices].map(({ buffer }) => Buffer.from(buffer))),
  );
  const accessors = [
    [5126, 8, 'VEC3', 0],
    [5125, 36, 'SCALAR', 96],
  ].map(([componentType, count, type, byteOffset]) => ({
    bufferView: 0,
    componentType,
    count,
    type,
    byteOffset,
  }));
  const file = gltf({
    accessors,
    bufferViews: [{ buffer: 0, byteLength: 240 }],
    buffers: [{ uri: 'my%20cube.bin', byteLength: 240 }],
  });
  writeFileSync(join(folder, 'cube.gltf'), file);
  const { status, output } = start(['cube.gltf', '--size', '300x300', '--out', 'cube.png']);
  expect(status, output).toBe(0);
  const [{ data }, counts] = [PNG.sync.read(readFileSync(join(folder, 'cube.png'))), {}];
  for (let at = 1; at < data.length; at += 4) counts[data[at]] = (counts[data[at]] ?? 0) + 1;
  const large = Object.values(counts).filter((count) => count > 3000);
  // With the background.
  expect([large.length, large.reduce((sum, count) => sum + count) > 0.98 * 300 ** 2]).toEqual([4, true]);
});

/** WCAG's contrast between white and a pixel. */
function contrastWithWhite(pixel) {
  const [r, g, b] = pixel.map((value) => ((value / 255 + 0.055) / 1.055) ** 2.4);
  return 1.05 / (0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05);
}

/** Draws a model on a background, and lists the picture's different pixels. The first is the corner's. */
function coloursOn(background, model, content) {
  writeFileSync(join(folder, model), content);
  const { status, output } = start([model, '--background', background, '--size', '90x90', '--out', 'on.png']);
  expect(status, output).toBe(0);
  const { data } = PNG.sync.read(readFileSync(join(folder, 'on.png')));
  const pixels = Array.from({ length: data.length / 4 }, (_, i) => data.subarray(4 * i, 4 * i + 4).join());
  return [...new Set(pixels)].map((pixel) => pixel.split(',').map(Number));
}

const TRIANGLE = 'v 0 0 0\nv 1 0 0.3\nv 0.2 0.4 -1\nf 1 2 3';

extended('on a white background, every dot has the contrast that print needs', () => {
  const [corner, ...dots] = coloursOn('white', 'dots.xyz', '0 0 0\n1 0 0\n0 1 1');
  expect([corner, dots.length]).toEqual([[255, 255, 255, 255], 3]);
  expect(Math.min(...dots.map(contrastWithWhite))).toBeGreaterThan(3);
});

extended('on a transparent background, a lit face stands out from paper, and its edge has no fringe', () => {
  const [corner, ...others] = coloursOn('transparent', 'face.obj', TRIANGLE);
  const face = others.find(([, , , alpha]) => alpha === 255);
  const edges = others.filter(([, , , alpha]) => alpha < 255);
  expect([corner[3], edges.length > 0]).toEqual([0, true]);
  expect(contrastWithWhite(face)).toBeGreaterThan(3);
  // An alpha of a quarter leaves a colour a quarter of its steps.
  for (const edge of edges) for (const i of [0, 1, 2]) expect(Math.abs(edge[i] - face[i])).toBeLessThan(5);
});

test('it replaces only a file of the kind that it writes', async () => {
  const at = (name, content) => (writeFileSync(join(folder, name), content), join(folder, name));
  for (const [path, format] of [
    [at('old.png', PNG.sync.write(new PNG({ width: 1, height: 1 }))), 'png'],
    [at('old.svg', '<?xml version="1.0"?>\n<svg></svg>'), 'svg'],
    [at('old.csv', 'vertex,x,y,depth,code\r\n'), 'csv'],
    [at('empty.png', ''), 'png'],
    [join(folder, 'new/folder/a.png'), 'png'],
  ])
    expect(await checkOutput(path, format)).toMatch(basename(path));
  for (const [path, format, message] of [
    [at('notes.png', 'my notes'), 'png', /is not a PNG/],
    [at('page.svg', '<html><svg></svg></html>'), 'svg', /is not an SVG/],
    [at('points.csv', 'x,y,z\n1,2,3'), 'csv', /not a table that this command wrote/],
    [join(folder, 'notes.png/a/b.png'), 'png', /notes.png is not a folder/],
    [folder, 'png', /is a folder/],
    [devNull, 'png', /not an ordinary file/],
    ...['', '-', 'new/', 'new/.'].map((path) => [path, 'png', /the name of a file/]),
  ])
    await expect(checkOutput(path, format)).rejects.toThrow(message);

  at('other.obj', TEXTS.obj);
  const { status, output } = start(['--out', 'other.obj'], { CHROME_PATH: 'no-such-browser' });
  expect([status, output, readFileSync(join(folder, 'other.obj'), 'utf8')]).toEqual([
    1,
    expect.stringMatching(/left alone/),
    TEXTS.obj,
  ]);
});

const PICTURE = PNG.sync.write(new PNG({ width: 1, height: 1 }));

test('a file that a model names is known by any spelling or link', async () => {
  const at = (name) => join(folder, 'named', name);
  mkdirSync(at('maps'), { recursive: true });
  for (const name of ['maps/my skin.png', 'other.png']) writeFileSync(at(name), PICTURE);
  linkSync(at('maps/my skin.png'), at('hard.png'));
  symlinkSync(at('maps'), at('linked'), 'junction');
  writeFileSync(at('maps/my paint.mtl'), 'newmtl a\nmap_Kd -s 1 1 1 my skin.png');

  const uris = ['maps/my%20skin.png', 'maps\\my skin.png', '../named/linked/my skin.png?v=2', 'hard.png'];
  for (const [name, content] of [
    ...uris.map((uri) => ['a.gltf', gltf({ images: [{ uri }] })]),
    ['a.ply', TEXTS.ply.replace('element', 'comment TextureFile hard.png\nelement')],
    ['a.obj', 'mtllib maps/my paint.mtl\nv 0 0 0'],
  ]) {
    writeFileSync(at(name), content);
    const { namedFiles } = await loadModel(name, new Blob([content]));
    expect(await isNamedByModel(at('maps/my skin.png'), at(name), namedFiles), content).toBe(true);
    expect(await isNamedByModel(at('other.png'), at(name), namedFiles), content).toBe(false);
  }
});

test("it leaves a model's texture alone", () => {
  writeFileSync(join(folder, 'skin.png'), PICTURE);
  writeFileSync(join(folder, 'skinned.gltf'), gltf({ images: [{ uri: 'skin.png' }] }));
  const { status, output } = start(['skinned.gltf', '--out', 'skin.png'], { CHROME_PATH: 'no-such-browser' });
  expect([status, output]).toEqual([1, expect.stringMatching(/skin.png is a file that skinned.gltf reads/)]);
});

test.each([
  [['ids.txt'], /may number the rows.*--columns 2,3,4/],
  [['ids.txt', '--columns', '2,3,5'], /no column 5 for --columns. .* 4 "3.5"/],
  [['ids.txt', '--columns', '0,1,2'], /--columns is "0,1,2"/],
  [['ids.txt', '--columns', 'x,y'], /--columns is "x,y"/],
  [['empty.stl', '--columns', '1,2,3'], /not a table/],
  [['--columns', '1,2,3'], /--columns is for a table/],
  [['missing.ply'], /missing.ply does not exist/],
  [['empty.stl'], /empty.stl is empty/],
  [['--vertices', 'many'], /--vertices is many/],
  [['--eye', '1,2'], /--eye is 1,2/],
  [['--size', '0x10'], /--size is 0x10/],
  [['--fov', '180'], /--fov is 180/],
  [['--up', 'w'], /--up is w/],
  [['--wireframe'], /--wireframe is for an SVG/],
  [['--background', 'wite'], /--background is "wite". Pass a CSS colour's name/],
  [['--colour'], /--colour/],
  [[], /CHROME_PATH is no-such-browser/],
])('bad call %# gets one line, and writes nothing', (args, message) => {
  writeFileSync(join(folder, 'empty.stl'), '');
  writeFileSync(join(folder, 'ids.txt'), '7 1.5 2.5 3.5\n9 4.5 5.5 6.5');
  const { status, output } = start([...args, '--out', 'bad.png'], { CHROME_PATH: 'no-such-browser' });
  expect([status, output.trim().split('\n').length, existsSync(join(folder, 'bad.png'))]).toEqual([
    1,
    1,
    false,
  ]);
  expect(output).toMatch(message);
});

test('--help explains the flags', () =>
  expect(start(['--help'])).toMatchObject({
    status: 0,
    output: expect.stringMatching(/--vertices[^]*--passes[^]*--out/),
  }));
