import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PNG } from 'pngjs';
import { expect, test } from 'vitest';
import { ROOT } from '../scripts/lib/project.ts';
import { attempt, temporaryFolder } from './support/commands.ts';
import { TEXTS } from './support/model-files.ts';

const folder = temporaryFolder();
const start = (args, env) =>
  attempt(folder, process.execPath, [join(ROOT, 'scripts/run.js'), 'start', ...args], env);

test('the dragon is transformed four million times over, verified and drawn', () => {
  const { status, output } = start(['--out', 'dragon.png']);
  expect(status, output).toBe(0);
  for (const line of [
    /Adapter +\w/,
    /4,376,450 \(10 copies of 437,645\)/,
    /\d vertices a second/,
    /Inside +3,\d{3},\d{3}/,
    /Worst error +0\.\d/,
  ])
    expect(output).toMatch(line);
  const { data } = PNG.sync.read(readFileSync(join(folder, 'dragon.png')));
  expect(data.filter((value, i) => i % 4 === 1 && value > 100).length / (data.length / 4)).toBeGreaterThan(
    0.1,
  );
});

test("a user's model is found from their own folder, whatever its name", () => {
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

test('an SVG holds the clipped edges of front faces, each once, and its title stays text', () => {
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

test.each([
  [['missing.ply'], /missing.ply does not exist/],
  [['empty.stl'], /empty.stl is empty/],
  [['--vertices', 'many'], /--vertices is many/],
  [['--eye', '1,2'], /--eye is 1,2/],
  [['--size', '0x10'], /--size is 0x10/],
  [['--fov', '180'], /--fov is 180/],
  [['--colour'], /--colour/],
  [[], /CHROME_PATH is no-such-browser/],
])('bad call %# gets one line, and writes nothing', (args, message) => {
  writeFileSync(join(folder, 'empty.stl'), '');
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
