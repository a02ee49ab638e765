// Rules about how the source is laid out, which ESLint cannot hold.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../scripts/lib/project.ts';

test('no module of the library imports itself by way of others, even for a type', () => {
  const done = new Set();
  const visit = (file, path) => {
    expect(path.map((step) => relative(ROOT, step))).not.toContain(relative(ROOT, file));
    if (done.has(file)) return;
    for (const [, name] of readFileSync(file, 'utf8').matchAll(/from '(\.[^']*\.ts)'/g))
      visit(join(dirname(file), name), [...path, file]);
    done.add(file);
  };
  for (const name of readdirSync(join(ROOT, 'src'), { recursive: true }))
    if (name.endsWith('.ts')) visit(join(ROOT, 'src', name), []);
  expect(done.size).toBeGreaterThan(100);
});

/** The places, as file:line, of the lines of WGSL that `isFault` picks. */
function shaderLinesWhere(isFault) {
  const names = readdirSync(join(ROOT, 'shaders'), { recursive: true }).filter((name) =>
    name.endsWith('.wgsl'),
  );
  expect(names.length).toBeGreaterThan(50);
  const places = [];
  for (const name of names) {
    const lines = readFileSync(join(ROOT, 'shaders', name), 'utf8').split('\n');
    for (const [i, line] of lines.entries()) {
      if (isFault(line)) places.push(`${name}:${i + 1}`);
    }
  }
  return places;
}

test('no line of WGSL is wider than 120 columns', () => {
  expect(shaderLinesWhere((line) => line.length > 120)).toEqual([]);
});

test('no line of WGSL holds two statements', () => {
  const hasTwoStatements = (line) => {
    const code = line.replace(/\/\/.*/, '').replace(/\bfor \(.*\) \{/, '');
    return /;.*;/.test(code);
  };
  expect(shaderLinesWhere(hasTwoStatements)).toEqual([]);
});
