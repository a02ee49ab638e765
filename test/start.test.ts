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
  const { status, output } = start([name, '--passes', 'staged', '--out', 'new folder/own.png']);
  expect(status, output).toBe(0);
  expect(output).toContain(name);
  expect(output).toMatch(/all 6 vertices agree/);
});

test.each([
  [['missing.ply'], /missing.ply does not exist/],
  [['empty.stl'], /empty.stl is empty/],
  [['--vertices', 'many'], /--vertices is many/],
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
